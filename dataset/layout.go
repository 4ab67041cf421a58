package dataset

import (
	"errors"
	"fmt"
	"math"

	"github.com/rfstrack/rfstrack/tracker"
)

// The columns of BoxMOT's cache: frame, x1, y1, x2, y2, score, class.
const (
	boxMOTScoreColumn = 5
	boxMOTClassColumn = 6
	boxMOTColumns     = 7
)

const (
	// noClass is the class of a box from a file that has none.
	noClass = -1
	// shortColumns is the number of columns of a MOTChallenge row without its world coordinates.
	shortColumns = 7
	// smallestUsualEmbedding divides the size of nearly every embedding.
	smallestUsualEmbedding = 8
	// largestClass tells a class from a row's serial number or a time stamp.
	largestClass = 100_000
)

// layout says what the columns of a table of detections mean.
type layout struct {
	// corners is set for BoxMOT's order of columns, and not for MOTChallenge's.
	corners bool
	// score, class and embedding are the columns where these are or begin, or 0 for none.
	score, class, embedding int
}

// sample is the first rows of a table, by which its layout is chosen.
type sample struct {
	block
	rows int
}

// share returns the part of the rows for which test holds.
func (s *sample) share(test func(row []float64) bool) float64 {
	n := 0
	for row := range s.rows {
		if test(s.lead(row)) {
			n++
		}
	}
	return float64(n) / float64(s.rows)
}

func (s *sample) all(test func(row []float64) bool) bool { return s.share(test) == 1 }

func (s *sample) most(test func(row []float64) bool) bool { return s.share(test) > 0.5 }

// chooseLayout follows format, or where that is "" or auto, the content.
func chooseLayout(s *sample, format string) (layout, error) {
	if format == "" || format == auto {
		var err error
		if format, err = guessFormat(s); err != nil {
			return layout{}, err
		}
	}
	l := layout{score: scoreColumn}
	switch {
	case format == formatBoxMOT && s.columns != boxMOTColumns && s.columns != boxMOTColumns-1:
		return l, fmt.Errorf("the rows have %d columns; --format boxmot expects frame, x1, y1, x2, y2, score, class", s.columns)
	case format == formatBoxMOT:
		l = layout{corners: true, score: boxMOTScoreColumn}
		if s.columns == boxMOTColumns {
			l.class = boxMOTClassColumn
		}
	case s.columns < scoreColumn:
		return l, fmt.Errorf("the rows have %s; expected frame,id,left,top,width,height,score", count(s.columns, "column", "columns"))
	case s.columns == scoreColumn:
		l.score = 0
	case format == formatDeepSORT7 && s.columns > shortColumns:
		l.embedding = shortColumns
	default:
		if s.columns > motColumns {
			l.embedding = motColumns
		}
		if s.columns > classColumn && s.all(hasClass) {
			l.class = classColumn
		}
	}
	return l, nil
}

// hasClass reports whether the eighth column of a MOTChallenge row may be a class, and is not a world coordinate.
func hasClass(row []float64) bool {
	class := row[classColumn]
	return class >= 0 && class < largestClass && isWhole(class) && (len(row) <= zColumn || row[zColumn] == -1)
}

func guessFormat(s *sample) (string, error) {
	switch {
	case s.columns > motColumns:
		return guessEmbeddingStart(s)
	case s.columns != boxMOTColumns && s.columns != boxMOTColumns-1:
		return formatMOT, nil
	}
	mayBeCorners := s.most(func(row []float64) bool { return row[3] > row[1] && row[4] > row[2] }) &&
		s.most(func(row []float64) bool { return len(row) < boxMOTColumns || isWhole(row[boxMOTClassColumn]) })
	wholeID := func(row []float64) bool { return isWhole(row[idColumn]) }
	switch {
	case !mayBeCorners || s.most(func(row []float64) bool { return row[idColumn] == -1 && row[heightColumn] > 1 }):
		return formatMOT, nil
	case !s.most(wholeID) || s.all(func(row []float64) bool { return row[boxMOTScoreColumn] <= 1 }): // no box is one pixel high
		return formatBoxMOT, nil
	case !s.all(wholeID):
		return formatMOT, nil // whose reader names the row
	case !s.all(func(row []float64) bool { return isWhole(row[leftColumn]) }):
		return formatMOT, nil // x1 would have fractions as y1 has
	}
	return "", errors.New("the rows may be frame,id,left,top,width,height,score or frame,x1,y1,x2,y2,score,class; say which with --format mot or --format boxmot")
}

// guessEmbeddingStart tells whether columns 8 to 10 are world coordinates or the start of the embedding.
// Their values and the embedding's size each have a vote.
func guessEmbeddingStart(s *sample) (string, error) {
	if s.most(func(row []float64) bool { return row[zColumn] == -1 }) {
		return formatMOT, nil
	}
	var byValue, bySize string
	var largestOfThree, largestOfRest float64
	for row := range s.rows {
		for i, value := range s.tail(row, shortColumns) {
			if size := math.Abs(float64(value)); i < motColumns-shortColumns {
				largestOfThree = max(largestOfThree, size)
			} else {
				largestOfRest = max(largestOfRest, size)
			}
		}
	}
	first := [3]float64(s.lead(0)[shortColumns:])
	constant := s.all(func(row []float64) bool { return [3]float64(row[shortColumns:]) == first })
	switch {
	case largestOfThree > 4*largestOfRest && largestOfThree > 1:
		byValue = formatMOT
	case !constant || !isWhole(first[0]) || !isWhole(first[1]) || !isWhole(first[2]):
		byValue = formatDeepSORT7
	}
	switch {
	case (s.columns-motColumns)%smallestUsualEmbedding == 0:
		bySize = formatMOT
	case (s.columns-shortColumns)%smallestUsualEmbedding == 0:
		bySize = formatDeepSORT7
	}
	switch {
	case byValue == "" && bySize != "":
		return bySize, nil
	case byValue != "" && (bySize == "" || bySize == byValue):
		return byValue, nil
	}
	return "", fmt.Errorf("the embedding may have %d values after ten columns, or %d after seven; say which with --format mot or --format deepsort7",
		s.columns-motColumns, s.columns-shortColumns)
}

// The accessors below take one row each. They are apart so that they inline.

func (l *layout) box(row []float64) tracker.Box {
	if l.corners {
		return tracker.Box{Left: row[1], Top: row[2], Width: row[3] - row[1], Height: row[4] - row[2]}
	}
	return boxOf(row)
}

func (l *layout) scoreOf(row []float64) float64 {
	if l.score == 0 {
		return 1
	}
	return row[l.score]
}

func (l *layout) classOf(row []float64) int {
	if l.class == 0 {
		return noClass
	}
	return int(row[l.class])
}

func boxOf(row []float64) tracker.Box {
	return tracker.Box{Left: row[leftColumn], Top: row[topColumn], Width: row[widthColumn], Height: row[heightColumn]}
}

// check returns what is wrong with a row, other than its frame.
func (l *layout) check(row []float64) error {
	for column, value := range row {
		if value-value != 0 {
			return fmt.Errorf("column %d is %v; values must be finite, so mend or remove the row", column+1, value)
		}
	}
	switch {
	case !l.corners && !isWhole(row[idColumn]):
		return fmt.Errorf("the id %s is not a whole number; write -1, or if the columns are frame,x1,y1,x2,y2,score,class pass --format boxmot", show(row[idColumn]))
	case l.class > 0 && !(isWhole(row[l.class]) && math.Abs(row[l.class]) < largestClass):
		return fmt.Errorf("the class %s in column %d is not a small whole number", show(row[l.class]), l.class+1)
	}
	return nil
}

func within(box tracker.Box, limit float64) bool {
	return box.Left*box.Left+box.Top*box.Top+box.Width*box.Width+box.Height*box.Height <= limit*limit
}

func tooFar(limit float64) error {
	return fmt.Errorf("the box reaches past the limit of %g pixels; check the order of the columns", limit)
}

func hasArea(box tracker.Box) bool {
	const smallestSide = 1e-9 // below it, areas and their squares underflow
	return box.Width >= smallestSide && box.Height >= smallestSide
}
