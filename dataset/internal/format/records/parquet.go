package records

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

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
	// scale divides a decimal, and is 0 for any other type.
	scale  float64
	isHalf bool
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
	if err := checkFooter(source); err != nil {
		return err
	}
	f, err := parquet.OpenFile(source, source.Size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return err
	}
	s.kind, s.place = "Parquet", func(row int) string { return "row " + strconv.Itoa(row+1) }
	leaves, err := s.addLeaves(f)
	if err != nil || enough() {
		return err
	}
	for i, group := range f.RowGroups() {
		rows, chunks := int(group.NumRows()), group.ColumnChunks()
		for _, l := range leaves {
			if !l.isKept() || rows == 0 {
				continue
			}
			if err := checkPages(source, &f.Metadata().RowGroups[i].Columns[l.ColumnIndex].MetaData); err != nil {
				return err
			}
			if err := s.readChunk(l, chunks[l.ColumnIndex], rows); err != nil {
				return err
			}
		}
		s.rows += rows
	}
	return nil
}

// addLeaves makes the columns, and refuses a file that claims more cells than there is room for.
func (s *sheet) addLeaves(f *parquet.File) (leaves []leaf, err error) {
	var rows, cells int64
	for _, group := range f.RowGroups() {
		if rows += group.NumRows(); group.NumRows() < 0 || group.NumRows() > maxRows || rows > maxRows {
			return nil, tooManyRows(s.name)
		}
	}
	for _, path := range f.Schema().Columns() {
		l := leaf{}
		l.LeafColumn, _ = f.Schema().Lookup(path...)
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

func (s *sheet) readChunk(l leaf, chunk parquet.ColumnChunk, rows int) error {
	pages := chunk.Pages()
	defer pages.Close()
	r := chunkReader{sheet: s, leaf: l, row: s.rows - 1, end: s.rows + rows}
	values := make([]parquet.Value, 1024)
	for {
		page, err := pages.ReadPage()
		if err == io.EOF { //nolint:errorlint // the library returns it bare
			break
		} else if err != nil {
			return err
		}
		for reader := page.Values(); err == nil; {
			var n int
			if n, err = reader.ReadValues(values); n == 0 && err == nil {
				err = io.ErrNoProgress
			}
			if fault := r.add(values[:n]); fault != nil {
				err = fault
			}
		}
		parquet.Release(page)
		if err != io.EOF { //nolint:errorlint // the library returns it bare
			return err
		}
		if !l.isKept() {
			return nil
		}
	}
	if r.endList(); r.row != r.end-1 {
		return errors.New("a column has too few rows")
	}
	return s.err
}

// chunkReader stores one column of a group of rows.
type chunkReader struct {
	*sheet
	leaf     leaf
	row, end int
	list     []float64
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
	case value.Kind() == parquet.Int64 && math.Abs(number) >= 1e15:
		r.setText(c, r.row, strconv.AppendInt(nil, value.Int64(), 10))
	case math.IsNaN(number) && (value.Kind() == parquet.ByteArray || value.Kind() == parquet.FixedLenByteArray && !r.isNumeric()):
		r.setText(c, r.row, value.ByteArray())
	default:
		r.setNumber(c, r.row, number)
	}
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
