package records

import (
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
)

// frames says which frame each row has.
type frames struct {
	column *column
	// byWord has the number at the end of each image's name.
	byWord map[uint64]float64
}

func (s *sheet) chooseFrames(v *videos) (f frames, err error) {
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
		images := slices.DeleteFunc(s.candidates(file), func(c *column) bool { return !format.IsImageFile(s.text(c.first)) })
		if len(images) == 0 {
			return f, input.Errorf(s.name, "", "no frame among the columns %s; name it with --columns frame=NAME, or add a column frame when you save the boxes", s.names())
		}
		f.column = images[0]
	}
	f.byWord = map[uint64]float64{}
	for _, rows := range v.rows {
		if err := s.numberImages(&f, rows); err != nil {
			return f, err
		}
	}
	return f, nil
}

// numberImages takes the frames of one video from names that differ only in the number at their end.
func (s *sheet) numberImages(f *frames, rows []int32) error {
	var first *string
	for _, row := range rows {
		c := f.column.at(int(row))
		name := s.text(c)
		if format.IsImageFile(name) {
			name = strings.TrimSuffix(name, path.Ext(name))
		}
		prefix := strings.TrimRight(name, "0123456789")
		number, err := strconv.ParseFloat(name[len(prefix):], 64)
		if !c.isWord() || err != nil || strings.HasSuffix(prefix, ":") || strings.HasSuffix(prefix, ".") {
			continue // the check of each row names it
		}
		if first == nil {
			first = &prefix
		} else if *first != prefix {
			return input.Errorf(s.name, s.place(int(row)), "the images %.80q and %.80q differ in more than their numbers; add a column video, or a column frame", s.text(f.column.at(int(rows[0]))), s.text(c))
		}
		f.byWord[c.bits()] = number
	}
	return nil
}

func (f *frames) of(row int) cell {
	c := f.column.at(row)
	if !c.isNumber() {
		if number, ok := f.byWord[c.bits()]; ok {
			return cell(number)
		}
	}
	return c
}
