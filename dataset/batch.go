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
	firstFrame, lastFrame int
	// perFrame has the number of detections in each of its frames.
	perFrame   frameCounts
	detections []tracker.Detection
	// final is set in the batch that holds the last row.
	final bool
	// skipped counts the detections that are to be left out, and blank the all-zero embeddings.
	skipped, blank int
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
	// hopeful is set if no survey has gone ahead. The carried rows have then been read, and belong to the next batch.
	hopeful bool
	carry   block
	carried int
}

func (l *loader) load(b *batch) error {
	if l.hopeful {
		return l.loadHopefully(b)
	}
	perFrame, first, last, rows := l.survey.perFrame, l.row, l.frame, 0
	for last < perFrame.last() && (rows == 0 || rows+perFrame.at(last+1) <= l.rowsInBatch) {
		last++
		rows += perFrame.at(last)
	}
	l.describe(b, last, rows)
	if l.survey.unsorted {
		return l.gather(b)
	}
	if err := l.readRows(first, rows, b); err != nil {
		return err
	}
	return l.decodeAll(b, first)
}

// describe makes b the batch of the next rows, which end with lastFrame.
func (l *loader) describe(b *batch, lastFrame, rows int) {
	b.firstFrame, b.lastFrame, b.perFrame = l.frame+1, lastFrame, l.survey.perFrame[l.frame+1:lastFrame+1]
	b.skipped, b.blank, b.detections = 0, 0, resize(b.detections, rows)
	l.frame, l.row = lastFrame, l.row+rows
	total, _ := l.boxes.shape()
	b.final = l.row == total
}

func (l *loader) decodeAll(b *batch, firstRow int) error {
	for i := range b.detections {
		if err := l.decode(b, i, firstRow+i, &b.detections[i]); err != nil {
			return err
		}
	}
	return nil
}

// gather collects a batch's rows from every block that has some.
func (l *loader) gather(b *batch) error {
	firstFrame := b.firstFrame
	l.slots = resize(l.slots, len(b.perFrame))
	next := 0
	for i := range l.slots {
		l.slots[i] = int32(next)
		next += b.perFrame.at(i)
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
	lead := b.boxes.lead(i)
	d.Box, d.Score, d.Class, d.Embedding = l.layout.box(lead), l.layout.scoreOf(lead), l.layout.classOf(lead), nil
	if !l.survey.classes.keeps(d.Class) {
		d.Box = tracker.Box{}
	}
	if !hasArea(d.Box) {
		b.skipped++
		return nil
	}
	if l.embeddingSize == 0 {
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
	carry := func(pair []byte) uint64 { return binary.NativeEndian.Uint64(pair)&exponents + ones }
	var carries uint64
	data := bytesOf(values)
	for ; len(data) >= 64; data = data[64:] {
		line := (*[64]byte)(data)
		carries |= carry(line[:]) | carry(line[8:]) | carry(line[16:]) | carry(line[24:]) | carry(line[32:]) | carry(line[40:]) | carry(line[48:]) | carry(line[56:])
	}
	for ; len(data) >= 4; data = data[4:] {
		carries |= uint64(binary.NativeEndian.Uint32(data))&exponents + ones
	}
	return carries&signs == 0
}
