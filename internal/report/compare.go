package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/metrics"
)

// Comparison sets trackers beside a baseline.
type Comparison struct {
	title string
	// trackers keep their counts only for the sequences that all of them scored.
	trackers []Variant
	// shared names those sequences, and counts has each tracker's counts on them.
	shared []string
	counts [][]metrics.Counts
	// differences is by tracker and headline score, and nil for the baseline.
	differences [][]difference
}

// Compare compares each tracker with the first. All must list the same
// sequences in the same order. A sequence that fails for one tracker is left
// out for all, and every combined score is then partial.
func Compare(title string, trackers []Variant) Comparison {
	c := Comparison{
		title: title, trackers: slices.Clone(trackers),
		counts: make([][]metrics.Counts, len(trackers)), differences: make([][]difference, len(trackers)),
	}
	outcomes := make([][]Sequence, len(trackers))
	for i, t := range trackers {
		outcomes[i] = slices.Collect(t.Summary.sequences)
	}
	for j, sequence := range outcomes[0] {
		if slices.ContainsFunc(outcomes, func(own []Sequence) bool { return own[j].Counts == nil }) {
			leaveOut(outcomes, j)
			continue
		}
		c.shared = append(c.shared, sequence.Name)
		for i, own := range outcomes {
			c.counts[i] = append(c.counts[i], *own[j].Counts)
		}
	}
	for i, t := range trackers {
		c.trackers[i].Summary = Listed(t.Summary.Title, t.Summary.Settings, outcomes[i])
	}
	for i := 1; i < len(trackers) && len(c.shared) > 0; i++ {
		c.differences[i] = differences(c.counts[0], c.counts[i], 1)
	}
	return c
}

func leaveOut(outcomes [][]Sequence, j int) {
	for _, own := range outcomes {
		if s := &own[j]; s.Counts != nil {
			s.Counts, s.Classes, s.Failure = nil, nil, "left out, because another tracker's results for it could not be scored"
		}
	}
}

// changesOn returns how tracker i differs from the baseline on shared sequence j.
func (c Comparison) changesOn(i, j int) []float64 { return changes(c.counts[0], c.counts[i], []int{j}) }

// WriteJSON writes each tracker's summary, and how each but the first differs from the first.
func (c Comparison) WriteJSON(w io.Writer) error {
	type tracker struct {
		Name string `json:"name"`
		*summaryJSON
		Differences *differencesJSON `json:"differences,omitempty"`
	}
	var trackers []tracker
	for i, t := range c.trackers {
		trackers = append(trackers, tracker{t.Name, t.Summary.document(), c.differencesDocument(i)})
	}
	return WriteJSON(w, struct {
		Version    int       `json:"version"`
		Baseline   string    `json:"baseline"`
		Confidence float64   `json:"confidence"`
		Resamples  int       `json:"resamples"`
		Trackers   []tracker `json:"trackers"`
	}{formatVersion, c.trackers[0].Name, confidence, resamplesFor(len(c.shared)), trackers})
}

type differencesJSON struct {
	Sequences map[string]object[float64] `json:"sequences"`
	Combined  object[difference]         `json:"combined"`
}

func (c Comparison) differencesDocument(i int) *differencesJSON {
	if c.differences[i] == nil {
		return nil
	}
	d := &differencesJSON{map[string]object[float64]{}, keyed(headlineScores, c.differences[i])}
	for j, name := range c.shared {
		d.Sequences[name] = keyed(headlineScores, rounded(c.changesOn(i, j), storedDecimals))
	}
	return d
}

// Write writes the combined scores, and then for each tracker its differences
// from the baseline. CSV has all of it in one table.
func (c Comparison) Write(w io.Writer, format string) error {
	if format == CSV {
		return c.writeCSV(w)
	}
	overview := table{header: scoreHeader(mainScores, "tracker")}
	for _, t := range c.trackers {
		overview.add(scoreRow(mainScores, t.Summary.Combined(), t.Summary.label(t.Name)))
	}
	overview.markBest(mainScores, 1)
	tables := append([]table{overview}, classTables(c.trackers)...)
	for i := range c.trackers {
		if c.differences[i] != nil {
			tables = append(tables, c.sequenceTable(i), c.intervalTable(i))
		}
	}
	return writeTables(w, format, tables...)
}

func (c Comparison) sequenceTable(i int) table {
	t := table{caption: c.trackers[i].Name + " minus " + c.trackers[0].Name, header: scoreHeader(headlineScores, "sequence")}
	for j, name := range c.shared {
		t.add(texts(name), changeCells(c.changesOn(i, j))...)
	}
	return t
}

func changeCells(changes []float64) (cells []cell) {
	for k, change := range changes {
		cells = append(cells, headlineScores[k].change(change))
	}
	return cells
}

func (c Comparison) intervalTable(i int) table {
	t := table{
		caption: fmt.Sprintf("%s minus %s, %s, with the %.0f%% interval from resampling %s",
			c.trackers[i].Name, c.trackers[0].Name, c.trackers[i].Summary.label("combined"), 100*confidence, plural.Count(len(c.shared), "sequence")),
		header: []cell{text("score"), {text: "difference", numeric: true}, {text: "low", numeric: true}, {text: "high", numeric: true}, text("verdict")},
	}
	for k, d := range c.differences[i] {
		t.add(texts(headlineScores[k].Key), append(d.cells(headlineScores[k]), text(d.Verdict))...)
	}
	return t
}

// cells returns the difference and the two ends of its interval.
func (d difference) cells(s score) []cell {
	if d.Low == nil {
		return []cell{s.change(d.Change), blank, blank}
	}
	return []cell{s.change(d.Change), s.change(*d.Low), s.change(*d.High)}
}

// writeCSV has a row for each tracker and sequence or class, and one for its combined scores.
func (c Comparison) writeCSV(w io.Writer) error {
	t := table{header: scoreHeader(allScores, "tracker", "sequence")}
	for _, s := range headlineScores {
		t.header = append(t.header, texts(s.Key+"_difference", s.Key+"_low", s.Key+"_high")...)
	}
	for i, tracker := range c.trackers {
		for j, name := range c.shared {
			row := scoreRow(allScores, &c.counts[i][j], tracker.Name, name)
			for _, change := range changeCells(c.changesOn(i, j)) {
				row = append(row, change, blank, blank)
			}
			t.add(row)
		}
		for _, row := range tracker.Summary.classScores().csvRows() {
			t.add(append(texts(tracker.Name), row...), slices.Repeat([]cell{blank}, 3*len(headlineScores))...)
		}
		row := scoreRow(allScores, tracker.Summary.Combined(), tracker.Name, tracker.Summary.label(combinedName))
		for k, s := range headlineScores {
			var d difference
			if c.differences[i] != nil {
				d = c.differences[i][k]
			}
			row = append(row, d.cells(s)...)
		}
		t.add(row)
	}
	return t.writeCSV(w)
}

// WriteRemarks writes the notes, the warnings and the causes of failures, for standard error.
func (c Comparison) WriteRemarks(w io.Writer) error { return writeRemarks(w, c.trackers) }
