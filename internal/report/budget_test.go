package report

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"
)

func TestBudgetGoesToTheWorstSequences(t *testing.T) {
	variants := []Variant{{Summary: sample(t)}} // the scored ones have 370, 390 and 400 boxes, worst first
	for _, test := range []struct {
		budget       budget
		loaded, kept []string
	}{
		{pageBudget, []string{formulaName, tagName, "clean", "test-set"}, []string{formulaName, tagName, "clean", "test-set"}},
		{budget{Boxes: 1e6, Replays: 1}, []string{formulaName}, []string{formulaName}},
		{budget{Boxes: 800, Replays: 9}, []string{formulaName, tagName, "test-set"}, []string{formulaName, tagName}},
		{budget{Boxes: 300, Replays: 9}, []string{formulaName, "test-set"}, []string{formulaName, "test-set"}}, // one long one is extra
	} {
		var loaded, kept []string
		replays, _, err := test.budget.loadReplays(candidates(variants), variants, func(variant, sequence string) (Replay, error) {
			loaded = append(loaded, sequence)
			return loadSample(variant, sequence)
		})
		for _, replay := range replays {
			kept = append(kept, replay.Sequence)
		}
		if err != nil || !slices.Equal(loaded, test.loaded) || !slices.Equal(kept, test.kept) {
			t.Errorf("%+v: loaded %q and kept %q, %v", test.budget, loaded, kept, err)
		}
	}
}

func TestLoaderErrors(t *testing.T) {
	failing := func(err error) Loader { return func(_, _ string) (Replay, error) { return Replay{}, err } }
	if err := sample(t).WriteHTML(io.Discard, failing(io.ErrClosedPipe)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("an outage gave %v", err)
	}
	if err := sample(t).WriteHTML(io.Discard, failing(ErrNoReplay)); err != nil {
		t.Errorf("a sequence without a replay gave %v", err)
	}
}

func TestLongTablesKeepTheFailedAndTheWorst(t *testing.T) {
	kept := newPageRun(Variant{Summary: sample(t)}, sample(t).digest().share(pageBudget.Rows/2)).Sequences
	if len(kept) != 2 || kept[0].Name != formulaName || kept[1].Status != "failed" {
		t.Errorf("kept %+v", kept)
	}
}

// hugeJob has 20,000 sequences, of which number 12,345 is the worst.
func hugeJob(t testing.TB) Summary {
	sequences := slices.Repeat([]Sequence{scored(t, "", walk(10, 50))}, 20_000)
	sequences[12_345] = scored(t, "", walk(90, 50))
	for i := range sequences {
		sequences[i].Name = fmt.Sprint("clip-", i)
	}
	return Listed("huge", nil, sequences)
}

func TestPageOfAHugeJobIsBounded(t *testing.T) {
	var loaded []string
	page := written(t, func(w io.Writer) error {
		return hugeJob(t).WriteHTML(w, func(_, sequence string) (Replay, error) {
			loaded = append(loaded, sequence)
			return walk(10, 50), nil
		})
	})
	if len(loaded) != pageBudget.Replays || loaded[0] != "clip-12345" || len(page) > 5<<20 {
		t.Errorf("loaded %d sequences, from %s, into %d bytes", len(loaded), loaded[0], len(page))
	}
}
