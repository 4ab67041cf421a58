package scoring

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/heap"
	"github.com/rfstrack/rfstrack/internal/parallel"
	"github.com/rfstrack/rfstrack/internal/report"
)

// Evaluation scores trackers' result files against one dataset.
type Evaluation struct {
	data     *dataset.Dataset
	options  dataset.Options
	judged   []dataset.Sequence // those with ground truth
	unscored []report.Sequence
	trackers []trackerFiles
}

type trackerFiles struct {
	name string
	*dataset.ResultFiles
}

// New prepares to score against data. It fails if no sequence has ground truth.
func New(data *dataset.Dataset, options dataset.Options) (*Evaluation, error) {
	e := &Evaluation{data: data, options: options}
	for _, sequence := range data.Sequences {
		if sequence.Truth.Exists() {
			e.judged = append(e.judged, sequence)
		} else {
			e.unscored = append(e.unscored, report.Sequence{Name: sequence.Name})
		}
	}
	if len(e.judged) == 0 {
		return nil, errors.New("no sequence has ground truth; expected <dataset>/<sequence>/gt/gt.txt")
	}
	return e, nil
}

// Add finds a tracker's files, and fails if a sequence has none.
func (e *Evaluation) Add(name string, at dataset.Location) error {
	files, err := e.data.FindResults(at, e.judged)
	if err != nil {
		return err
	}
	e.trackers = append(e.trackers, trackerFiles{name, files})
	return nil
}

// Close releases the trackers' files.
func (e *Evaluation) Close() (err error) {
	for _, t := range e.trackers {
		err = errors.Join(err, t.Close())
	}
	return err
}

// Run scores every tracker, with a sequence on each core. A file that cannot be
// scored fails its own sequence, so the only error is the context's.
func (e *Evaluation) Run(ctx context.Context) ([]report.Variant, error) {
	heap.Prepare(e.expectedBytes())
	outcomes := make([][]report.Sequence, len(e.trackers))
	for i := range outcomes {
		outcomes[i] = append(make([]report.Sequence, len(e.judged)), e.unscored...)
	}
	err := parallel.Each(ctx, len(e.judged), runtime.GOMAXPROCS(0), func(_ context.Context, j int) error {
		for i, outcome := range e.scoreSequence(j) {
			outcomes[i][j] = outcome
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	variants := make([]report.Variant, len(e.trackers))
	for i, t := range e.trackers {
		variants[i] = report.Variant{Name: t.name, Summary: report.Listed("", nil, outcomes[i])}
	}
	return variants, nil
}

// expectedBytes guesses the memory that Run needs, from the largest sequence.
func (e *Evaluation) expectedBytes() int64 {
	const perByteOfText = 10
	var largest int64
	for j := range e.judged {
		for _, t := range e.trackers {
			largest = max(largest, e.judged[j].Truth.Size+t.Files[j].Size)
		}
	}
	return perByteOfText * largest * int64(min(len(e.judged), runtime.GOMAXPROCS(0)))
}

// scoreSequence reads the truth once, and returns each tracker's outcome.
func (e *Evaluation) scoreSequence(j int) []report.Sequence {
	name := e.judged[j].Name
	outcomes := make([]report.Sequence, len(e.trackers))
	truth, truthErr := dataset.ReadTruth(e.data.FS, e.judged[j], e.options)
	for i, t := range e.trackers {
		var results *dataset.Results
		err := truthErr
		if err == nil {
			results, err = truth.ReadResults(t.FS, t.Files[j])
		}
		if err == nil {
			outcomes[i], err = Score(name, truth, results)
		}
		if err != nil {
			outcomes[i] = report.Sequence{Name: name, Failure: err.Error()}
		}
	}
	return outcomes
}

// Loader returns a report.Loader that reads the files again.
func (e *Evaluation) Loader(ctx context.Context) report.Loader {
	return func(variant, sequence string) (report.Replay, error) {
		if err := ctx.Err(); err != nil {
			return report.Replay{}, err
		}
		i := slices.IndexFunc(e.trackers, func(t trackerFiles) bool { return t.name == variant })
		j := slices.IndexFunc(e.judged, func(s dataset.Sequence) bool { return s.Name == sequence })
		if i < 0 || j < 0 {
			return report.Replay{}, fmt.Errorf("%s was not scored: %w", sequence, report.ErrNoReplay)
		}
		return Finished{Data: e.data.FS, Sequence: e.judged[j], Options: e.options, Results: e.trackers[i].FS, File: e.trackers[i].Files[j]}.Replay()
	}
}
