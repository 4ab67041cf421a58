package report

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/health"
)

// digest is what one pass keeps of a summary's sequences. Its size does not depend on their number.
type digest struct {
	Sums
	// These lists start with the worst: for the table of scores, for that of health, for replays, and by their most probable doubt.
	worst, unhealthy, replayable, doubtful []entry
	failures, warnings, notes              messages
}

// entry is a sequence as a table shows it.
type entry struct {
	name, status, rules string
	// position is its place in the summary, and quality its place from worst to best:
	// failed, then by HOTA, then without ground truth by health, and last the rest.
	position int
	quality  float64
	// scores are in the order of allScores, and nil without ground truth.
	scores []float64
	health *health.Health
	doubts *Doubts
	size   *Size
	// boxes estimates what a replay takes of the budget, and is 0 if that is unknown.
	boxes int
}

func entryOf(position int, sequence Sequence) entry {
	const aboveHOTA = 101
	e := entry{
		name: sequence.Name, status: sequence.status(), rules: sequence.Rules, position: position, quality: math.Inf(1),
		health: sequence.Health, doubts: sequence.Doubts, size: sequence.Size,
	}
	switch {
	case sequence.Failure != "":
		e.quality = -1
	case sequence.Counts != nil:
		s := sequence.Counts.Scores()
		e.quality, e.scores, e.boxes = s.HOTA, valuesIn(allScores, &s), 2*s.TP+s.FP+s.FN
	case e.health != nil:
		e.quality, e.boxes = aboveHOTA+e.health.Rating, e.health.Boxes
	case e.size != nil:
		e.boxes = e.size.Boxes
	}
	if e.health != nil {
		e.boxes += UnexplainedOf(e.health)
	}
	return e
}

// UnexplainedOf returns about how many confident detections no track took.
func UnexplainedOf(h *health.Health) int { return part(1-h.Explained, h.Confident) }

func (e entry) onlyHealth() bool { return e.scores == nil && e.health != nil }

// shortlist keeps the entries with the lowest key, and of equal ones the first.
type shortlist struct {
	limit   int
	key     func(entry) float64
	entries []entry
	// full means that the first limit entries are in order.
	full bool
}

func (s *shortlist) compare(a, b entry) int {
	return cmp.Or(cmp.Compare(s.key(a), s.key(b)), cmp.Compare(a.position, b.position))
}

func (s *shortlist) offer(e entry) {
	if s.full && s.compare(e, s.entries[s.limit-1]) > 0 {
		return
	}
	if s.entries = append(s.entries, e); len(s.entries) > s.limit+s.limit/4 {
		s.entries, s.full = s.sorted(), true
	}
}

func (s *shortlist) sorted() []entry {
	slices.SortFunc(s.entries, s.compare)
	return slices.Delete(s.entries, min(s.limit, len(s.entries)), len(s.entries))
}

func digestOf(sequences iter.Seq[Sequence]) *digest {
	d, quality := &digest{}, func(e entry) float64 { return e.quality }
	worst := shortlist{limit: pageBudget.Rows, key: quality}
	unhealthy := shortlist{limit: pageBudget.Rows, key: func(e entry) float64 { return e.health.Rating }}
	replayable := shortlist{limit: 5 * pageBudget.Replays, key: quality} // some will be too long to fit
	doubtful := shortlist{limit: pageBudget.Replays, key: func(e entry) float64 { return -e.doubts.Top[0].Probability }}
	for sequence := range sequences {
		e := entryOf(d.Sequences, sequence)
		d.Add(sequence)
		if !e.onlyHealth() {
			worst.offer(e)
		}
		if e.health != nil {
			unhealthy.offer(e)
		}
		if !sequence.missing() {
			replayable.offer(e)
		}
		if e.doubts != nil && len(e.doubts.Top) > 0 {
			doubtful.offer(e)
		}
		at := place{e.position, e.name}
		d.failures.add(at, sequence.Failure)
		d.warnings.add(at, sequence.Warnings...)
		d.notes.add(at, sequence.Notes...)
	}
	d.worst, d.unhealthy, d.replayable, d.doubtful = worst.sorted(), unhealthy.sorted(), replayable.sorted(), doubtful.sorted()
	return d
}

// share returns a copy with only what a page has room for if so many variants share it.
func (d *digest) share(variants int) *digest {
	rows, cut := max(pageBudget.Rows/variants, 1), *d
	first := func(entries []entry, n int) []entry { return slices.Clone(entries[:min(n, len(entries))]) }
	cut.worst, cut.unhealthy = first(d.worst, rows), first(d.unhealthy, rows)
	cut.replayable, cut.doubtful = first(d.replayable, max(rows, pageBudget.Replays)), first(d.doubtful, max(rows/topDoubts, 1))
	return &cut
}

func inGivenOrder(entries []entry) []entry {
	return slices.SortedFunc(slices.Values(entries), func(a, b entry) int { return cmp.Compare(a.position, b.position) })
}
