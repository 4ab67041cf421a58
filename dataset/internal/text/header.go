package text

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/rfstrack/rfstrack/dataset/internal/table"
)

// What else a header may name, after the columns above.
const (
	rightColumn = table.MOTColumns + iota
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
	table.FrameColumn:  "frame frameid frameidx frameindex framenumber frameno framenum fr fn",
	table.IDColumn:     "id trackid trackerid objectid objid targetid identity identitynumber track tid",
	table.LeftColumn:   "left bbleft bboxleft boxleft boundingboxleft x1 xmin xtl bboxx l",
	table.TopColumn:    "top bbtop bboxtop boxtop boundingboxtop y1 ymin ytl bboxy t",
	table.WidthColumn:  "width bbwidth bboxwidth boxwidth boundingboxwidth w bboxw",
	table.HeightColumn: "height bbheight bboxheight boxheight boundingboxheight h bboxh",
	table.ScoreColumn:  "score conf confidence confidencescore flag notignored consider active mark prob",
	table.ClassColumn:  "class classid cls category categoryid label labelid",
	bareXColumn:        "x",
	bareYColumn:        "y",
	rightColumn:        "right x2 xmax xbr",
	bottomColumn:       "bottom y2 ymax ybr",
	centreXColumn:      "cx xc xcenter xcentre centerx centrex",
	centreYColumn:      "cy yc ycenter ycentre centery centrey",
}

// columnOrder has, for each meaning, the first column that a header gives it, or -1.
type columnOrder [columnMeanings]int

func readHeader(fields [][]byte) (order columnOrder) {
	for meaning := range order {
		order[meaning] = -1
	}
	for column, field := range fields[:min(len(fields), 4*table.MOTColumns)] {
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
	if !order.has(table.LeftColumn) && !order.has(centreXColumn) {
		order[table.LeftColumn], order[table.TopColumn] = order[bareXColumn], order[bareYColumn]
	}
	order[bareXColumn], order[bareYColumn] = -1, -1
	return order
}

func (o *columnOrder) has(meanings ...int) bool {
	return !slices.ContainsFunc(meanings, func(meaning int) bool { return o[meaning] < 0 })
}

func (o *columnOrder) complete() bool {
	return o.has(table.FrameColumn) && (o.has(table.LeftColumn, table.TopColumn, table.WidthColumn, table.HeightColumn) ||
		o.has(table.LeftColumn, table.TopColumn, rightColumn, bottomColumn) || o.has(centreXColumn, centreYColumn, table.WidthColumn, table.HeightColumn))
}

// standard reports whether every named column is where MOTChallenge has it.
func (o *columnOrder) standard() bool {
	for meaning, column := range o {
		if column >= 0 && column != meaning && (meaning < table.MOTColumns || column <= table.ScoreColumn) {
			return false
		}
	}
	return true
}

func namesBoxColumns(fields [][]byte) bool {
	order := readHeader(fields)
	return order.complete() || len(fields) > table.HeightColumn
}

// rearrange writes row into dst as frame,id,left,top,width,height,score,class.
func (o *columnOrder) rearrange(dst, row []float64) []float64 {
	value := func(meaning int, otherwise float64) float64 {
		if o[meaning] < 0 {
			return otherwise
		}
		return row[o[meaning]]
	}
	width := value(table.WidthColumn, value(rightColumn, 0)-value(table.LeftColumn, 0))
	height := value(table.HeightColumn, value(bottomColumn, 0)-value(table.TopColumn, 0))
	left := value(table.LeftColumn, value(centreXColumn, 0)-width/2)
	top := value(table.TopColumn, value(centreYColumn, 0)-height/2)
	return append(dst[:0], value(table.FrameColumn, 0), value(table.IDColumn, -1), left, top, width, height, value(table.ScoreColumn, 1), value(table.ClassColumn, -1))
}

// unknownColumns returns a bit for each column that a complete header names, and that means nothing to us.
func unknownColumns(header [][]byte) (spare uint64) {
	order := readHeader(header)
	for column := range header {
		if order.complete() && !slices.Contains(order[:], column) && len(header) < table.ShortColumns+table.SmallestUsualEmbedding {
			spare |= 1 << column
		}
	}
	return spare
}
