package records

import (
	"bytes"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/annotation"
	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/internal/buffer"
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
	case position == table.FrameColumn:
		return m == frame || m == file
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

func (h header) known() (n int) {
	for _, s := range h {
		if s.rank > guessed && s.meaning != embeddingPart {
			n++
		}
	}
	return n
}

// namesBox reports whether a line of words is a header with a box, and not a sentence that has such a word.
func (c choices) namesBox(names [][]byte, separator byte) bool {
	h := c.header(names)
	return len(h) > 1 && h.hasBox() && (separator != ' ' || h.known() > boxValues || 3*h.known() >= 2*len(h))
}

// contradicts reports whether a line of words speaks against MOTChallenge's order.
func (c choices) contradicts(names [][]byte, _ byte) bool {
	if len(names) > 0 && len(names[0]) == 0 { // pandas' index
		names = names[1:]
	}
	h := c.header(names)
	return len(h) > boxValues && h.known() > 0 && !h.isInMOTOrder()
}

// findHeader returns a scanner below the header. Its Header is nil if there is none, or only one that adds nothing to the order of the columns.
func (c choices) findHeader(source *input.Source) (*text.CellScanner, error) {
	rows, err := text.NewCellScanner(source, c.namesBox)
	if err != nil || rows.Header != nil {
		return rows, err
	}
	return text.NewCellScanner(source, c.contradicts)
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
	rows, err := chosen.findHeader(input.NewSource(in.Name, int64(len(start)), strings.NewReader(start)))
	if err != nil || rows.Header == nil {
		return false, nil //nolint:nilerr // the formats that follow will name the fault
	}
	h := chosen.header(rows.Header)
	if !chosen.namesBox(rows.Header, rows.Separator) { // it is a title, unless it is as wide as the rows
		return rows.Scan() && len(rows.Cells) == len(h) && (rows.Separator != ' ' || rows.IsAsHeader()), nil
	}
	if !h.isInMOTOrder() || len(h) <= table.HeightColumn {
		return true, nil
	}
	if !rows.Scan() {
		return len(start) < format.StartBytes/2, nil
	}
	isBare := !slices.ContainsFunc(rows.Cells, func(written []byte) bool {
		_, ok := annotation.CellNumber(written)
		return !ok
	})
	return !isBare || len(rows.Cells) <= len(h) && len(rows.Cells) < table.ShortColumns+table.SmallestUsualEmbedding, nil
}

func (s *sheet) readText(source *input.Source, enough func() bool) error {
	rows, err := s.choices.findHeader(source)
	if err != nil {
		return err
	}
	var lines buffer.List[int32]
	s.kind, s.place = "CSV", func(row int) string { return input.Line(int(lines.Get(int32(row)))) }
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
		if err := s.addTextRow(rows, columns); err != nil {
			s.faults = append(s.faults, input.Errorf(s.name, input.Line(rows.Line), "%v", err))
		}
		lines.Add(int32(rows.Line))
		s.gaps.Note(s.rows, rows.EmptyRows)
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

// takePositions gives a column its meaning in MOTChallenge's rows, if the box is where those have it and nothing else has that meaning.
func (s *sheet) takePositions(columns []*column) {
	first := columns[:min(len(columns), len(motOrder))]
	for i := range table.ScoreColumn {
		if i == len(first) || !inMOTOrder(i, first[i].meaning) || i >= table.LeftColumn && !first[i].isCoordinate() {
			return
		}
	}
	for i, c := range first {
		m := motOrder[i]
		_, isChosen := s.choices[m]
		if !inMOTOrder(i, c.meaning) {
			return
		}
		isTaken := isChosen || s.has(m) || m == score && s.has(flag) || m.isCoordinate()
		if !isTaken && c.rank != named && c.meaning != embeddingPart {
			c.sense = sense{m, byPosition}
		}
	}
	if len(columns) > table.ZColumn && columns[table.ClassColumn].sense == (sense{class, byPosition}) && columns[table.ZColumn].meaning == unknown {
		s.worldZ = columns[table.ZColumn]
		s.worldZ.meaning = worldZ
	}
}
