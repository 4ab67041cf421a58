// Package pipeline takes one sequence from its detections to its tracks, their exports and their health.
// The commands track and run and every worker go through it, and so write the same bytes.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/health"
	"github.com/rfstrack/rfstrack/tracker"
)

// Result is what is known of a sequence once it is tracked, beside its files.
type Result struct {
	Health health.Health
	// Table has the sequence's rows of the table of tracks, for [Options.WriteTable].
	Table []byte
	// Taken says which detections a track took and which boxes are predicted, in a bit for each. It is for [ReadDetections] and [Predicted].
	Taken []byte
	// Counted is nil without regions.
	Counted *count.Tables
}

// Track streams a sequence through a tracker into outs, which has a writer for each of the options' [Files].
// It calls advance with the number of frames done. It adds its own warnings, and those of the health, to those of frames.
func Track(ctx context.Context, sequence string, frames *dataset.Reader, options Options, outs []io.Writer, advance func(done int)) (Result, error) {
	filter, err := tracker.New(options.Settings, frames.Video)
	if err != nil {
		return Result{}, err
	}
	defer filter.Close()
	chosen := options.choices()
	out, err := newOutput(sequence, frames, chosen, options, outs)
	if err != nil {
		return Result{}, err
	}
	defer out.close()
	hinted, err := newHinter(filter, options.Hints, chosen.offline)
	if err != nil {
		return Result{}, err
	}
	defer hinted.close()
	var classes classCheck
	for number := 1; ctx.Err() == nil; number++ {
		frame, err := frames.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return Result{}, err
		}
		classes.observe(frame.Detections)
		if err := hinted.addNames(frames); err != nil {
			return Result{}, err
		}
		frame.Numbers = frames.Positions()
		tracks, err := filter.Step(frame)
		if err != nil {
			return Result{}, err
		}
		out.observe(frame.Detections, frame.Numbers)
		if err := out.write(tracks, filter.Final()); err != nil {
			return Result{}, err
		}
		advance(number)
	}
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	if err := filter.Solve(ctx, nil); err != nil {
		return Result{}, hinted.explain(err)
	}
	for tracks := range filter.FinishByFrame() {
		if err := cmp.Or(ctx.Err(), out.write(tracks, 0)); err != nil {
			return Result{}, err
		}
	}
	if err := filter.Err(); err != nil {
		return Result{}, err
	}
	if chosen.separateClasses {
		frames.Warnings = append(frames.Warnings, classes.warnings()...)
	}
	result, warnings, err := out.finish(filter, hinted)
	frames.Warnings = append(frames.Warnings, warnings...)
	return result, err
}

// Weight estimates the cost of a sequence, in no particular unit.
func Weight(sequence dataset.Sequence) int64 {
	return 1 + sequence.Detections.Size + sequence.Embeddings.Size
}

// LargestFirst returns the sequences in the order in which to start them, so that no core is left with a long one at the end.
func LargestFirst(sequences []dataset.Sequence) []dataset.Sequence {
	return slices.SortedStableFunc(slices.Values(sequences), func(a, b dataset.Sequence) int {
		return cmp.Compare(Weight(b), Weight(a))
	})
}

// Panic is a bug in the program that one sequence ran into.
type Panic struct {
	Value any
	Stack string
}

func (p *Panic) Error() string { return fmt.Sprintf("internal error, a bug in rfstrack: %v", p.Value) }

// CatchPanic turns a panic in work into a *Panic, so that the other sequences finish.
func CatchPanic(work func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = &Panic{Value: value, Stack: string(debug.Stack())}
		}
	}()
	return work()
}
