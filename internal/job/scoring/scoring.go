// Package scoring joins reading to scoring, so that eval, compare and a job's
// activities judge a sequence in one and the same way.
package scoring

import (
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job/report"
	"github.com/rfstrack/rfstrack/metrics"
)

// Score applies the truth's protocol and scores the results. The outcome carries
// the remarks of both. An error means bad input, and never an outage.
func Score(name string, truth *dataset.Truth, results *dataset.Results) (report.Sequence, error) {
	judged, err := Replay(truth, results)
	if err != nil {
		return report.Sequence{}, err
	}
	counts, err := metrics.Evaluate(judged.Truth, judged.Results)
	if err != nil {
		return report.Sequence{}, err
	}
	return report.Sequence{
		Name: name, Counts: &counts, Rules: string(truth.Rules),
		Notes: slices.Concat(truth.Notes, results.Notes), Warnings: slices.Concat(truth.Warnings, results.Warnings),
	}, nil
}

// Replay returns the rows that Score judges, for a report's player.
func Replay(truth *dataset.Truth, results *dataset.Results) (report.Replay, error) {
	truthRows, resultRows, err := truth.Protocol.Filter(truth.Rows, results.Rows)
	return report.Replay{
		Truth: truthRows, Results: resultRows,
		Frames: truth.Frames, Width: truth.Video.Width, Height: truth.Video.Height, FrameRate: truth.Video.FrameRate,
	}, err
}
