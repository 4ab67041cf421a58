package report

import (
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
)

// WriteCSV writes summary.csv: every score of every sequence, of every class, and then the combined ones.
// The columns of health follow if any sequence has it.
func (s Summary) WriteCSV(w io.Writer) error {
	d := s.digest()
	t := table{header: append(scoreHeader(allScores, "sequence"), texts("rules", "status", "error")...)}
	row := func(scores []cell, rules, status, failure string, view healthView) []cell {
		if d.Health.Sequences == 0 {
			return append(scores, texts(rules, status, failure)...)
		}
		return slices.Concat(scores, texts(rules, status, failure), view.csvCells(measures))
	}
	if d.Health.Sequences > 0 {
		t.header = append(t.header, csvHealthHeader(measures)...)
	}
	t.streamed = s.rows(func(sequence Sequence) []cell {
		return row(scoreRow(allScores, sequence.Counts, sequence.Name), sequence.Rules, sequence.status(), sequence.Failure, healthView{Health: sequence.Health})
	})
	for _, scores := range s.classScores().csvRows() {
		t.add(row(scores, "", classStatus, "", healthView{}))
	}
	if d.Scored+d.Health.Sequences > 0 {
		t.add(row(scoreRow(allScores, s.Combined(), s.label(combinedName)), "", d.status(), "", d.Health.view()))
	}
	return t.writeCSV(w)
}

// rows leaves out the sequences for which row returns nil.
func (s Summary) rows(row func(Sequence) []cell) iter.Seq[[]cell] {
	return func(yield func([]cell) bool) {
		for sequence := range s.sequences {
			if cells := row(sequence); cells != nil && !yield(cells) {
				return
			}
		}
	}
}

// WriteTable writes the main scores for a terminal, and the health if a sequence has no ground truth.
// WriteRemarks has the causes of failures.
func (s Summary) WriteTable(w io.Writer) error { return s.Write(w, Text) }

// Write writes the scores in any format.
func (s Summary) Write(w io.Writer, format string) error {
	if format == CSV {
		return s.WriteCSV(w)
	}
	d, scores, health := s.digest(), s.scoreTable(), s.healthTable()
	scores.streamed = s.rows(func(sequence Sequence) []cell {
		if e := entryOf(0, sequence); !e.onlyHealth() {
			return e.scoreRow()
		}
		return nil
	})
	health.streamed = s.rows(func(sequence Sequence) []cell {
		if sequence.Health != nil || d.byHealth() {
			return entryOf(0, sequence).healthRow()
		}
		return nil
	})
	return writeTables(w, format, s.tables(scores, health, math.MaxInt)...)
}

// tables returns those of the tables that have something to say, with that of the largest classes.
func (s Summary) tables(scores, health table, mostClasses int) []table {
	if s.digest().byHealth() {
		return []table{health}
	}
	tables := []table{scores}
	if classes := s.classScores(); classes != nil {
		tables = append(tables, classes.table(s, mostClasses))
	}
	if s.digest().OnlyHealth > 0 {
		tables = append(tables, health)
	}
	return tables
}

// scoreTable returns a table that lacks only the rows of the sequences.
func (s Summary) scoreTable() table {
	t := table{header: append(scoreHeader(mainScores, "sequence"), text("rules"))}
	if combined := s.Combined(); combined != nil {
		t.footer = append(scoreRow(mainScores, combined, s.label(combinedName)), text(""))
	}
	return t
}

func (e entry) scoreRow() []cell {
	if e.scores == nil {
		return append(valueRow(mainScores, nil, e.name), text(e.status))
	}
	return append(valueRow(mainScores, chosen(mainScores, e.scores), e.name), text(e.rules))
}

// A brief table has every row up to briefRows. With more, it has the worst briefWorst sequences and the largest briefClasses classes.
const briefRows, briefWorst, briefClasses = 20, 10, 12

// WriteBrief is WriteTable cut to fit on a screen.
func (s Summary) WriteBrief(w io.Writer) error {
	d, scores, health := s.digest(), s.scoreTable(), s.healthTable()
	if len(d.worst)+len(d.unhealthy) == 0 {
		return s.writeSums(w)
	}
	fill := func(t *table, entries []entry, total int, caption string, row func(entry) []cell) {
		if d.Sequences > briefRows && total > briefWorst {
			entries = entries[:min(briefWorst, len(entries))]
			t.caption = fmt.Sprintf(caption, len(entries), total)
		} else {
			entries = inGivenOrder(entries)
		}
		for _, e := range entries {
			t.add(row(e))
		}
	}
	fill(&scores, d.worst, d.Sequences-d.OnlyHealth, "The worst %d of %d sequences", entry.scoreRow)
	unhealthy, total := d.unhealthy, d.Health.Sequences
	if d.byHealth() {
		unhealthy, total = slices.Concat(d.worst[:min(d.Failed, len(d.worst))], unhealthy, d.worst[min(d.Failed, len(d.worst)):]), d.Sequences
	}
	fill(&health, unhealthy, total, "The least healthy %d of %d sequences", entry.healthRow)
	return writeTables(w, Text, s.tables(scores, health, briefClasses)...)
}

// writeSums writes the tables of a summary that lists no sequence, without the columns that only sequences have.
func (s Summary) writeSums(w io.Writer) error {
	d := s.digest()
	if d.Scored+d.Health.Sequences == 0 {
		return nil
	}
	name := s.label(combinedName)
	scores := table{header: scoreHeader(mainScores, "sequence"), footer: scoreRow(mainScores, s.Combined(), name)}
	health := table{header: append(texts("sequence"), measureHeader(pooledMeasures)...), footer: append(texts(name), d.Health.view().cells(pooledMeasures)...)}
	health.notes = legendOf(pooledMeasures)
	return writeTables(w, Text, s.tables(scores, health, briefClasses)...)
}
