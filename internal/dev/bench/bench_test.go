//go:build linux

package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/internal/synth"
)

// A tiling that lost or overlaid copies would flatter the figures on scaling.
func TestTilingMakesSeparateCopies(t *testing.T) {
	for _, embedding := range []int{-1, 8} {
		dir := t.TempDir()
		names, err := synth.Write(dir, synth.Config{Sequences: 1, Frames: 20, Embedding: embedding})
		if err != nil {
			t.Fatal(err)
		}
		original, err := readScene(filepath.Join(dir, names[0]))
		if err != nil {
			t.Fatal(err)
		}
		data, _, err := original.write(t.TempDir(), tiling{across: 3, along: 2})
		if err != nil {
			t.Fatal(err)
		}
		tiled, err := readScene(filepath.Join(data, names[0]))
		if err != nil {
			t.Fatal(err)
		}
		if tiled.frames != 40 || tiled.video.Width != 3*original.video.Width || len(tiled.detections[0]) != len(original.detections[0]) {
			t.Errorf("got %d frames of %v, with %d columns", tiled.frames, tiled.video, len(tiled.detections[0]))
		}
		if got, want := distinct(tiled.detections, 0, 2, 3), 6*distinct(original.detections, 0, 2, 3); got != want {
			t.Errorf("got %d detections in places of their own, want %d", got, want)
		}
		if got, want := distinct(tiled.truth, 1), 6*distinct(original.truth, 1); got != want {
			t.Errorf("got %d true objects, want %d", got, want)
		}
	}
}

func distinct(rows [][]float32, columns ...int) int {
	seen := map[[3]float32]bool{}
	for _, row := range rows {
		var key [3]float32
		for i, column := range columns {
			key[i] = row[column]
		}
		seen[key] = true
	}
	return len(seen)
}

func TestLongWalkHasTheSizeAskedFor(t *testing.T) {
	dir := t.TempDir()
	if err := writeLongWalk(dir, 250, 90); err != nil {
		t.Fatal(err)
	}
	info, err := os.Stat(filepath.Join(dir, "long-walk", "det", "det.npy"))
	if err != nil || info.Size() < 2e6 || info.Size() > 2.1e6 {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestLikeliestDoubtsAreChosenAcrossSequences(t *testing.T) {
	sequences := []doubted{{rows: []string{"1,1,,0.2\n", "2,1,3,0.7\n"}}, {rows: []string{"3,1,2,0.5\n", "4,9,9,0.1\n"}}}
	got := likeliest(sequences, 2)
	if !slices.Equal(got[0].rows, sequences[0].rows[1:]) || !slices.Equal(got[1].rows, sequences[1].rows[:1]) {
		t.Errorf("got %+v", got)
	}
}
