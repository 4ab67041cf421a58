package pipeline

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/tracker"
)

// Solver tracks one sequence offline under changing hints. It is not safe for concurrent use.
type Solver struct {
	settings tracker.Settings
	open     func(read func(*dataset.Reader) error) error
	// recording is nil until the sequence has been read.
	recording *recording
}

// recording is a tracker that has seen the whole sequence.
type recording struct {
	Input
	*hinter
	// numbers has those of each frame's detections.
	numbers [][]int
	// known has, by its number, whether a detection is sure to be one that the tracker has kept. It ignores weak ones without a hint.
	known []bool
	// tracks is the size of the latest solution.
	tracks int
}

// Solution is what [Track] would write with the same hints.
type Solution struct {
	Input
	// Tracks are ordered by frame and id. Their Detection is 1 more than the number by which hints know it, or 0 for a prediction.
	Tracks    []tracker.Track
	Doubts    []tracker.Doubt
	Questions []tracker.Question
	// Overruled has the places of the given hints that the tracks go against.
	Overruled []int
}

// Progress has the questions whose second detections lie in some frames, which have just been solved. Their ids are 0.
type Progress struct {
	FirstFrame, LastFrame int
	Questions             []tracker.Question
}

// NewSolver takes settings that have offline, and a function that reads the sequence from its start.
func NewSolver(settings tracker.Settings, open func(read func(*dataset.Reader) error) error) *Solver {
	return &Solver{settings: settings, open: open}
}

// Solve goes through the video from its start, and calls progress after every minute or two of it. The first call
// takes as long as [Track]. Later ones repeat only what the change of hints bears on. Certain hints that
// contradict each other give a [*dataset.InputError] with their lines, before the first progress.
func (s *Solver) Solve(ctx context.Context, given hints.Sequence, progress func(Progress)) (*Solution, error) {
	if s.recording == nil || !s.recording.knows(given) {
		if err := s.open(func(frames *dataset.Reader) error { return s.record(ctx, frames, given) }); err != nil {
			s.Close()
			return nil, err
		}
	}
	replay, err := s.recording.filter.Replay()
	if err != nil {
		return nil, err
	}
	defer replay.Close()
	hinted, err := newHinter(replay, given, true)
	if err != nil {
		return nil, err
	}
	defer hinted.close()
	if err := hinted.addNamesOf(s.recording.hinter); err != nil {
		return nil, err
	}
	last := 0
	if err := replay.Solve(ctx, func(frame int, questions []tracker.Question) {
		for _, q := range questions {
			s.recording.known[q.First.Number], s.recording.known[q.Second.Number] = true, true
		}
		progress(Progress{last + 1, frame, questions})
		last = frame
	}); err != nil {
		return nil, hinted.explain(err)
	}
	return s.recording.solution(ctx, replay, len(given.Rows))
}

// record tracks the sequence, up to its identities.
func (s *Solver) record(ctx context.Context, frames *dataset.Reader, given hints.Sequence) error {
	s.Close()
	filter, err := tracker.New(s.settings, frames.Video)
	if err != nil {
		return err
	}
	hinted, err := newHinter(filter, given, true)
	if err != nil {
		return err
	}
	r, count := &recording{hinter: hinted}, 0
	for s.recording = r; ctx.Err() == nil; {
		frame, err := frames.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if err := hinted.addNames(frames); err != nil {
			return err
		}
		frame.Numbers = frames.Positions()
		if _, err := filter.Step(frame); err != nil {
			return err
		}
		if r.numbers = append(r.numbers, slices.Clone(frame.Numbers)); len(frame.Numbers) > 0 {
			count = max(count, slices.Max(frame.Numbers)+1)
		}
	}
	r.known = make([]bool, count)
	for number := range numbersIn(given, count) {
		r.known[number] = true
	}
	r.Video, r.Frames = frames.Video, len(r.numbers)
	r.ClassNames, err = frames.ClassNames(false)
	return cmp.Or(ctx.Err(), err)
}

// numbersIn yields those of the detections that hints are about, unless the sequence has too few.
func numbersIn(given hints.Sequence, count int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, row := range given.Rows {
			for n, number := range []int{row.Detection, row.Other} {
				if (n == 0 || row.Kind < tracker.Named) && number >= 0 && number < count && !yield(number) {
					return
				}
			}
		}
	}
}

func (r *recording) knows(given hints.Sequence) bool {
	for number := range numbersIn(given, len(r.known)) {
		if !r.known[number] {
			return false
		}
	}
	return true
}

// solution finishes a replay whose first so many hints are the given ones.
func (r *recording) solution(ctx context.Context, replay *tracker.Tracker, given int) (*Solution, error) {
	solution := &Solution{Input: r.Input, Tracks: make([]tracker.Track, 0, r.tracks+r.tracks/16)}
	for tracks := range replay.FinishByFrame() {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for _, t := range tracks {
			if t.Detection > 0 {
				number := r.numbers[t.Frame-1][t.Detection-1]
				t.Detection, r.known[number] = number+1, true
			}
			solution.Tracks = append(solution.Tracks, t)
		}
	}
	r.tracks, solution.Doubts, solution.Questions = len(solution.Tracks), replay.Doubts(), replay.Questions()
	solution.Overruled = slices.DeleteFunc(slices.Clone(replay.Overruled()), func(i int) bool { return i >= given })
	return solution, replay.Err()
}

// Close frees the solver's temporary files.
func (s *Solver) Close() {
	if s.recording != nil {
		s.recording.filter.Close()
		s.recording.close()
		s.recording = nil
	}
}
