package records

import (
	"errors"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/jsonstream"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
)

const expectedJSON = `expected a record for each box, such as {"frame": 1, "x1": 10, "y1": 20, "x2": 50, "y2": 90, "score": 0.9}, in one list or one on each line`

// otherElements starts the cell that stands for a list of something other than numbers.
const otherElements = "a list with "

// errEnough ends a reading that has seen what it needs.
var errEnough = errors.New("enough rows")

// jsonReader makes a row of each record. A record that holds a list of others, as a frame holds its boxes, gives each of them its values.
type jsonReader struct {
	*sheet
	enough    func() bool
	inherited []member
	// position counts the lists that hold boxes, from 1, or is the key of the present list. A key that is not whole is refused as any such frame is.
	position cell
	senses   map[string]sense
	// unnamed is the first list that a frame held without names for its values. It is an error if the file has no other boxes.
	unnamed error
	path    []byte
	values  []float64
}

type member struct {
	column *column
	value  jsonstream.Value
}

func (s *sheet) readJSON(source *input.Source, enough func() bool) error {
	d, err := jsonstream.Open(source)
	if err != nil {
		return err
	}
	r := &jsonReader{sheet: s, enough: enough, senses: map[string]sense{}}
	s.kind, s.positions = "JSON", &column{name: "(the position of its list)", sense: sense{frame, guessed}}
	s.placeOf = func(_ int, at [2]int32) string { return jsonstream.Place(int(at[0]), int(at[1])) }
	for line := 1; err == nil && d.Peek() != jsonstream.Missing; line++ {
		err = r.readLine(d, line)
	}
	if errors.Is(err, errEnough) {
		return nil
	} else if err != nil {
		return err
	}
	if s.rows == 0 && r.unnamed != nil {
		return r.unnamed
	} else if s.rows == 0 && len(s.columns) > 0 {
		s.warnings = append(s.warnings, "no box was found, only records with empty lists and the values "+s.names()+"; if these make a box, name them with --columns")
	}
	return d.End()
}

// readLine reads one value at the top of the file, which is all of it unless it has JSON lines.
func (r *jsonReader) readLine(d *jsonstream.Decoder, line int) error {
	r.position, r.listed = cell(line), max(r.listed, line)
	if d.Peek() != jsonstream.Array {
		value, err := d.Value()
		if err != nil {
			return err
		}
		return r.visit(value, 0)
	}
	element := 0
	return d.Each(func(value jsonstream.Value) error {
		element++
		if line > 1 {
			r.position = cell(line)
			return r.visit(value, 1)
		}
		// The file may be a list of frames, or the first line's list of boxes.
		if r.position = cell(line); value.Kind() == jsonstream.Array || r.holdsRecords(value) {
			r.position, r.listed = cell(element), element
		}
		return r.visit(value, 1)
	})
}

// isRecordList reports whether a value may be a list of boxes.
func isRecordList(value jsonstream.Value) bool {
	return value.Kind() == jsonstream.Array && (value.First().Kind() == jsonstream.Object || value.First().Kind() == jsonstream.Missing)
}

// holdsRecords reports whether a record is a frame or a video. A box may have lists too, such as of key points.
func (r *jsonReader) holdsRecords(record jsonstream.Value) bool {
	var hasList, hasRecords, hasObject bool
	for _, value := range record.All() {
		if isRecordList(value) {
			hasList, hasRecords = true, hasRecords || value.First().Kind() == jsonstream.Object
		}
		hasObject = hasObject || value.Kind() == jsonstream.Object
	}
	if !hasList || hasObject && !hasRecords {
		return false
	}
	for name, value := range record.All() {
		s := r.senseOf(name)
		isBox := s.isBoxList() && !isRecordList(value) || s.meaning == left || s.meaning == centreX || s.meaning == bareX || s.meaning == pointX && !hasRecords
		// A frame may have such as a crop_box beside its list of boxes.
		if isBox && (s.rank > guessed || (s.isCoordinate() || value.Len() == boxValues) && !r.holdsBoxes(record)) {
			return false
		}
	}
	return true
}

// holdsBoxes reports whether the first record in some list of a record has a name that only a box has.
func (r *jsonReader) holdsBoxes(record jsonstream.Value) bool {
	for _, list := range record.All() {
		for name := range list.First().All() {
			if s := r.senseOf(name); s.isBoxList() || s.meaning == width || s.meaning == right {
				return true
			}
		}
	}
	return false
}

func (r *jsonReader) senseOf(name []byte) sense {
	s, ok := r.senses[string(name)]
	if !ok {
		if s = r.choices.senseOf(string(name)); len(r.senses) < maxColumns && len(name) <= maxWordBytes {
			r.senses[string(name)] = s
		}
	}
	return s
}

func (r *jsonReader) visit(value jsonstream.Value, depth int) error {
	switch {
	case value.Kind() == jsonstream.Null:
		return nil
	case isRecordList(value):
		for _, element := range value.All() {
			if err := r.visit(element, depth+1); err != nil {
				return err
			}
		}
		return nil
	case value.Kind() != jsonstream.Object:
		return r.noNames(value)
	case r.holdsRecords(value):
		return r.visitHolder(value, depth)
	}
	for _, m := range r.inherited {
		r.setValue(m.column, m.value)
	}
	r.setMembers(value, r.path[:0])
	if depth > 0 {
		r.set(r.positions, r.rows, r.position)
	}
	line, record := value.Position()
	r.places.Append([2]int32{int32(line), int32(record)})
	if err := r.endRow(); err != nil || !r.enough() {
		return err
	}
	return errEnough
}

func (r *jsonReader) noNames(value jsonstream.Value) error {
	return input.Errorf(r.name, jsonstream.Place(value.Position()), "found %s, and no names for its values; %s", value, expectedJSON)
}

func (r *jsonReader) visitHolder(holder jsonstream.Value, depth int) error {
	outer := len(r.inherited)
	defer func() { r.inherited = r.inherited[:outer] }()
	lists := 0
	for name, value := range holder.All() {
		if kind := value.Kind(); kind != jsonstream.Array && kind != jsonstream.Object {
			r.inherited = append(r.inherited, member{r.holderColumn(name), value})
		}
	}
	if r.err != nil {
		return r.err
	}
	for name, value := range holder.All() {
		number, isFrame := text.ParseNumber(name) // {"1": [...], "2": [...]}
		if value.Len() == 0 {
			continue
		} else if isFrame {
			r.keyed, r.position = true, cell(number)
		} else if !isRecordList(value) {
			if r.unnamed == nil && (value.First().Kind() == jsonstream.Array || value.Kind() == jsonstream.Array && value.Len() >= boxValues) {
				r.unnamed = r.noNames(value)
			}
			continue
		} else if lists++; lists > 1 {
			return input.Errorf(r.name, jsonstream.Place(holder.Position()), "the record has several lists of records, such as %q; %s", name, expectedJSON)
		}
		r.nested = r.nested || value.Len() > 1 && r.holdsRecords(value.First())
		if err := r.visit(value, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// holderColumn returns the column for a value of a frame or a video, whose id, name and size are not those of its boxes.
func (r *jsonReader) holderColumn(name []byte) *column {
	key := string(append([]byte("\x00"), name...))
	if r.err != nil {
		return &column{}
	}
	if r.byName[key] == nil {
		switch s := r.choices.senseOf(string(name)); {
		case s.rank != named && (s.meaning == width || s.meaning == height || s.meaning == className || s.meaning == id && s.rank < plain-2):
			r.byName[key] = r.column(append([]byte("image_"), name...))
		default:
			r.byName[key] = r.column(name)
		}
	}
	return r.byName[key]
}

func (r *jsonReader) setMembers(record jsonstream.Value, prefix []byte) {
	for name, value := range record.All() {
		path := append(prefix, name...) //nolint:gocritic // each member reuses the memory after the prefix
		if cap(path) > cap(r.path) {
			r.path = path
		}
		if value.Kind() == jsonstream.Object {
			r.setMembers(value, append(path, '.'))
		} else if c := r.column(path); c.isKept() {
			r.setValue(c, value)
		}
	}
}

func (r *jsonReader) setValue(c *column, value jsonstream.Value) {
	switch value.Kind() {
	case jsonstream.Number, jsonstream.String, jsonstream.Bool:
		r.setText(c, r.rows, value.Bytes())
	case jsonstream.Array:
		if value.Len() == 1 && value.First().Kind() == jsonstream.Array { // a tensor of one row
			value = value.First()
		}
		r.values = r.values[:0]
		if other, ok := r.addNumbers(value, c.meaning == outline); ok {
			r.setList(c, r.rows, r.values)
		} else {
			r.set(c, r.rows, r.wordCell(c, []byte(otherElements+other.Kind().String())))
		}
	default:
	}
}

// addNumbers appends those of a list to values, and with flatten those of the lists in it. It fails with the first element that is something else.
func (r *jsonReader) addNumbers(list jsonstream.Value, flatten bool) (other jsonstream.Value, ok bool) {
	for _, element := range list.All() {
		if number, isNumber := element.Float(); isNumber || element.IsAbsent() {
			r.values = append(r.values, number)
		} else if !flatten || element.Kind() != jsonstream.Array {
			return element, false
		} else if other, ok := r.addNumbers(element, false); !ok {
			return other, false
		}
	}
	return other, true
}
