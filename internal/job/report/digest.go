package report

import (
	"cmp"
	"iter"
	"math"
	"slices"
)

// digest is what one pass keeps of a summary's sequences. Its size does not depend on their number.
type digest struct {
	Sums
	// worst has the sequences that tables show first, and replayable those of them with a result. Both start with the worst.
	worst, replayable         []entry
	failures, warnings, notes messages
}

// entry is a sequence as a table shows it.
type entry struct {
	name, status, rules string
	// position is its place in the summary, and quality its place from worst to best.
	position int
	quality  float64
	// scores are in the order of allScores, and boxes counts the true and the tracked ones. Both are zero without ground truth.
	scores []float64
	boxes  int
}

func entryOf(position int, sequence Sequence) entry {
	e := entry{name: sequence.Name, status: sequence.status(), rules: sequence.Rules, position: position, quality: math.Inf(1)}
	switch {
	case sequence.Failure != "":
		e.quality = -1
	case sequence.Counts != nil:
		s := sequence.Counts.Scores()
		e.quality, e.scores, e.boxes = s.HOTA, valuesIn(allScores, &s), 2*s.TP+s.FP+s.FN
	}
	return e
}

func worstFirst(a, b entry) int {
	return cmp.Or(cmp.Compare(a.quality, b.quality), cmp.Compare(a.position, b.position))
}

// shortlist keeps the worst of the entries that it is offered.
type shortlist struct {
	limit   int
	entries []entry
	// full means that the first limit entries are in order.
	full bool
}

func (s *shortlist) offer(e entry) {
	if s.full && worstFirst(e, s.entries[s.limit-1]) > 0 {
		return
	}
	if s.entries = append(s.entries, e); len(s.entries) == 2*s.limit {
		s.entries, s.full = s.sorted(), true
	}
}

func (s *shortlist) sorted() []entry {
	slices.SortFunc(s.entries, worstFirst)
	return slices.Delete(s.entries, min(s.limit, len(s.entries)), len(s.entries))
}

func digestOf(sequences iter.Seq[Sequence]) *digest {
	d := &digest{}
	// There are more candidates than replays, since some will be too long to fit.
	worst, replayable := shortlist{limit: pageBudget.Rows}, shortlist{limit: 5 * pageBudget.Replays}
	for sequence := range sequences {
		e := entryOf(d.Sequences, sequence)
		d.Add(sequence)
		worst.offer(e)
		if !sequence.missing() {
			replayable.offer(e)
		}
		at := place{e.position, e.name}
		d.failures.add(at, sequence.Failure)
		d.warnings.add(at, sequence.Warnings...)
		d.notes.add(at, sequence.Notes...)
	}
	d.worst, d.replayable = worst.sorted(), replayable.sorted()
	return d
}

func inGivenOrder(entries []entry) []entry {
	return slices.SortedFunc(slices.Values(entries), func(a, b entry) int { return cmp.Compare(a.position, b.position) })
}
