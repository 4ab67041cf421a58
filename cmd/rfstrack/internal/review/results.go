package review

import (
	"context"
	"slices"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/batch"
	"github.com/rfstrack/rfstrack/internal/hints"
)

// Written is what [batch.Track.Run] has returned.
type Written struct {
	Results  []batch.Tracked
	Warnings []string
	Err      error
}

// results is the state of the output folder.
type results struct {
	// written is nil unless it is that of the present hints, and cancel stops the writing.
	written *Written
	cancel  func()
	// A file of the user's is set aside only once, so folderWarnings outlast their run.
	folderWarnings, sequenceWarnings []string
}

func (r *results) current() bool {
	return r.written != nil && r.written.Err == nil && !slices.ContainsFunc(r.written.Results, func(t batch.Tracked) bool { return t.Failure != "" })
}

func (r *results) outdate() {
	if r.written = nil; r.cancel != nil {
		r.cancel()
	}
}

// write runs `track` with the present hints. It releases the lock meanwhile.
func (r *Review) write(ctx context.Context) {
	t := r.config.Track
	t.Hints, t.Observe = map[string]hints.Sequence{}, func(activities.Event) {}
	for _, s := range r.sequences {
		t.Hints[s.name] = s.given
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r.results.cancel = cancel
	r.mu.Unlock()
	var w Written
	w.Results, w.Warnings, w.Err = t.Run(ctx)
	r.mu.Lock()
	for _, warning := range w.Warnings {
		if !slices.Contains(r.results.folderWarnings, warning) {
			r.results.folderWarnings = append(r.results.folderWarnings, warning)
		}
	}
	if ctx.Err() != nil {
		return
	}
	w.Warnings, r.results.written, r.results.sequenceWarnings = r.results.folderWarnings, &w, nil
	for _, result := range w.Results {
		for _, warning := range result.Warnings {
			r.results.sequenceWarnings = append(r.results.sequenceWarnings, result.Name+": "+warning)
		}
	}
	r.notify()
}

// writeWhenIdle takes the lock itself.
func (r *Review) writeWhenIdle() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.ctx.Err() == nil {
		r.await(r.ctx, func() bool { return r.results.written == nil && !r.solving() })
		changes := r.changes
		pause, cancel := context.WithDeadline(r.ctx, r.edited.Add(r.timing.idle))
		r.await(pause, func() bool { return r.changes != changes })
		if cancel(); r.changes == changes && r.ctx.Err() == nil {
			r.write(r.ctx)
		}
	}
}

// Finish ends the review, and brings the output folder up to date. It calls starting if that takes work. It returns nil
// if the review was stopped before it had tracked everything once and no edit was made.
func (r *Review) Finish(ctx context.Context, starting func()) *Written {
	r.close()
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := r.reload(); err != nil {
		return &Written{Err: err}
	}
	if !r.saved && slices.ContainsFunc(r.sequences, func(s *sequence) bool { return s.ended == 0 }) {
		return nil
	} else if !r.results.current() {
		starting()
		r.write(ctx)
	}
	return r.results.written
}
