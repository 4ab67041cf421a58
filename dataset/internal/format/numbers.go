package format

import (
	"math"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/npy"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
)

// sampledArrayRows is how many rows of an array decide its format. Text is in memory, so all of its rows do.
const sampledArrayRows = 256

// Numbers is detections as a bare table, in text or a .npy file. Several formats differ only in what its columns mean.
type Numbers struct {
	Table  table.Table
	Sample table.Sample
	// Container is "text" or ".npy".
	Container string

	in *Input
}

// Numbers reads the input as a bare table, once for all formats.
func (in *Input) Numbers() (*Numbers, error) {
	if in.numbers != nil {
		return in.numbers, nil
	}
	n, sampled := &Numbers{Container: "text", in: in}, math.MaxInt
	isArray, err := in.Is(npy.IsArray)
	if isArray {
		n.Container, sampled = ".npy", sampledArrayRows
		n.Table, err = npy.Open(in.Source)
	} else if err == nil {
		n.Table, err = text.ReadDetections(in.Source, in.FrameOffset, in.Log)
	}
	if err != nil {
		return nil, err
	}
	in.numbers = n
	n.Sample = table.NewSample(n.Table, sampled)
	return n, n.Sample.Err
}

// OnNumbers makes a format's Recognise or Read of a function that takes the input as a bare table.
func OnNumbers[T any](use func(*Numbers, *Input) (T, error)) func(*Input) (T, error) {
	return func(in *Input) (none T, err error) {
		n, err := in.Numbers()
		if err != nil {
			return none, err
		}
		result, err := use(n, in)
		if n.Sample.Err != nil {
			return none, n.Sample.Err
		}
		return result, err
	}
}

// Errorf blames the table's first row.
func (n *Numbers) Errorf(format string, args ...any) error {
	return input.Errorf(n.in.Name, n.Table.Place(0), format, args...)
}

// As returns the table as detections of the given kind and layout.
func (n *Numbers) As(kind string, layout table.Layout) *Detections {
	if array, ok := n.Table.(*npy.Array); ok && array.IsFloat16() {
		n.in.Log.Warnf("%s is float16, which rounds frames above 2048 and boxes to a pixel or more; save it as float32", n.in.Name)
	}
	n.Sample = table.Sample{Err: n.Sample.Err} // it may hold megabytes of embeddings
	found := &Detections{Kind: kind, Boxes: n.Table, Layout: layout}
	if parsed, ok := n.Table.(*table.Memory); ok && parsed.Gaps != nil {
		found.Position = parsed.Gaps.Position
	}
	return found
}
