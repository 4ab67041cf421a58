// Package pipeline takes one sequence from its detections to its rows of tracks.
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
	"github.com/rfstrack/rfstrack/tracker"
)

// writeBatch is the number of tracks that are formatted at once.
const writeBatch = 4096

// Track streams a sequence through a tracker into out, and calls advance with the number of frames done.
// It adds its own warnings to those of frames.
func Track(ctx context.Context, frames *dataset.Reader, settings tracker.Settings, out io.Writer, advance func(done int)) error {
	filter, err := tracker.New(settings, frames.Video)
	if err != nil {
		return err
	}
	var rows []byte
	var classes classCheck
	write := func(tracks []tracker.Track) error {
		for batch := range slices.Chunk(tracks, writeBatch) {
			rows = dataset.AppendTracks(rows[:0], batch)
			if _, err := out.Write(rows); err != nil {
				return err
			}
		}
		return nil
	}
	for number := 1; ctx.Err() == nil; number++ {
		frame, err := frames.Next()
		if errors.Is(err, io.EOF) {
			if separatesClasses(settings) {
				frames.Warnings = append(frames.Warnings, classes.warnings()...)
			}
			return write(filter.Finish())
		}
		if err != nil {
			return err
		}
		classes.observe(frame.Detections)
		tracks, err := filter.Step(frame)
		if err != nil {
			return err
		}
		if err := write(tracks); err != nil {
			return err
		}
		advance(number)
	}
	return ctx.Err()
}

// TracksDir is the folder of tracks in an output folder.
const TracksDir = "tracks"

// TracksKey is the place of a sequence's tracks in an output folder.
func TracksKey(sequence string) string { return TracksDir + "/" + sequence + ".txt" }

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
