package dataset

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/tracker"
)

const (
	// batchBytes keeps a batch in the cache of the core that read it, until the tracker has used it.
	batchBytes = 256 << 10
	// handedBatchBytes is larger, since passing a batch to another core has its price.
	handedBatchBytes = 1 << 20
)

// gatheredBatchBytes bounds the memory for a file that is not sorted by frame. Each batch may read all of the file.
var gatheredBatchBytes = 96 << 20

// batch holds the detections of some consecutive frames, in order of frame and then of row.
type batch struct {
	lastFrame  int
	detections []tracker.Detection
	// blank counts the all-zero embeddings.
	blank int
	// boxes and embeddings are the memory behind the detections of a sorted file, and gathered of another.
	boxes, embeddings block
	gathered          []float32
}

// loader fills one batch after another.
type loader struct {
	*detections
	survey *survey
	log    *journal
	// rowsInBatch is exceeded only by a batch of one frame.
	rowsInBatch int
	// frame and row are the last frame and the number of rows that have been loaded.
	frame, row int
	slots      []int32
}

func (l *loader) done() bool { return l.frame >= l.survey.perFrame.last() }

func (l *loader) load(b *batch) error {
	firstFrame, firstRow, rows := l.frame+1, l.row, 0
	for !l.done() && (rows == 0 || rows+l.survey.perFrame.at(l.frame+1) <= l.rowsInBatch) {
		l.frame++
		rows += l.survey.perFrame.at(l.frame)
	}
	l.row += rows
	b.lastFrame, b.blank, b.detections = l.frame, 0, resize(b.detections, rows)
	if l.survey.unsorted {
		return l.gather(b, firstFrame)
	}
	if err := l.readRows(firstRow, rows, b); err != nil {
		return err
	}
	for i := range b.detections {
		if err := l.decode(b, i, firstRow+i, &b.detections[i]); err != nil {
			return err
		}
	}
	return nil
}

// gather collects a batch's rows from every block that has some.
func (l *loader) gather(b *batch, firstFrame int) error {
	l.slots = resize(l.slots, b.lastFrame-firstFrame+1)
	next := 0
	for i := range l.slots {
		l.slots[i] = int32(next)
		next += l.survey.perFrame.at(firstFrame + i)
	}
	clear(b.detections)
	b.gathered = resize(b.gathered, len(b.detections)*l.embeddingSize)
	for _, part := range l.survey.spans {
		if part.highFrame < firstFrame || part.lowFrame > b.lastFrame {
			continue
		}
		if err := l.readRows(part.first, part.rows, b); err != nil {
			return err
		}
		for i := range part.rows {
			frame := int(b.boxes.lead(i)[frameColumn]) + l.survey.numbering.shift()
			if frame < firstFrame || frame > b.lastFrame {
				continue
			}
			slot := int(l.slots[frame-firstFrame])
			l.slots[frame-firstFrame]++
			if slot >= len(b.detections) {
				return l.changed()
			}
			d := &b.detections[slot]
			if err := l.decode(b, i, part.first+i, d); err != nil {
				return err
			}
			if size := l.embeddingSize; d.Embedding != nil {
				d.Embedding = append(b.gathered[slot*size:slot*size:(slot+1)*size], d.Embedding...)
			}
		}
	}
	return nil
}

func (l *loader) readRows(first, count int, b *batch) error {
	if err := l.boxes.read(first, count, &b.boxes); err != nil || l.embeddings == nil {
		return err
	}
	return l.embeddings.read(first, count, &b.embeddings)
}

// decode makes d of the i-th row in b's blocks, which is the file's given row. A detection to be skipped gets no area.
func (l *loader) decode(b *batch, i, row int, d *tracker.Detection) error {
	if *d = l.layout.decode(b.boxes.lead(i)); !l.survey.classes.keeps(d.Class) {
		d.Box = tracker.Box{}
	}
	if l.embeddingSize == 0 || !hasArea(d.Box) {
		return nil
	}
	from := l.boxes
	if l.embeddings == nil {
		d.Embedding = b.boxes.tail(i, l.layout.embedding)
	} else {
		d.Embedding, from = b.embeddings.tail(i, 0), l.embeddings
	}
	switch {
	case !allFinite(d.Embedding):
		at := slices.IndexFunc(d.Embedding, func(value float32) bool { return value-value != 0 })
		cause := fmt.Sprintf("value [%d] of the embedding is %v", at, d.Embedding[at])
		if math.IsInf(float64(d.Embedding[at]), 0) {
			cause += " or too large for a float32"
		}
		return l.log.tolerate(badInput(l.embeddingsName(), from.place(row), "%s; values must be finite, so write zeros where appearance is unknown", cause))
	case !slices.ContainsFunc(d.Embedding, func(value float32) bool { return value != 0 }):
		d.Embedding = nil
		b.blank++
	}
	return nil
}

// allFinite looks at two values in each operation: adding one to an exponent carries into the sign only if it is all ones.
func allFinite(values []float32) bool {
	const exponents, ones, signs = 0x7f800000_7f800000, 0x00800000_00800000, 0x80000000_80000000
	pair := binary.NativeEndian.Uint64
	var carries uint64
	data := bytesOf(values)
	for ; len(data) >= 64; data = data[64:] {
		carries |= (pair(data)&exponents + ones) | (pair(data[8:])&exponents + ones) | (pair(data[16:])&exponents + ones) | (pair(data[24:])&exponents + ones) |
			(pair(data[32:])&exponents + ones) | (pair(data[40:])&exponents + ones) | (pair(data[48:])&exponents + ones) | (pair(data[56:])&exponents + ones)
	}
	for ; len(data) >= 4; data = data[4:] {
		carries |= uint64(binary.NativeEndian.Uint32(data))&exponents + ones
	}
	return carries&signs == 0
}

// readAhead loads batches on another core while the caller tracks.
type readAhead struct {
	free   chan *batch
	loaded chan loadResult
}

type loadResult struct {
	batch    *batch
	err      error
	panicked any
}

func startReadAhead(l *loader) *readAhead {
	const batches = 2
	r := &readAhead{free: make(chan *batch, batches), loaded: make(chan loadResult, batches+1)}
	for range batches {
		r.free <- &batch{}
	}
	go func() {
		defer close(r.loaded)
		defer func() {
			if cause := recover(); cause != nil { // a worker survives a panic only on the goroutine of its sequence
				r.loaded <- loadResult{panicked: cause}
			}
		}()
		for b := range r.free {
			err := l.load(b)
			if r.loaded <- (loadResult{batch: b, err: err}); err != nil || l.done() {
				return
			}
		}
	}()
	return r
}

// exchange takes back the batch that the caller has used, if any, and returns the next.
func (r *readAhead) exchange(used *batch) (*batch, error) {
	if used != nil {
		r.free <- used
	}
	result := <-r.loaded
	if result.panicked != nil {
		panic(result.panicked)
	}
	return result.batch, result.err
}

// stop returns once the files are no longer being read.
func (r *readAhead) stop() {
	close(r.free)
	for range r.loaded { //nolint:revive // drained until the goroutine ends
	}
}
