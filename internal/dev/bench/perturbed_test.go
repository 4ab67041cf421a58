//go:build linux

package main

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/rfstrack/rfstrack/internal/synth"
)

func TestAPerturbedCopyScoresNearlyAsItsOriginal(t *testing.T) {
	dir := t.TempDir()
	if _, err := synth.Write(dir, synth.Config{Sequences: 1, Frames: 60, Embedding: 8}); err != nil {
		t.Fatal(err)
	}
	read := func() recording {
		all, err := readRecordings(dir)
		if err != nil {
			t.Fatal(err)
		}
		return all[0]
	}
	hota := func(r recording) float64 {
		counts, err := r.score("", nil)
		if err != nil {
			t.Fatal(err)
		}
		return counts.Scores().HOTA
	}
	original := read()
	if before, after := hota(original), hota(original.perturb(rand.New(rand.NewPCG(1, 1)))); before < 50 || after == before || after < before-2 {
		t.Errorf("the HOTA went from %v to %v", before, after)
	}
	if !reflect.DeepEqual(original.frames, read().frames) {
		t.Error("the original has changed")
	}
}

func TestSimulatedKnowledgeRaisesTheScore(t *testing.T) {
	dir := t.TempDir()
	if _, err := synth.Write(dir, synth.Config{Sequences: 1, Frames: 300, Embedding: -1}); err != nil {
		t.Fatal(err)
	}
	recordings, err := readRecordings(dir)
	if err != nil {
		t.Fatal(err)
	}
	hota := func(tell func([]hinted) error) float64 {
		hota, err := scoreHinted(recordings, tell)
		if err != nil {
			t.Fatal(err)
		}
		return hota
	}
	plain := hota(func([]hinted) error { return nil })
	if answered, named := hota(func(all []hinted) error { return answer(all, 30) }), hota(giveNames); answered <= plain || named <= plain {
		t.Errorf("the HOTA is %v with answers and %v with names, against %v", answered, named, plain)
	}
}
