package export

import (
	"bufio"
	"fmt"
	"reflect"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/rfstrack/rfstrack/dataset"
)

// The rows of a group are held in memory until it is full.
const parquetBatch, parquetGroup = 1 << 6, 1 << 16

// parquetSchema goes through a struct, as a parquet.Group would sort the columns by name.
func parquetSchema(s *Sequence) *parquet.Schema {
	var fields []reflect.StructField
	for i, name := range tableColumns(s) {
		var example any = 0.0
		switch own := strings.HasPrefix(name, "detection_"); {
		case name == "frame", name == "id", name == "class", name == "part_frame":
			example = int64(0)
		case name == "class_name", name == "name", name == "part":
			example, name = "", name+",optional,dict"
		case name == "detection", name == "part_detection":
			example = new(int64)
		case name == "time" && s.Clock == dataset.UTCClock:
			example, name = int64(0), name+",timestamp(microsecond:utc)"
		case name == "time" && s.Clock == dataset.LocalClock:
			example, name = int64(0), name+",timestamp(microsecond:local)"
		case own && detectedBits(s.Video.Shape) == 32:
			example = new(float32)
		case own, name == "score":
			example = new(float64)
		}
		fields = append(fields, reflect.StructField{Name: fmt.Sprint("Column", i), Type: reflect.TypeOf(example), Tag: reflect.StructTag(`parquet:"` + name + `"`)})
	}
	return parquet.NewSchema("parquetRow", parquet.SchemaOf(reflect.New(reflect.StructOf(fields)).Interface()))
}

// parquetEncoder gathers cells by column, which spares the library turning rows into columns.
type parquetEncoder struct {
	out      *parquet.GenericWriter[any]
	sequence *Sequence
	names    *classNames
	// Each column has room for a batch, of which rows%parquetBatch cells wait to be written. column is that of the next cell.
	columns      [][parquetBatch]parquet.Value
	rows, column int
	values       []float64
}

func newParquet(out *bufio.Writer, s *Sequence) encoder {
	// Without a version of its own, the file would name the library's, which not every build knows.
	w := parquet.NewGenericWriter[any](out, parquetSchema(s), parquet.Compression(&parquet.Snappy), parquet.CreatedBy("rfstrack", "1", "export"))
	return &parquetEncoder{
		out: w, sequence: s, columns: make([][parquetBatch]parquet.Value, len(w.ColumnWriters())),
		names: &classNames{spell: func(class int) string { return validText(s.Classes[class]) }},
	}
}

func (e *parquetEncoder) add(r *Row) error {
	shape, seen := e.sequence.Video.Shape, r.Detection != 0
	e.values, e.column = shape.AppendValues(e.values[:0], r.Box, r.Angle), 0
	e.required(parquet.Int64Value(int64(r.Frame)))
	e.required(parquet.Int64Value(int64(r.ID)))
	for _, value := range e.values {
		e.required(parquet.DoubleValue(value))
	}
	e.required(parquet.Int64Value(int64(r.Class)))
	e.optionalText(e.names.of(r.Class))
	e.required(parquet.DoubleValue(r.Existence))
	e.optional(parquet.Int64Value(int64(r.Source.Position)), seen)
	e.optional(parquet.DoubleValue(r.Source.Score), seen)
	for _, value := range r.Source.Values[:len(e.values)] {
		if detectedBits(shape) == 32 {
			e.optional(parquet.FloatValue(float32(value)), seen)
		} else {
			e.optional(parquet.DoubleValue(value), seen)
		}
	}
	if e.sequence.Named {
		e.optionalText(validText(r.Name))
	}
	if clock := e.sequence.Clock; clock == dataset.RelativeClock {
		e.required(parquet.DoubleValue(float64(microseconds(r.Moment.Seconds)) / 1e6))
	} else if clock != dataset.NoClock {
		e.required(parquet.Int64Value(microseconds(r.Moment.Seconds)))
	}
	if e.sequence.Joined {
		part := &r.Moment.Part
		e.optionalText(validText(part.Name))
		e.required(parquet.Int64Value(int64(part.Frame)))
		e.optional(parquet.Int64Value(int64(r.Source.Position-part.FirstPosition)), seen)
	}
	if e.rows++; e.rows%parquetBatch > 0 {
		return nil
	} else if err := e.writeBatch(parquetBatch); err != nil || e.rows%parquetGroup > 0 {
		return err
	}
	return e.out.Flush()
}

// required sets the next cell, in a column that cannot be null.
func (e *parquetEncoder) required(cell parquet.Value) {
	e.columns[e.column][uint(e.rows)%parquetBatch] = cell
	e.column++
}

func (e *parquetEncoder) optional(cell parquet.Value, present bool) {
	if present {
		e.required(cell.Level(0, 1, 0))
	} else {
		e.required(parquet.Value{})
	}
}

func (e *parquetEncoder) optionalText(text string) {
	e.optional(parquet.ByteArrayValue([]byte(text)), text != "")
}

func validText(text string) string { return strings.ToValidUTF8(text, "\ufffd") }

func (e *parquetEncoder) writeBatch(rows int) error {
	for i, w := range e.out.ColumnWriters() {
		if _, err := w.WriteRowValues(e.columns[i][:rows]); err != nil {
			return err
		}
	}
	return nil
}

func (e *parquetEncoder) finish() ([]string, error) {
	if err := e.writeBatch(e.rows % parquetBatch); err != nil {
		return nil, err
	}
	return nil, e.out.Close()
}
