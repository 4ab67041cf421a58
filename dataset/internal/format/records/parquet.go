package records

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	pq "github.com/parquet-go/parquet-go/format"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
)

const (
	parquetMagic   = "PAR1"
	damagedParquet = "the Parquet file is damaged or cut off; copy or save it again"
	// maxUnpackedBytes bounds a Parquet file in a zip, which has to be held in memory as it is not read from front to back.
	maxUnpackedBytes = 256 << 20
)

// leaf is a column of a Parquet file that holds values.
type leaf struct {
	*column
	parquet.LeafColumn
	chunk *parquet.FileColumnChunk
	// scale divides a decimal, and is 0 for any other type.
	scale  float64
	isHalf bool
	// tick is the unit of a timestamp, and 0 for any other type. isUTC is set if that has a time zone.
	tick  time.Duration
	isUTC bool
}

func (s *sheet) readParquet(source *input.Source, enough func() bool) (err error) {
	defer func() {
		if value := recover(); value != nil { // the library panics at some kinds of damage
			err = fmt.Errorf("%v", value)
		}
		err = input.Blame(err, s.name, "", damagedParquet)
	}()
	if source.IsSequential() {
		data, err := source.ReadAll(maxUnpackedBytes)
		if err != nil {
			return err
		}
		source = input.NewSource(source.Name, int64(len(data)), bytes.NewReader(data))
	}
	var footer pq.FileMetaData
	if err := readFooter(source, &footer); err != nil {
		return err
	}
	f, err := openSchema(&footer)
	if err != nil {
		return err
	}
	s.kind, s.placeOf = "Parquet", func(row int, _ [2]int32) string { return "row " + strconv.Itoa(row+1) }
	leaves, err := s.addLeaves(f, footer.RowGroups)
	if err != nil || enough() {
		return err
	}
	for i := range footer.RowGroups {
		if err := s.readGroup(source, &footer.RowGroups[i], leaves); err != nil {
			return err
		}
	}
	return nil
}

// readGroup reads the columns that tell frames apart first, and only as far as it has counted their rows.
// A few bytes can hold millions of rows, and so a crowded frame must be refused before the rest takes memory.
func (s *sheet) readGroup(source *input.Source, group *pq.RowGroup, leaves []leaf) error {
	end := s.rows + int(group.NumRows)
	var keys, others []*chunkReader
	for _, l := range leaves {
		if !l.isKept() || end == s.rows {
			continue
		}
		pages, err := newUnpacker(source, &group.Columns[l.ColumnIndex].MetaData)
		if err != nil {
			return err
		}
		r := &chunkReader{sheet: s, leaf: l, unpacker: pages, row: s.rows - 1, end: end}
		if l.isKey() {
			keys = append(keys, r)
		} else {
			others = append(others, r)
		}
	}
	for row := s.rows; row < end && len(keys) > 0; row++ {
		for _, r := range keys {
			if err := r.readBeyond(row); err != nil {
				return err
			}
		}
		if err := s.countInFrame(row); err != nil {
			return err
		}
	}
	for _, r := range append(keys, others...) {
		if err := r.finish(); err != nil {
			return err
		}
	}
	s.rows = end
	return nil
}

// addLeaves makes the columns, and refuses a file that claims more cells than there is room for.
func (s *sheet) addLeaves(f *parquet.File, groups []pq.RowGroup) (leaves []leaf, err error) {
	var rows, cells int64
	for _, group := range groups {
		if rows += group.NumRows; group.NumRows < 0 || group.NumRows > maxRows || rows > maxRows {
			return nil, tooManyRows(s.name)
		}
	}
	chunks := f.RowGroups()[0].ColumnChunks()
	for _, path := range f.Schema().Columns() {
		l := leaf{}
		l.LeafColumn, _ = f.Schema().Lookup(path...)
		l.chunk = chunks[l.ColumnIndex].(*parquet.FileColumnChunk)
		if at := slices.IndexFunc(path[1:], func(name string) bool { return name == "list" || name == "array" || name == "bag" }); at >= 0 && l.MaxRepetitionLevel > 0 {
			if l.MaxRepetitionLevel > 1 || len(path) > at+3 {
				s.hasRecordLists = true
				continue
			}
			path = path[:at+1]
		}
		if logical := l.Node.Type().LogicalType(); logical != nil {
			switch kind := logical.Value.(type) {
			case *pq.DecimalType:
				l.scale = math.Pow10(int(kind.Scale))
			case *pq.Float16Type:
				l.isHalf = true
			case *pq.TimestampType:
				l.tick, l.isUTC = kind.Unit.Value.Duration(), kind.IsAdjustedToUTC
			}
		}
		l.column = s.addColumn(strings.Join(path, "."))
		if leaves = append(leaves, l); l.isBoxList() && l.MaxRepetitionLevel > 0 {
			cells += boxValues * rows
		} else if l.meaning != unknown {
			cells += rows
		}
	}
	s.take(8 * cells)
	s.room += 8 * cells
	return leaves, s.err
}

// chunkReader stores one column of a group of rows.
type chunkReader struct {
	*sheet
	leaf     leaf
	unpacker *unpacker
	pages    *parquet.FilePages
	page     parquet.Page
	values   parquet.ValueReader // nil between pages
	batch    []parquet.Value
	ended    bool
	row, end int
	list     []float64
}

// readBeyond reads until a row is complete, or the column is of no further use.
func (r *chunkReader) readBeyond(row int) (err error) {
	if r.pages == nil {
		r.pages, r.batch = r.leaf.chunk.PagesFrom(r.unpacker), make([]parquet.Value, 1024)
	}
	for r.row <= row && !r.ended && err == nil && r.leaf.isKept() {
		if r.values == nil {
			err = r.nextPage()
			continue
		}
		var n int
		n, err = r.values.ReadValues(r.batch)
		if fault := r.add(r.batch[:n]); err == io.EOF { //nolint:errorlint // the library returns it bare
			parquet.Release(r.page)
			r.values, err = nil, fault
		} else if err = cmp.Or(fault, err); n == 0 && err == nil {
			err = io.ErrNoProgress
		}
	}
	return err
}

func (r *chunkReader) nextPage() (err error) {
	if r.page, err = r.pages.ReadPage(); err == nil {
		r.values = r.page.Values()
	} else if r.ended = err == io.EOF; r.ended { //nolint:errorlint // the library returns it bare
		if r.endList(); r.row != r.end-1 {
			return errors.New("a column has too few rows")
		}
		return r.err
	}
	return err
}

// finish reads the rest, and releases the column's pages.
func (r *chunkReader) finish() error {
	err := cmp.Or(r.readBeyond(r.end), r.pages.Close())
	*r = chunkReader{}
	return err
}

func (r *chunkReader) add(values []parquet.Value) error {
	for _, value := range values {
		if value.RepetitionLevel() == 0 {
			if r.endList(); r.row+1 == r.end {
				return errors.New("a column has too many rows")
			}
			r.row++
		} else if r.row < r.rows {
			return errors.New("a list has no start")
		}
		if r.leaf.MaxRepetitionLevel == 0 {
			r.setValue(value)
		} else if (!value.IsNull() || value.RepetitionLevel() > 0) && len(r.list) <= input.MaxEmbeddingSize {
			r.list = append(r.list, r.numberOf(value))
		}
	}
	return r.err
}

func (r *chunkReader) endList() {
	if len(r.list) > 0 {
		r.setList(r.leaf.column, r.row, r.list)
		r.list = r.list[:0]
	}
}

func (r *chunkReader) setValue(value parquet.Value) {
	c := r.leaf.column
	switch number := r.numberOf(value); {
	case value.IsNull() || !c.isKept():
	case (c.isTime() || c.meaning == top) && (r.leaf.tick > 0 || value.Kind() == parquet.Int96):
		r.setText(c, r.row, r.leaf.appendTime(nil, value))
	case value.Kind() == parquet.Int64 && math.Abs(number) >= 1e15:
		r.setText(c, r.row, strconv.AppendInt(nil, value.Int64(), 10))
	case math.IsNaN(number) && (value.Kind() == parquet.ByteArray || value.Kind() == parquet.FixedLenByteArray && !r.isNumeric()):
		r.setText(c, r.row, value.ByteArray())
	default:
		r.setNumber(c, r.row, number)
	}
}

// appendTime writes a timestamp as ISO 8601. Spark's have 96 bits: the nanoseconds of a day in UTC, and the Julian day.
func (l *leaf) appendTime(dst []byte, value parquet.Value) []byte {
	const julian1970, daySeconds = 2440588, 24 * 3600
	if value.Kind() == parquet.Int96 {
		words := value.Int96()
		return time.Unix((int64(words[2])-julian1970)*daySeconds, int64(words[1])<<32|int64(words[0])).UTC().AppendFormat(dst, time.RFC3339Nano)
	}
	ticks := int64(time.Second / l.tick)
	dst = time.Unix(value.Int64()/ticks, value.Int64()%ticks*int64(l.tick)).UTC().AppendFormat(dst, time.RFC3339Nano)
	if !l.isUTC {
		return bytes.TrimSuffix(dst, []byte("Z"))
	}
	return dst
}

func (r *chunkReader) isNumeric() bool { return r.leaf.isHalf || r.leaf.scale > 0 }

// numberOf returns NaN for a value that is no number.
func (r *chunkReader) numberOf(value parquet.Value) float64 {
	number := math.NaN()
	switch value.Kind() {
	case parquet.Boolean, parquet.Int64:
		number = float64(value.Int64())
	case parquet.Int32:
		number = float64(value.Int32())
	case parquet.Float:
		return float64(value.Float())
	case parquet.Double:
		return value.Double()
	case parquet.ByteArray, parquet.FixedLenByteArray:
		if data := value.ByteArray(); r.leaf.isHalf && len(data) == 2 {
			return float64(table.FromHalf(uint16(data[0]) | uint16(data[1])<<8))
		} else if r.leaf.scale > 0 && len(data) > 0 {
			number = float64(int8(data[0]))
			for _, digit := range data[1:] {
				number = 256*number + float64(digit)
			}
		}
	default:
	}
	return number / max(1, r.leaf.scale)
}
