package records

import (
	"cmp"
	"fmt"
	"path"
	"sort"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
)

// frames says which frame each row has.
type frames struct {
	column *column
	// numbers is nil unless the column names images. It then has the number at the end of each name.
	numbers *column
	byTime  bool
	// counted has, with byTime, the rows of one video where the time changes, and their frames. latest is the one last asked for.
	counted []countedFrame
	latest  int
}

type countedFrame struct{ row, frame int32 }

func (s *sheet) chooseFrames(v *videos, times *column) (f frames, err error) {
	if f.column, err = s.number(frame); err != nil {
		return f, err
	}
	if f.column != nil && f.column.isNumeric() {
		return f, nil
	}
	if f.column == nil && s.positions != nil && s.positions.numbers == s.rows && (s.listed > 1 || s.keyed) {
		return frames{column: s.positions}, nil
	}
	if f.column == nil {
		if f.column = s.imageColumn(); f.column == nil && times != nil {
			return frames{column: times, byTime: true}, nil
		} else if f.column == nil {
			return f, s.noFrame()
		}
	}
	for i := range v.rows {
		if err := s.checkImages(f.column, &v.rows[i]); err != nil {
			return f, err
		}
	}
	f.numbers = s.numberImages(f.column)
	return f, nil
}

func (s *sheet) noFrame() error {
	return input.Errorf(s.name, "", "no frame among the columns %s; name it with --columns frame=NAME, or add a column frame when you save the boxes", s.names())
}

// imageColumn returns the first column that names images, or nil.
func (s *sheet) imageColumn() *column {
	for _, c := range s.candidates(file) {
		if format.IsImageFile(s.text(c.first)) {
			return c
		}
	}
	return nil
}

// splitImageName returns the number at the end of a name, unless that is part of a time or a fraction.
func splitImageName(name string) (prefix string, number float64, ok bool) {
	if format.IsImageFile(name) {
		name = strings.TrimSuffix(name, path.Ext(name))
	}
	prefix = strings.TrimRight(name, "0123456789")
	number, err := strconv.ParseFloat(name[len(prefix):], 64)
	return prefix, number, err == nil && !strings.HasSuffix(prefix, ":") && !strings.HasSuffix(prefix, ".")
}

// checkImages refuses a video whose images' names differ in more than the number at their end.
func (s *sheet) checkImages(images *column, rows *rowSet) error {
	var first *string
	last := empty
	for row := range rows.all() {
		c := images.at(row)
		if !c.isWord() || c.bits() == last.bits() {
			continue
		}
		last = c
		switch prefix, _, ok := splitImageName(s.text(c)); {
		case !ok: // the check of each row names it
		case first == nil:
			first = &prefix
		case *first != prefix:
			return input.Errorf(s.name, s.place(row), "the images %.80q and %.80q differ in more than their numbers; add a column video, or a column frame", s.text(images.at(rows.at(0))), s.text(c))
		}
	}
	return nil
}

// numberImages returns a column like that of the images, with the number in place of each name that has one.
func (s *sheet) numberImages(images *column) *column {
	numbers, last, value := &column{cells: table.List[cell]{Store: s.store}}, empty, empty
	for row := range s.rows {
		if c := images.at(row); c.bits() != last.bits() {
			last, value = c, c
			if _, number, ok := splitImageName(s.text(c)); ok && c.isWord() {
				value = cell(number)
			}
		}
		numbers.cells.Append(value)
	}
	return numbers
}

func (f *frames) of(row int) cell {
	switch i := f.latest; {
	case f.counted == nil:
		return cmp.Or(f.numbers, f.column).at(row)
	case row < int(f.counted[i].row) || i+1 < len(f.counted) && row >= int(f.counted[i+1].row):
		f.latest = sort.Search(len(f.counted), func(i int) bool { return int(f.counted[i].row) > row }) - 1
	}
	return cell(f.counted[f.latest].frame)
}

// countsLists reports whether a row's frame is the position of its list, as the file states none.
func (p *part) countsLists() bool { return p.frames.column == p.positions && !p.keyed }

// doubtPositions returns a warning if the lists are counted as frames, and the file suggests other frames.
func (p *part) doubtPositions() string {
	switch {
	case !p.countsLists():
		return ""
	case p.nested:
		return "each outer list or record is read as one frame, but holds several lists of boxes; if those are the frames, give each its number under the name frame"
	case len(p.videos.names) > 1:
		return "the frames count the lists of the whole file, and do not start again with each video; give each box or list its frame, or save a file for each video"
	}
	images := p.imageColumn()
	if images == nil {
		return ""
	}
	// Images may count from 0 or from 1, but all in the same way.
	var fromZero, fromOne bool
	for row := range p.own.all() {
		name, position := p.text(images.at(row)), float64(p.frames.of(row))
		_, number, ok := splitImageName(name)
		if !ok {
			continue
		}
		if number == position && !fromZero {
			fromOne = true
		} else if fromZero = number == position-1 && !fromOne; !fromZero {
			return fmt.Sprintf("the frames count the lists, so the image %.80q is frame %s; if the numbers in the names are the frames, pass %s",
				name, input.Show(position), advice(frame, images.name))
		}
	}
	return ""
}
