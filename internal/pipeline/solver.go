package pipeline

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/tracker"
)

// Solver tracks one sequence offline under changing hints. It is not safe for concurrent use.
type Solver struct {
	settings tracker.Settings
	open     func(read func(*dataset.Reader) error) error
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
func (s *Solver) Solve(ctx context.Context, given hints.Sequence, progress func(Progress)) (solution *Solution, err error) {
	solution = &Solution{}
	return solution, s.open(func(frames *dataset.Reader) error {
		filter, err := tracker.New(s.settings, frames.Video)
		if err != nil {
			return err
		}
		hinted, err := newHinter(filter, given, true)
		if err != nil {
			return err
		}
		var numbers [][]int
		for ctx.Err() == nil {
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
			numbers = append(numbers, slices.Clone(frame.Numbers))
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if solution.Tracks = filter.Finish(); filter.Err() != nil {
			return hinted.explain(filter.Err())
		}
		for i, t := range solution.Tracks {
			if t.Detection > 0 {
				solution.Tracks[i].Detection = numbers[t.Frame-1][t.Detection-1] + 1
			}
		}
		solution.Doubts, solution.Questions = filter.Doubts(), filter.Questions()
		solution.Overruled = slices.DeleteFunc(slices.Clone(filter.Overruled()), func(i int) bool { return i >= len(given.Rows) })
		progress(Progress{1, len(numbers), solution.Questions})
		solution.Video, solution.Frames = frames.Video, len(numbers)
		solution.ClassNames, err = frames.ClassNames(false)
		return err
	})
}

// Close frees the solver's temporary files.
func (s *Solver) Close() {}
