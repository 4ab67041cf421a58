package records

import (
	"bytes"
	"hash/maphash"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
)

// The limits of a table. What is kept of it may take freeBytes, plus maxExpansion times the size of its file.
const (
	maxColumns   = 10_000
	maxRows      = 100_000_000
	maxWordBytes = 4096
	freeBytes    = 512 << 20
	maxExpansion = 20
)

// cell is a number, or a NaN whose low bits are 0 for an empty cell, and otherwise say which of the sheet's words it is.
type cell float64

const nanBits = 0x7ff8 << 48

var empty = cell(math.Float64frombits(nanBits))

func (c cell) isNumber() bool { return !math.IsNaN(float64(c)) }
func (c cell) bits() uint64   { return math.Float64bits(float64(c)) }
func (c cell) isEmpty() bool  { return c.bits() == nanBits }
func (c cell) isWord() bool   { return !c.isNumber() && !c.isEmpty() }
func (c cell) word() int      { return int(c.bits()-nanBits) - 1 }

// column is one of a table's columns. Only one that has a meaning keeps its cells.
type column struct {
	name string
	sense
	cells          table.List[cell]
	numbers, words int
	// first is the first cell that is not empty, and varies is set if another differs from it.
	first  cell
	varies bool
	// parts has the numbers of a list that is a box or a point, and lists has embeddings.
	parts []*column
	lists table.Ragged[float32]
	// listLength is that of the first list in the column.
	listLength int
	recent     recentWords
}

func (c *column) at(row int) cell {
	if c == nil {
		return empty
	}
	return c.cells.Get(row, empty)
}

func (c *column) isEmpty() bool { return c.numbers+c.words+c.listLength == 0 }

func (s *sheet) areEqual(c, other *column) bool {
	for row := range max(c.cells.Len(), other.cells.Len()) {
		if !s.same(c.at(row), other.at(row)) {
			return false
		}
	}
	return c.listLength+other.listLength == 0
}

// sheet is a table as it was written, whatever the kind of its file. Each column is filled in the order of its rows.
// A long one is mostly in the temporary file of its store.
type sheet struct {
	// name is what messages call the file, and kind what they call its container.
	name, kind string
	choices    choices
	columns    []*column
	byName     map[string]*column
	rows       int
	store      *table.Store
	// places has each row's line, and in JSON its record. placeOf puts them into words.
	places  table.List[[2]int32]
	placeOf func(row int, at [2]int32) string
	gaps    table.Gaps
	// positions stands in for a column of frames where the file has a list for each. listed counts these lists.
	positions *column
	listed    int
	// keyed is set if the positions are the keys of an object, and nested if one position covers several records that hold lists.
	keyed, nested bool
	worldZ        *column
	// hasRecordLists is set if columns were left out as too deeply nested.
	hasRecordLists bool
	// refused has the rows that could not be split into cells, and faults says why.
	refused  []int
	faults   []error
	warnings []string
	// keys has those of the examined columns that tell frames apart, and inFrame counts the rows by a hash of their cells.
	keys     []*column
	examined int
	inFrame  map[uint64]int

	words words
	// embedding is the memory in which one is narrowed.
	embedding []float32
	room      int64
	// err is a limit that the table is past. The cells that follow are dropped.
	err error
}

func newSheet(source *input.Source, chosen choices) *sheet {
	store := &table.Store{Held: table.HeldBytes / 4} // the columns grow by doubling, which takes up to four times their size
	s := &sheet{name: source.Name, choices: chosen, byName: map[string]*column{}, store: store, inFrame: map[uint64]int{}, room: freeBytes + maxExpansion*source.Size}
	s.places.Store, s.words.cells = s.store, map[string]cell{}
	return s
}

// place names a row for messages.
func (s *sheet) place(row int) string { return s.placeOf(row, s.places.Get(row, [2]int32{})) }

// take reports whether there is room for so many more bytes.
func (s *sheet) take(bytes int64) bool {
	if s.room -= bytes; s.room < 0 && s.err == nil {
		s.err = input.Errorf(s.name, "", "the table expands to more than the limit of %d times its file's size plus %d MB; split it, or save it without compression", maxExpansion, freeBytes>>20)
	}
	return s.err == nil
}

// column returns the column of a name, which it adds if it is new.
func (s *sheet) column(name []byte) *column {
	if c := s.byName[string(name)]; c != nil {
		return c
	}
	return s.addColumn(string(name))
}

func (s *sheet) addColumn(name string) *column {
	if s.err == nil && (len(s.columns) == maxColumns || len(name) > maxWordBytes) {
		s.err = input.Errorf(s.name, "", "the table is past the limit of %d columns with names of %d bytes; expected one row or record for each box", maxColumns, maxWordBytes)
	}
	if s.err != nil {
		return &column{}
	}
	c := &column{name: strings.ToValidUTF8(name, "?"), sense: s.choices.senseOf(name), first: empty}
	s.columns, s.byName[name] = append(s.columns, c), c
	return c
}

// set stores a cell. Where a record has a name twice, the last counts.
func (s *sheet) set(c *column, row int, value cell) {
	if value.isEmpty() {
		return
	}
	if c.numbers+c.words == 0 {
		c.first = value
	}
	if c.varies = c.varies || !s.same(value, c.first); value.isNumber() {
		c.numbers++
	} else {
		c.words++
	}
	if c.meaning != unknown && s.take(8*int64(row+1-c.cells.Len())) {
		c.cells.Store = s.store
		c.cells.Set(row, value, empty)
	}
}

// isKept reports whether a column's cells are of use. Of the others, the first serves to advise the user.
func (c *column) isKept() bool { return c.meaning != unknown || c.isEmpty() }

// takesWords reports whether a cell is a name even where it looks like a number, as the video "0001" does.
func (c *column) takesWords(written []byte) bool {
	const exactDigits = 15
	return c.meaning == video || c.meaning == file || c.meaning == individual || (c.meaning == id || c.meaning == prefixedID) && len(written) > exactDigits && !bytes.ContainsAny(written, ".eE")
}

func (s *sheet) setNumber(c *column, row int, value float64) {
	switch {
	case math.IsNaN(value):
	case c.takesWords(nil):
		s.set(c, row, s.wordCell(c, strconv.AppendFloat(nil, value, 'f', -1, 64)))
	default:
		s.set(c, row, cell(value))
	}
}

// setText stores a cell that may be a number, a word or a list, as Python prints them.
func (s *sheet) setText(c *column, row int, written []byte) {
	written = bytes.TrimSpace(written)
	if value, ok := text.ParseNumber(written); ok && !c.takesWords(written) {
		s.set(c, row, cell(value))
	} else if !isMissing(written) && !s.setNested(c, row, written) {
		s.set(c, row, s.wordCell(c, written))
	}
}

// isMissing reports whether a cell is how pandas, R or a database write that there is no value.
func isMissing(written []byte) bool {
	switch string(written) {
	case "", "nan", "NaN", "None", "null", "NULL", "NA", "<NA>", "N/A", "n/a", `\N`:
		return true
	}
	return false
}

const boxValues = 4

// setList stores a list of numbers.
func (s *sheet) setList(c *column, row int, values []float64) {
	if c.listLength == 0 {
		c.listLength = len(values)
	}
	switch {
	case len(values) == 0:
	case len(values) == 1 && !c.isList(): // an array of one, as a tensor's tolist gives it
		c.listLength = 0
		s.setNumber(c, row, values[0])
	case c.takes(len(values)):
		for len(c.parts) < len(values) {
			c.parts = append(c.parts, &column{name: c.name, sense: sense{meaning: bareX}})
		}
		for i, value := range values {
			s.setNumber(c.parts[i], row, value)
		}
	case c.meaning == embedding && len(values) > input.MaxEmbeddingSize:
		s.err = validate.TooWide(s.name, "column "+c.name, len(values))
	case c.meaning == embedding:
		s.setEmbedding(c, row, values)
	case c.meaning != unknown:
		s.set(c, row, s.wordCell(c, []byte("a list of "+strconv.Itoa(len(values)))))
	}
}

func (s *sheet) setEmbedding(c *column, row int, values []float64) {
	const endBytes = 8
	if row >= c.lists.Len() && s.take(int64(4*len(values)+endBytes*(row+1-c.lists.Len()))) {
		s.embedding = table.Narrowed(s.embedding, values)
		c.lists.Put(s.store, row, s.embedding)
	}
}

// endRow counts a row, and returns any limit that the table is past.
func (s *sheet) endRow() error {
	const placeBytes = 8
	if s.rows++; s.take(placeBytes) && s.rows > maxRows {
		s.err = tooManyRows(s.name)
	}
	return s.countInFrame(s.rows - 1)
}

// countInFrame counts a row by a hash of all that may be its frame or video, and returns any limit that the table is past.
// It spares reading the rest of a file with a crowded frame. One that it misses is found when the table is checked.
func (s *sheet) countInFrame(row int) error {
	for ; s.examined < len(s.columns); s.examined++ {
		if c := s.columns[s.examined]; c.isKey() {
			s.keys = append(s.keys, c)
		}
	}
	hash, hasFrame := s.positions.at(row).bits(), false
	for _, c := range s.keys {
		hash, hasFrame = maphash.Comparable(keySeed, [2]uint64{hash, s.hashOf(c.at(row))}), hasFrame || c.meaning == frame && !c.at(row).isEmpty()
	}
	if !hasFrame || s.err != nil {
		return s.err
	}
	if len(s.inFrame) > maxRows/input.MaxBoxesInFrame { // no table can fill so many frames
		clear(s.inFrame)
	}
	if s.inFrame[hash]++; s.inFrame[hash] > input.MaxBoxesInFrame {
		s.err = input.Errorf(s.name, s.place(row), "more than the limit of %d boxes in one frame; check which column is the frame, and apply non-maximum suppression", input.MaxBoxesInFrame)
	}
	return s.err
}

var keySeed = maphash.MakeSeed()

// isKey reports whether a column may tell frames apart.
func (c *column) isKey() bool { return c.meaning == frame || c.meaning == video || c.meaning == file }

func tooManyRows(file string) error {
	return input.Errorf(file, "", "the table has more than the limit of %d rows; split it by videos", maxRows)
}

// has reports whether some column has a meaning.
func (s *sheet) has(m meaning) bool {
	return slices.ContainsFunc(s.columns, func(c *column) bool { return c.meaning == m })
}
