package annotation

import (
	"fmt"
	"math"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/jsonstream"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/tracker"
)

// OpenJSON returns a decoder at the start of the input.
func OpenJSON(in *format.Input) (*jsonstream.Decoder, error) {
	s, err := in.Open()
	if err != nil {
		return nil, err
	}
	return jsonstream.Open(s)
}

// OnRecord returns a visitor of JSON records that gives read's error the record's place.
func OnRecord(file string, read func(jsonstream.Value) error) func(jsonstream.Value) error {
	return func(record jsonstream.Value) error {
		var err error
		if record.Kind() != jsonstream.Object {
			err = fmt.Errorf("expected an object, found %s", record)
		} else if err = read(record); err == nil {
			return nil
		}
		return input.Errorf(file, jsonstream.Place(record.Position()), "%v", err)
	}
}

// NewBox returns a box at the record's place, with its score if it has one.
func NewBox(record jsonstream.Value) (b Box, err error) {
	line, number := record.Position()
	b = Box{Line: int32(line), Record: int32(number), ID: validate.NoID}
	if score := record.Get("score", "confidence", "conf"); !score.IsAbsent() {
		b.HasScore = true
		b.Score, err = Number(score, "the score")
	}
	return b, err
}

// Number returns a finite number, which may be in quotes. The name is for the error.
func Number(value jsonstream.Value, name string) (float64, error) {
	number, ok := value.Float()
	if value.Kind() == jsonstream.String {
		number, ok = text.ParseNumber(value.Bytes())
	}
	switch {
	case value.Kind() == jsonstream.Missing:
		return 0, fmt.Errorf("%s is missing", name)
	case !ok || math.IsNaN(number) || math.IsInf(number, 0):
		return 0, fmt.Errorf("%s is %s; expected a finite number", name, value)
	}
	return number, nil
}

// Key returns an id as it is written. It is empty if the value is absent.
func Key(value jsonstream.Value, name string) ([]byte, error) {
	switch value.Kind() {
	case jsonstream.Missing, jsonstream.Null:
		return nil, nil
	case jsonstream.Number, jsonstream.String:
		return value.Bytes(), nil
	default:
		return nil, fmt.Errorf("%s is %s; expected a number or text", name, value)
	}
}

// IsTrue reports whether a flag is set, as true or 1, in quotes or not.
func IsTrue(flag jsonstream.Value) bool {
	switch string(flag.Bytes()) {
	case "true", "True", "1", "1.0":
		return true
	}
	return false
}

// Size returns the width and height that an object states, or zeros.
func Size(object jsonstream.Value) tracker.Video {
	width, _ := Number(object.Get("width"), "")
	height, _ := Number(object.Get("height"), "")
	return ImageSize(width, height)
}

// ImageSize returns zeros for a size that no image has.
func ImageSize(width, height float64) tracker.Video {
	if min(width, height) >= 1 && max(width, height) <= input.MaxCoordinate {
		return tracker.Video{Width: width, Height: height}
	}
	return tracker.Video{}
}
