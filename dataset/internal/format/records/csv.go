package records

import (
	"bytes"
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
)

func (s *sheet) readText(source *input.Source, h header, enough func() bool) error {
	rows, err := text.NewTable(source)
	if err != nil {
		return err
	}
	rows.StartBelow(h.Title, h.separator)
	s.kind, s.placeOf = "CSV", func(_ int, at [2]int32) string { return input.Line(int(at[0])) }
	var columns []*column
	for _, name := range rows.Header {
		isRepeated := s.byName[string(name)] != nil
		c := s.addColumn(string(name))
		if isRepeated && (c.meaning == bareX || c.meaning == bareY) || bytes.HasPrefix(name, []byte("-")) { // MOTChallenge's x,y,z or -1,-1,-1
			c.sense = sense{}
		}
		columns = append(columns, c)
	}
	s.takePositions(columns)
	for s.err == nil && len(s.faults) <= input.MostProblems && !enough() && rows.Scan() {
		if s.rows == 0 && isTrackMateHeader(rows) {
			continue
		}
		if err := s.addTextRow(rows, columns); err != nil && h.evidence < namesPoint {
			return s.noBox()
		} else if err != nil {
			s.faults = append(s.faults, input.Errorf(s.name, input.Line(rows.Line), "%v", err))
		}
		s.places.Append([2]int32{int32(rows.Line)})
		s.gaps.Note(s.rows, rows.EmptyRows)
		_ = s.endRow()
	}
	s.warnings = rows.Warnings()
	if s.err != nil {
		return s.err
	}
	return rows.Err
}

func (s *sheet) addTextRow(rows *text.Table, columns []*column) error {
	err := rows.CheckWidth()
	for i, written := range rows.Cells[:min(len(rows.Cells), len(columns))] {
		c := columns[i]
		if err != nil || !c.isKept() {
			continue
		}
		if c.meaning == unknown || c.meaning == prefixedID || c.isList() || c.takesWords(written) {
			s.setText(c, s.rows, written)
			continue
		} else if c.recent.repeats(written) { // as a time does in each row of a frame
			s.set(c, s.rows, c.recent.lastCell)
			continue
		}
		var value float64
		var isNumber bool
		if value, isNumber, err = rows.Float(i); isNumber {
			s.set(c, s.rows, cell(value))
		} else if err == nil {
			s.setText(c, s.rows, written)
		}
	}
	if err != nil {
		s.refused = append(s.refused, s.rows)
	}
	return err
}

// takePositions gives a column its meaning in MOTChallenge's rows, if the box is where those have it and nothing else has that meaning.
func (s *sheet) takePositions(columns []*column) {
	first := columns[:min(len(columns), len(motOrder))]
	for i := range table.ScoreColumn {
		if i == len(first) || !inMOTOrder(i, first[i].sense) || i >= table.LeftColumn && (!first[i].isCoordinate() || first[i].rank == guessed) {
			return
		}
	}
	for i, c := range first {
		m := motOrder[i]
		_, isChosen := s.choices[m]
		if !inMOTOrder(i, c.sense) {
			return
		}
		isTaken := isChosen || s.has(m) || m == score && s.has(flag) || m.isCoordinate()
		if !isTaken && c.rank != named && c.meaning != embeddingPart && !c.isTime() {
			c.sense = sense{m, byPosition}
		}
	}
	if len(columns) > table.ZColumn && columns[table.ClassColumn].sense == (sense{class, byPosition}) && slices.Contains([]meaning{unknown, worldZ}, columns[table.ZColumn].meaning) {
		s.worldZ = columns[table.ZColumn]
		s.worldZ.meaning = worldZ
	}
}
