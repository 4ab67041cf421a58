// Package review is the local server of `review`. It keeps the user's answers and edits in a file of hints, solves each
// sequence again when its hints change, and serves the page.
package review

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/batch"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/internal/pipeline"
)

// Config describes a review.
type Config struct {
	// Track says how the dataset is tracked, and where the results go. Its Hints and Observe are not read.
	Track batch.Track
	Hints *File
	// Others are the sequences that are not selected, but may have hints.
	Others []string
	// Media has each sequence's video or images, in the order of the dataset.
	Media []Media
}

// timing is changed only by tests.
type timing struct {
	// question is how long the next question waits for the solve.
	question time.Duration
	// restart is how long edits may keep restarting a sequence's solve. After that it runs to its end.
	restart time.Duration
	// idle is the pause after which the results are written.
	idle time.Duration
}

var usualTiming = timing{question: 2 * time.Second, restart: 20 * time.Second, idle: 15 * time.Second}

// Review is safe for concurrent use.
type Review struct {
	config Config
	timing timing
	// ctx ends the background work, for which workers waits.
	ctx     context.Context
	stop    func()
	workers sync.WaitGroup

	mu        sync.Mutex
	document  *hints.Document
	sequences []*sequence
	// edited is when the hints last changed, and saved whether this review has ever changed them.
	edited time.Time
	saved  bool
	// notice tells of an edit that had to be taken back, and unreadable of a fault that the user has written into the file.
	notice, unreadable string
	results            results
	// changes counts the changes of all the above, and changed is closed at the next.
	changes int
	changed chan struct{}
}

// Start begins to solve the sequences. The caller ends it with [Review.Finish].
func Start(config Config) (*Review, error) { return start(config, usualTiming, config.newSolver) }

func (c Config) newSolver(s dataset.Sequence) solver {
	return pipeline.NewSolver(c.Track.Options.Settings, func(read func(*dataset.Reader) error) error {
		return dataset.Stream(c.Track.Data.FS, s, c.Track.Reading, read)
	})
}

func start(config Config, timing timing, newSolver func(dataset.Sequence) solver) (*Review, error) {
	r := &Review{config: config, timing: timing, changed: make(chan struct{})}
	r.ctx, r.stop = context.WithCancel(context.Background())
	for i, s := range config.Track.Data.Sequences {
		r.sequences = append(r.sequences, &sequence{index: i, name: s.Name, solver: newSolver(s), revision: 1})
	}
	r.mu.Lock()
	err := r.reload()
	if err == nil && len(config.Hints.known) == 0 { // the header shows how to add rows by hand
		err = config.Hints.write(r.document.Add("", nil, nil))
	}
	r.mu.Unlock()
	if err != nil {
		r.close()
		return nil, err
	}
	r.workers.Go(r.writeWhenIdle)
	return r, nil
}

// close ends the background work.
func (r *Review) close() {
	r.mu.Lock()
	r.stop()
	r.mu.Unlock()
	r.workers.Wait()
	for _, s := range r.sequences {
		s.solver.Close()
	}
}

// notify wakes the callers of await. Like every unexported method that does not say otherwise, it must be called with the lock held.
func (r *Review) notify() {
	r.changes++
	close(r.changed)
	r.changed = make(chan struct{})
}

// await returns, with the lock, once ready holds or ctx is done.
func (r *Review) await(ctx context.Context, ready func() bool) {
	for !ready() && ctx.Err() == nil {
		changed := r.changed
		r.mu.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
		}
		r.mu.Lock()
	}
}

// version is one state of the file of hints, parsed and assigned to the sequences.
type version struct {
	data     []byte
	document *hints.Document
	assigned map[string]hints.Sequence
}

func (r *Review) parse(data []byte) (v version, err error) {
	names := make([]string, len(r.sequences))
	for i, s := range r.sequences {
		names[i] = s.name
	}
	v.data = data
	if v.document, err = hints.Parse(r.config.Hints.Name, data); err == nil {
		v.assigned, err = v.document.Assign(names, r.config.Others)
	}
	return v, err
}

// reload takes up what the user has written into the file by hand. While that has a fault, the earlier hints stay in force.
func (r *Review) reload() error {
	data, changed, err := r.config.Hints.read()
	if err == nil && (changed || r.document == nil) {
		var v version
		if v, err = r.parse(data); err == nil {
			r.adopt(v)
		}
	}
	fault := ""
	if err != nil {
		fault = err.Error()
	}
	if fault != r.unreadable {
		r.unreadable = fault
		r.notify()
	}
	return err
}

// save writes the file before the hints take effect, so that the page never confirms an answer that a kill could lose.
func (r *Review) save(v version) error {
	if err := r.config.Hints.write(v.data); err != nil {
		return err
	}
	r.notice, r.saved = "", true
	r.adopt(v)
	return nil
}

func (r *Review) adopt(v version) {
	r.config.Hints.known, r.document, r.edited = v.data, v.document, time.Now()
	for _, s := range r.sequences {
		if s.setHints(v.assigned[s.name], r.timing.restart) {
			r.results.outdate()
		}
	}
	r.schedule()
	r.notify()
}

// state is what the page shows beside the question.
type state struct {
	Changes   int             `json:"changes"`
	Sequences []sequenceState `json:"sequences"`
	File      string          `json:"file"`
	LastEdit  int             `json:"lastEdit"`
	// Problems need the user's attention, and Warnings are those of `track`.
	Problems []string `json:"problems"`
	Warnings []string `json:"warnings"`
	// Written says that the output folder has the tracks of all hints.
	Written bool `json:"written"`
}

type sequenceState struct {
	Name string `json:"name"`
	// Revision is that of the tracks, or 0 before there are any. Solving says that newer ones will come.
	Revision int  `json:"revision"`
	Solving  bool `json:"solving"`
	Failed   bool `json:"failed"`
	// Reached is the frame up to which the first solve has come.
	Reached int `json:"reached"`
	// Expected is the number of identity errors that the doubts add up to.
	Expected float64 `json:"expected"`
	Media    Media   `json:"media"`
}

func (r *Review) state() state {
	st := state{Changes: r.changes, File: r.config.Hints.Name, LastEdit: r.document.LastEdit(), Written: r.results.current()}
	st.Problems, st.Warnings = []string{r.notice, r.unreadable}, slices.Concat(r.results.folderWarnings, r.results.sequenceWarnings)
	if w := r.results.written; w != nil && w.Err != nil {
		st.Problems = append(st.Problems, "Your answers are saved, but the tracks could not be written: "+w.Err.Error())
	}
	for i, s := range r.sequences {
		one := sequenceState{Name: s.name, Solving: s.solving(), Failed: s.failure != "", Reached: s.reached, Media: r.config.Media[i]}
		if one.Failed {
			st.Problems = append(st.Problems, s.name+": "+s.failure)
		}
		if s.tracks != nil {
			one.Revision, one.Expected = s.tracks.revision, s.tracks.expected
		}
		st.Sequences = append(st.Sequences, one)
	}
	st.Problems = slices.DeleteFunc(st.Problems, func(text string) bool { return text == "" })
	return st
}

func (r *Review) solving() bool { return slices.ContainsFunc(r.sequences, (*sequence).solving) }
