package stream

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker"
)

const (
	// The marks let the reader notice a damaged frame, and find the next one.
	startMark, endMark = "rfstrack", "endframe"
	headerBytes        = 48
	// readBytes is the size of the input's buffer. A frame of any size passes through it in parts.
	readBytes = 256 << 10
)

// The flags of a frame.
const (
	flagScores = 1 << iota
	flagClasses
	flagCamera
	flagSkipped
	flagNumbered
	flagOriented
	flagPoints
	knownFlags = 1<<iota - 1
)

// The flags of an answer's status, beside those of the shapes.
const (
	statusRefused = 1 << iota
	statusWaiting
	statusMore
)

var le = binary.LittleEndian

// header is what stands before a frame's arrays.
type header struct {
	_                    [len(startMark)]byte
	Version, Flags       uint32
	Boxes, EmbeddingSize uint32
	// Length counts the bytes between the header and the end mark.
	Length  uint64
	Number  int64
	Elapsed float64
}

func (h *header) has(flag uint32) bool { return h.Flags&flag != 0 }

func (h *header) layout() layout {
	for _, l := range answerLayouts {
		if h.has(layouts[l].flag) {
			return l
		}
	}
	return xyxy
}

// count is n if the flag is set, and otherwise 0.
func (h *header) count(flag uint32, n int) int {
	if h.has(flag) {
		return n
	}
	return 0
}

func (h *header) check() error {
	switch {
	case h.Version != Version:
		return refusef("the frame is of version %d of the protocol, and this program speaks version %d", h.Version, Version)
	case h.Flags&^knownFlags != 0:
		return refusef("unknown flags %#x", h.Flags&^knownFlags)
	case h.has(flagOriented) && h.has(flagPoints):
		return refusef("the frame has the flags of both oriented boxes and points; expected at most one of them")
	case h.Boxes > maxBoxes:
		return refusef("%d boxes are past the limit of %d in one frame; apply non-maximum suppression", h.Boxes, maxBoxes)
	case h.EmbeddingSize > maxEmbeddingSize:
		return refusef("%d values are past the limit of %d for an embedding", h.EmbeddingSize, maxEmbeddingSize)
	}
	n := int(h.Boxes)
	doubles := layouts[h.layout()].numbers*n + h.count(flagScores, n) + h.count(flagClasses, n) + h.count(flagCamera, len(tracker.Affine{}))
	if want := 8*doubles + 4*n*int(h.EmbeddingSize); h.Length != uint64(want) {
		return refusef("the header gives a length of %d bytes, but its counts and flags need %d", h.Length, want)
	}
	return nil
}

type binaryCodec struct {
	in     *bufio.Reader
	out    io.Writer
	buffer []byte
	// messages counts the requests. After a refused one, lost is set until the next start mark.
	messages int
	lost     bool
}

// Binary returns the compact form of the protocol.
func Binary(in io.Reader, out io.Writer) Codec {
	return &binaryCodec{in: bufio.NewReaderSize(in, readBytes), out: out}
}

func (c *binaryCodec) place() string { return fmt.Sprintf("message %d", c.messages) }

func (c *binaryCodec) greet(delayed bool) error { return c.write(&answer{waiting: delayed}) }

func (c *binaryCodec) read(r *request) error {
	if c.lost {
		if err := c.findStart(); err != nil {
			return err
		}
	}
	if _, err := c.in.Peek(1); err != nil {
		return err
	}
	c.messages++
	err := c.readFrame(r)
	c.lost = err != nil
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		_, _ = c.in.Discard(c.in.Buffered())
		return refusef("the input ends inside the frame")
	}
	return err
}

// findStart drops everything before the next start mark. It trusts no length, which may be the very fault.
func (c *binaryCodec) findStart() error {
	for {
		ahead, err := c.in.Peek(max(len(startMark), c.in.Buffered()))
		if at := bytes.Index(ahead, []byte(startMark)); at >= 0 {
			_, err = c.in.Discard(at)
			return err
		}
		if err != nil {
			return err
		}
		_, _ = c.in.Discard(len(ahead) - len(startMark) + 1)
	}
}

func (c *binaryCodec) readFrame(r *request) error {
	if ok, err := c.startsWith(startMark); err != nil {
		return err
	} else if !ok {
		return refusef("expected a frame, which starts with the bytes %q", startMark)
	}
	ahead, err := c.in.Peek(headerBytes)
	if err != nil {
		return err
	}
	var h header
	_, _ = binary.Decode(ahead, le, &h) // it fails only on too few bytes
	if err := h.check(); err != nil {
		_, _ = c.in.Discard(len(startMark)) // a header that was cut short may hold the next frame's start
		return err
	}
	_, _ = c.in.Discard(headerBytes)
	if err := c.readArrays(&h, r); err != nil {
		return err
	}
	if ok, err := c.startsWith(endMark); err != nil {
		return err
	} else if !ok {
		return refusef("the frame does not end with the bytes %q after the length that its header gives", endMark)
	}
	_, err = c.in.Discard(len(endMark))
	return err
}

// startsWith waits for no more bytes than it needs to tell.
func (c *binaryCodec) startsWith(mark string) (bool, error) {
	for n := 1; ; n++ {
		ahead, err := c.in.Peek(n)
		if err != nil || ahead[n-1] != mark[n-1] || n == len(mark) {
			return string(ahead) == mark, err
		}
	}
}

func (c *binaryCodec) readArrays(h *header, r *request) (err error) {
	n, size := int(h.Boxes), int(h.EmbeddingSize)
	r.hasScores, r.hasClasses, r.hasCamera, r.hasEmbeddings = h.has(flagScores), h.has(flagClasses), h.has(flagCamera), size > 0
	r.skipped, r.numbered, r.number, r.elapsed = h.has(flagSkipped), h.has(flagNumbered), float64(h.Number), h.Elapsed
	r.layout = h.layout()
	r.boxes = buffer.Resized(r.boxes, layouts[r.layout].numbers*n)
	r.scores = buffer.Resized(r.scores, h.count(flagScores, n))
	r.classes = buffer.Resized(r.classes, h.count(flagClasses, n))
	r.camera = buffer.Resized(r.camera, h.count(flagCamera, len(tracker.Affine{})))
	for _, values := range [...][]float64{r.boxes, r.scores, r.classes, r.camera} {
		if err := binary.Read(c.in, le, values); err != nil {
			return err
		}
	}
	for i := range n {
		r.ends = append(r.ends, (i+1)*size)
	}
	r.embeddings = buffer.Resized(r.embeddings, n*size)
	return readSingles(c.in, r.embeddings)
}

// readSingles fills values straight from the reader's buffer, at 8 times the speed of binary.Read (BenchmarkReadSingles).
func readSingles(in *bufio.Reader, values []float32) error {
	for len(values) > 0 {
		n := min(len(values), max(1, in.Buffered()/4))
		data, err := in.Peek(4 * n)
		if err != nil {
			return err
		}
		for i := range values[:n] {
			values[i] = math.Float32frombits(le.Uint32(data[4*i:]))
		}
		values = values[n:]
		_, _ = in.Discard(len(data))
	}
	return nil
}

func (c *binaryCodec) write(a *answer) error {
	text, status := strings.Join(a.warnings, "\n"), layouts[a.layout].flag
	switch {
	case a.refusal != "":
		text, status = a.refusal, statusRefused
	case a.waiting:
		status = statusWaiting
	case a.more:
		status |= statusMore
	}
	b := c.buffer[:0]
	b = append(b, startMark...)
	for _, value := range [...]uint32{Version, status, uint32(len(a.tracks)), uint32(len(text))} {
		b = le.AppendUint32(b, value)
	}
	b = le.AppendUint64(b, uint64(a.frame))
	var place [5]float64
	for _, track := range a.tracks {
		for _, value := range [...]int{track.ID, track.Detection, track.Class} {
			b = le.AppendUint64(b, uint64(value))
		}
		for _, value := range a.layout.appendPlace(place[:0], &track) {
			b = le.AppendUint64(b, math.Float64bits(value))
		}
		b = le.AppendUint64(b, math.Float64bits(track.Existence))
	}
	b = append(b, text...)
	c.buffer = b
	_, err := c.out.Write(b)
	return err
}
