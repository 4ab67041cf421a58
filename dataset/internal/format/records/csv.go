package records

import (
	"bytes"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
)

// motOrder has the meanings of MOTChallenge's columns.
var motOrder = []meaning{frame, id, left, top, width, height, score, class}

// inMOTOrder reports whether a column may have its meaning where it is in MOTChallenge's rows.
func inMOTOrder(position int, m meaning) bool {
	switch {
	case m == unknown || m == embeddingPart:
		return true
	case position >= len(motOrder):
		return m != video && !slices.Contains(motOrder, m)
	case position == table.ScoreColumn:
		return m == score || m == flag || m == ignore
	case position == table.LeftColumn || position == table.ClassColumn:
		return m == motOrder[position] || m == bareX
	case position == table.TopColumn:
		return m == top || m == bareY
	}
	return m == motOrder[position]
}

// header is what the names in a line of text stand for.
type header []sense

func (c choices) header(names [][]byte) header {
	h := make(header, min(len(names), maxColumns))
	for i := range h {
		h[i] = c.senseOf(string(names[i]))
	}
	return h
}

func (h header) hasBox() bool {
	has := func(m meaning) bool { return slices.ContainsFunc(h, func(s sense) bool { return s.meaning == m }) }
	return slices.ContainsFunc(boxForms, func(form boxForm) bool {
		return !slices.ContainsFunc(form.meanings, func(m meaning) bool { return !has(m) })
	})
}

func (h header) isInMOTOrder() bool {
	for i, s := range h {
		// The user may have named one of DeepSORT's ten columns in any way.
		if !inMOTOrder(i, s.meaning) && (s.rank > guessed || i <= table.ScoreColumn) || s.rank == named {
			return false
		}
	}
	return true
}

// accepts reports whether a line of words is a header to go by. One that says nothing against MOTChallenge's order is only a title.
func (c choices) accepts(names [][]byte) bool {
	h := c.header(names)
	known := 0
	for _, s := range h {
		if s.rank > guessed && s.meaning != embeddingPart {
			known++
		}
	}
	if len(names) > 0 && len(names[0]) == 0 { // pandas' index
		h = h[1:]
	}
	return len(h) > 1 && h.hasBox() || len(h) > boxValues && known > 0 && !h.isInMOTOrder()
}

// recogniseText leaves to the formats of bare numbers what has no header, and MOTChallenge's columns with an embedding after them.
func recogniseText(in *format.Input, start string, chosen choices) (bool, error) {
	// Most files start with a row of numbers, and need no closer look.
	if first, _, _ := strings.Cut(start, "\n"); len(first) > 2*boxValues && first[0]-'0' <= 9 && strings.Trim(first, "0123456789.,- \r") == "" {
		return false, nil
	}
	if len(start) == format.StartBytes {
		start = start[:strings.LastIndexAny(start, "\r\n")+1]
	}
	rows, err := text.NewCellScanner(input.NewSource(in.Name, int64(len(start)), strings.NewReader(start)), chosen.accepts)
	if err != nil || rows.Header == nil {
		return false, nil //nolint:nilerr // the formats that follow will name the fault
	}
	h := chosen.header(rows.Header)
	if !h.isInMOTOrder() || len(h) <= table.HeightColumn {
		return true, nil
	}
	if !rows.Scan() {
		return len(start) < format.StartBytes/2, nil
	}
	isBare := !slices.ContainsFunc(rows.Cells, func(written []byte) bool {
		_, ok := text.ParseNumber(bytes.Replace(written, []byte(","), []byte("."), 1))
		return !ok
	})
	return !isBare || len(rows.Cells) <= len(h) && len(rows.Cells) < table.ShortColumns+table.SmallestUsualEmbedding, nil
}

func (s *sheet) readText(source *input.Source, enough func() bool) error {
	rows, err := text.NewCellScanner(source, s.choices.accepts)
	if err != nil {
		return err
	}
	var lines series[int32]
	s.kind, s.place = "CSV", func(row int) string { return input.Line(int(lines.at(row))) }
	var columns []*column
	for _, name := range rows.Header {
		columns = append(columns, s.addColumn(string(name)))
	}
	s.takePositions(columns)
	for s.err == nil && len(s.faults) <= input.MostProblems && !enough() && rows.Scan() {
		if err := s.addTextRow(rows, columns); err != nil {
			s.faults = append(s.faults, input.Errorf(s.name, input.Line(rows.Line), "%v", err))
		}
		lines.add(int32(rows.Line))
		_ = s.endRow()
	}
	s.warnings = rows.Warnings()
	if s.err != nil {
		return s.err
	}
	return rows.Err
}

func (s *sheet) addTextRow(rows *text.CellScanner, columns []*column) error {
	err := rows.CheckWidth()
	for i, written := range rows.Cells[:min(len(rows.Cells), len(columns))] {
		c := columns[i]
		if err != nil || !c.isKept() {
			continue
		}
		if c.meaning == unknown || c.isList() || c.takesWords(written) {
			s.setText(c, s.rows, written)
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

// takePositions gives the seventh and eighth column their meaning in MOTChallenge's rows, if the six before them are its own and nothing else has it.
func (s *sheet) takePositions(columns []*column) {
	for i, c := range columns[:min(len(columns), len(motOrder))] {
		_, isChosen := s.choices[motOrder[i]]
		switch {
		case !inMOTOrder(i, c.meaning) || i < table.ScoreColumn && c.meaning == unknown:
			return
		case i < table.ScoreColumn || isChosen || s.has(motOrder[i]):
		case i == table.ScoreColumn && (c.meaning == unknown || c.meaning == ignore) && !s.has(flag), i == table.ClassColumn && (c.meaning == unknown || c.meaning == bareX):
			c.sense = sense{motOrder[i], byPosition}
		}
	}
	if len(columns) > table.ZColumn && columns[table.ClassColumn].sense == (sense{class, byPosition}) && columns[table.ZColumn].meaning == unknown {
		s.worldZ = columns[table.ZColumn]
		s.worldZ.meaning = worldZ
	}
}
