package dataset

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
)

// The columns of a MOTChallenge row.
const (
	frameColumn = iota
	idColumn
	leftColumn
	topColumn
	widthColumn
	heightColumn
	scoreColumn // the flag, in ground truth
	classColumn // or the world's x
	_           // visibility, or the world's y
	zColumn
	motColumns
)

// What else a header may name, after the columns above.
const (
	rightColumn = motColumns + iota
	bottomColumn
	centreXColumn
	centreYColumn
	// A bare x and y are the box's corner if no other column is, and otherwise the world's.
	bareXColumn
	bareYColumn
	columnMeanings
)

// columnNames has the names that tools give each column, in lower case and without punctuation.
var columnNames = [columnMeanings]string{
	frameColumn:   "frame frameid frameidx frameindex framenumber frameno framenum fr fn",
	idColumn:      "id trackid trackerid objectid objid targetid identity identitynumber track tid",
	leftColumn:    "left bbleft bboxleft boxleft boundingboxleft x1 xmin xtl bboxx l",
	topColumn:     "top bbtop bboxtop boxtop boundingboxtop y1 ymin ytl bboxy t",
	widthColumn:   "width bbwidth bboxwidth boxwidth boundingboxwidth w bboxw",
	heightColumn:  "height bbheight bboxheight boxheight boundingboxheight h bboxh",
	scoreColumn:   "score conf confidence confidencescore flag notignored consider active mark prob",
	classColumn:   "class classid cls category categoryid label labelid",
	bareXColumn:   "x",
	bareYColumn:   "y",
	rightColumn:   "right x2 xmax xbr",
	bottomColumn:  "bottom y2 ymax ybr",
	centreXColumn: "cx xc xcenter xcentre centerx centrex",
	centreYColumn: "cy yc ycenter ycentre centery centrey",
}

// columnOrder has, for each meaning, the first column that a header gives it, or -1.
type columnOrder [columnMeanings]int

func readHeader(fields [][]byte) (order columnOrder) {
	for meaning := range order {
		order[meaning] = -1
	}
	for column, field := range fields[:min(len(fields), 4*motColumns)] {
		name := string(bytes.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) {
				return unicode.ToLower(r)
			}
			return -1
		}, field))
		for meaning, names := range columnNames {
			if order[meaning] < 0 && slices.Contains(strings.Fields(names), name) {
				order[meaning] = column
			}
		}
	}
	if !order.has(leftColumn) && !order.has(centreXColumn) {
		order[leftColumn], order[topColumn] = order[bareXColumn], order[bareYColumn]
	}
	order[bareXColumn], order[bareYColumn] = -1, -1
	return order
}

func (o *columnOrder) has(meanings ...int) bool {
	return !slices.ContainsFunc(meanings, func(meaning int) bool { return o[meaning] < 0 })
}

func (o *columnOrder) complete() bool {
	return o.has(frameColumn) && (o.has(leftColumn, topColumn, widthColumn, heightColumn) ||
		o.has(leftColumn, topColumn, rightColumn, bottomColumn) || o.has(centreXColumn, centreYColumn, widthColumn, heightColumn))
}

// standard reports whether every named column is where MOTChallenge has it.
func (o *columnOrder) standard() bool {
	for meaning, column := range o {
		if column >= 0 && column != meaning && (meaning < motColumns || column <= scoreColumn) {
			return false
		}
	}
	return true
}

func namesBoxColumns(fields [][]byte) bool {
	order := readHeader(fields)
	return order.complete() || len(fields) > heightColumn
}

// rearrange writes row into dst as frame,id,left,top,width,height,score,class.
func (o *columnOrder) rearrange(dst, row []float64) []float64 {
	value := func(meaning int, otherwise float64) float64 {
		if o[meaning] < 0 {
			return otherwise
		}
		return row[o[meaning]]
	}
	width := value(widthColumn, value(rightColumn, 0)-value(leftColumn, 0))
	height := value(heightColumn, value(bottomColumn, 0)-value(topColumn, 0))
	left := value(leftColumn, value(centreXColumn, 0)-width/2)
	top := value(topColumn, value(centreYColumn, 0)-height/2)
	return append(dst[:0], value(frameColumn, 0), value(idColumn, -1), left, top, width, height, value(scoreColumn, 1), value(classColumn, -1))
}

// boxScanner reads rows of boxes, and honours a header that puts their columns in another order.
type boxScanner struct {
	*scanner
	// box is the present row, in MOTChallenge's order if named is set.
	box     []float64
	named   bool
	started bool
	order   *columnOrder
	// indexed is set if the first column only numbers the rows.
	indexed bool
}

func newBoxScanner(s *source, log *journal) (*boxScanner, error) {
	rows, err := newScanner(s, log)
	return &boxScanner{scanner: rows}, err
}

func (s *boxScanner) scanBox() bool {
	if !s.scan() {
		return false
	}
	if !s.started {
		s.started = true
		if s.err = s.start(); s.err != nil {
			return false
		}
	}
	switch {
	case s.order != nil:
		s.box = s.order.rearrange(s.box, s.row)
	case s.indexed:
		s.box = s.row[1:]
	default:
		s.box = s.row
	}
	return true
}

func (s *boxScanner) start() error {
	if s.header == nil {
		return nil
	}
	fields := s.headerFields()
	order := readHeader(fields)
	place := linePlace(s.headerLine)
	fits := order.complete() && slices.Max(order[:]) < len(s.row) && len(fields) >= len(s.row)
	// The few columns after the tenth, and those of words, are the user's own and no embedding.
	hasOwn := len(s.row) > motColumns && len(s.row) < shortColumns+smallestUsualEmbedding || s.wordColumns != 0
	switch {
	case fits && (hasOwn || !order.standard()):
		s.order, s.named = &order, true
		s.log.notef("%s: the columns are read by their names in %s; any but the frame, id, box, score and class are ignored", s.name, place)
		return nil
	case s.wordColumns != 0 || !order.standard() && (len(fields) == len(s.row) || order.complete()):
		return badInput(s.name, place, "the header %.80q does not fit the rows or is in an unknown order; name the columns frame,id,left,top,width,height,score", s.header)
	}
	s.named, s.indexed = order.complete(), len(fields) == len(s.row) && len(fields[0]) == 0
	s.log.notef("%s: skipped %s above the rows", s.name, count(s.titles, "line of words", "lines of words"))
	return nil
}

// spareColumns returns a bit for each column that a complete header names, and that means nothing to us.
func spareColumns(header [][]byte) (spare uint64) {
	order := readHeader(header)
	for column := range header {
		if order.complete() && !slices.Contains(order[:], column) && len(header) < shortColumns+smallestUsualEmbedding {
			spare |= 1 << column
		}
	}
	return spare
}

// checkCommas refuses a file whose extra columns are the decimals of its numbers.
func (s *boxScanner) checkCommas() error {
	if len(s.box) > motColumns && s.separator == ',' && s.marks.mark == 0 {
		return badInput(s.name, linePlace(s.firstLine), "the rows have %d columns and no decimal point; if commas also mark decimals, save the file with decimal points or with semicolons", len(s.box))
	}
	return nil
}
