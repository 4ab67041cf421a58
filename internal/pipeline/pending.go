package pipeline

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/internal/spool"
	"github.com/rfstrack/rfstrack/tracker"
)

var le = binary.LittleEndian

// pending keeps the detections of each frame until its tracks come: at once, after a delay or at the video's end.
// It is a queue with a record for each frame, and its memory does not depend on how many wait.
type pending struct {
	shape tracker.Shape
	// sources is set if a record has each detection's position and values after its score, for the exports that name them.
	sources bool
	// added counts the frames so far, and frame is the one that the queue has been advanced to.
	added, frame int
	// current is the record of frame, and first the number of detections before it.
	current []byte
	first   int
	// The records after current are in unread, then in written, and last in newest, which is all that an online tracker needs.
	// The spools change places when unread is used up, so that under a delay their files do not grow either.
	unread, written spool.Spool
	newest          []byte
	reader          bufio.Reader
	// inUnread counts the records that reader has yet to give, and inWritten those in written.
	inUnread, inWritten int
	length              [4]byte
}

// size is that of one detection in a record.
func (p *pending) size() int {
	if p.sources {
		return 16 + 8*len(p.shape.Columns())
	}
	return 8
}

// add takes the next frame's detections, and their places in the input.
func (p *pending) add(detections []tracker.Detection, positions []int) {
	if p.added > p.frame {
		p.written.Append(le.AppendUint32(p.length[:0], uint32(len(p.newest))))
		p.written.Append(p.newest)
		p.inWritten++
	}
	record := p.newest[:0]
	for i := range detections {
		d := &detections[i]
		if record = le.AppendUint64(record, math.Float64bits(d.Score)); p.sources {
			record = le.AppendUint64(record, uint64(positions[i]))
			var source export.Detection
			for _, value := range p.shape.AppendValues(source.Values[:0], d.Box, d.Angle) {
				record = le.AppendUint64(record, math.Float64bits(value))
			}
		}
	}
	p.added, p.newest = p.added+1, record
}

// advance makes a frame that has been added the current one, and forgets those before it.
func (p *pending) advance(frame int) error {
	for p.frame < frame {
		p.first += len(p.current) / p.size()
		if p.frame++; p.frame == p.added {
			p.current, p.newest = p.newest, p.current
		} else if err := p.read(); err != nil {
			return fmt.Errorf("cannot read a temporary file: %w", err)
		}
	}
	return nil
}

func (p *pending) read() error {
	if p.inUnread == 0 {
		_ = p.unread.Close() // it is only a temporary file
		p.unread, p.written, p.inUnread, p.inWritten = p.written, spool.Spool{}, p.inWritten, 0
		p.reader.Reset(p.unread.Reader())
	}
	p.inUnread--
	if _, err := io.ReadFull(&p.reader, p.length[:]); err != nil {
		return err
	}
	p.current = buffer.Resized(p.current, int(le.Uint32(p.length[:])))
	_, err := io.ReadFull(&p.reader, p.current)
	return err
}

// score is that of a detection of the current frame, from 0.
func (p *pending) score(i int) float64 {
	return math.Float64frombits(le.Uint64(p.current[i*p.size():]))
}

// source is a detection of the current frame, from 0. It needs sources.
func (p *pending) source(i int) export.Detection {
	record := p.current[i*p.size():]
	d := export.Detection{Score: p.score(i), Position: int(le.Uint64(record[8:]))}
	for k := range p.shape.Columns() {
		d.Values[k] = math.Float64frombits(le.Uint64(record[16+8*k:]))
	}
	return d
}

func (p *pending) close() error { return errors.Join(p.unread.Close(), p.written.Close()) }
