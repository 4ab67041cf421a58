package records

import (
	"cmp"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
)

// Parts is one table that is saved as several files. It leaves those without a header to the other formats, as one text.
var Parts = format.Format{
	Recognise:  recogniseParts,
	Contents:   contents,
	Detections: format.Reader[*format.Detections]{Read: readDetections},
	Tracks:     format.Reader[*validate.Tracks]{Read: readTracks},
}

// eachPart visits the parts that are not empty, until visit returns errEnough.
func eachPart(in *format.Input, visit func(part *format.Input, isTable bool) error) error {
	err := format.WalkParts(in, func(name string, file *input.Source) error {
		part := &format.Input{Path: name, Name: file.Name, Source: file, Columns: in.Columns, Log: &input.Log{}}
		isTable, err := recognise(part)
		isBinary, _ := part.Is(func(head, extension string) bool { return input.IsBinary(head) || extension == ".parquet" })
		if start, _ := part.Start(); err != nil || !isBinary && strings.TrimSpace(start) == "" {
			return err
		}
		return visit(part, isTable)
	})
	if err == errEnough { //nolint:errorlint // it is returned bare
		return nil
	}
	return err
}

func recogniseParts(in *format.Input) (hasNames bool, err error) {
	if ok, err := format.IsParts(in); !ok {
		return false, err
	}
	err = eachPart(in, func(part *format.Input, isTable bool) error {
		hasNames = isTable || input.Extension(part.Path) == ".parquet"
		return errEnough
	})
	if err != nil || hasNames {
		return hasNames, err
	}
	return false, format.JoinParts(in)
}

// fillFromParts reads each part as a sheet, and appends it to that of the table.
func fillFromParts(in *format.Input, enough func(*sheet) bool) (*sheet, error) {
	chosen, _ := parseChoices(in.Columns)
	s := newSheet(input.NewSource(in.Name, 0, nil), chosen)
	var firstRows []int
	var places []func(int, [2]int32) string
	s.placeOf = func(row int, at [2]int32) string {
		i, _ := slices.BinarySearch(firstRows, row+1)
		return places[i-1](row-firstRows[i-1], at)
	}
	return s, eachPart(in, func(part *format.Input, isTable bool) error {
		if !isTable {
			return input.Errorf(part.Name, "", "this part of the table is damaged, or has no header that names its columns; save the table again, as Parquet or with a header in every part")
		}
		own, err := fill(part, enough)
		if err != nil {
			return err
		}
		defer own.store.Close()
		name, place := part.Path, own.placeOf
		firstRows, places = append(firstRows, s.rows), append(places, func(row int, at [2]int32) string { return name + ", " + place(row, at) })
		own.addPartitions(path.Dir(name))
		s.room += maxExpansion * part.Source.Size
		s.append(own, name)
		err = cmp.Or(own.store.Err(), own.err, s.err)
		if err == nil && (enough(s) || len(s.faults) > input.MostProblems) {
			return errEnough
		}
		return err
	})
}

// addPartitions makes a column of each folder key=value, unless the file has it too.
func (s *sheet) addPartitions(dir string) {
	unescape := func(written string) string {
		plain, _ := url.PathUnescape(written)
		return cmp.Or(plain, written)
	}
	for folder := range strings.SplitSeq(dir, "/") {
		key, value, _ := strings.Cut(folder, "=")
		if !format.IsPartition(folder) || s.byName[unescape(key)] != nil {
			continue
		}
		c := s.addColumn(unescape(key))
		if value != "__HIVE_DEFAULT_PARTITION__" && s.rows > 0 {
			s.setText(c, 0, []byte(unescape(value)))
		}
		for row := 1; row < s.rows; row++ {
			s.set(c, row, c.first)
		}
	}
}

// append adds the rows of a part. Columns are matched by name, and those of one name by their order.
func (s *sheet) append(part *sheet, name string) {
	taken := map[string]bool{}
	for _, from := range part.columns {
		key := strings.ToLower(from.name)
		for taken[key] {
			key += "\x00"
		}
		to := s.byName[key]
		if taken[key] = true; to == nil {
			to = s.addColumn(key)
			to.name, to.sense = from.name, from.sense
		}
		if s.appendCells(to, from, part); from == part.worldZ {
			s.worldZ = to
		}
	}
	for _, row := range part.refused {
		s.refused = append(s.refused, s.rows+row)
	}
	for _, warning := range part.warnings {
		s.warnings = append(s.warnings, name+": "+warning)
	}
	s.kind, s.faults, s.hasRecordLists = part.kind, append(s.faults, part.faults...), s.hasRecordLists || part.hasRecordLists
	emptyRows := s.gaps.Position(s.rows) - s.rows
	for row := 0; row < part.rows && s.err == nil; row++ {
		s.gaps.Note(s.rows, emptyRows+part.gaps.Position(row)-row)
		s.places.Append(part.places.Get(row, [2]int32{}))
		_ = s.endRow() // the sheet keeps the error
	}
}

func (s *sheet) appendCells(to, from *column, part *sheet) {
	set := func(row int, value cell) {
		if value.isWord() {
			value = s.wordCell(to, []byte(part.text(value)))
		}
		s.set(to, s.rows+row, value)
	}
	if from.meaning == unknown { // only its first cell was kept
		set(0, from.first)
	}
	for row := range from.cells.Len() {
		set(row, from.at(row))
	}
	for row := range from.lists.Len() {
		if list := from.lists.Get(row); s.take(int64(4 * len(list))) {
			to.lists.Put(s.store, s.rows+row, list)
		}
	}
	to.listLength = cmp.Or(to.listLength, from.listLength)
	for i, value := range from.parts {
		if i == len(to.parts) {
			to.parts = append(to.parts, &column{name: value.name, sense: value.sense})
		}
		s.appendCells(to.parts[i], value, part)
	}
}
