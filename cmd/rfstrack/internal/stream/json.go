package stream

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
)

type jsonCodec struct {
	lines  lines
	parser parser
	out    *json.Encoder
	tracks []jsonTrack
	places []float64
}

// JSON returns the form of the protocol with a line of JSON for each frame.
func JSON(in io.Reader, out io.Writer) Codec {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return &jsonCodec{lines: lines{in: bufio.NewReaderSize(in, readBytes)}, out: encoder, tracks: []jsonTrack{}}
}

func (c *jsonCodec) place() string { return fmt.Sprintf("line %d", c.lines.number) }

// greet writes nothing, so that the answers pair with the frames line by line.
func (c *jsonCodec) greet(bool) error { return nil }

func (c *jsonCodec) read(r *request) error {
	line, err := c.lines.next()
	if err != nil {
		return err
	}
	if err := c.parser.parse(line, r); err != nil {
		return refusal{err}
	}
	return nil
}

type jsonAnswer struct {
	Version  int         `json:"version"`
	Frame    int         `json:"frame"`
	Tracks   []jsonTrack `json:"tracks"`
	Warnings []string    `json:"warnings,omitempty"`
	More     bool        `json:"more,omitempty"`
}

type jsonTrack struct {
	ID        int       `json:"id"`
	Corners   []float64 `json:"xyxy,omitempty"`
	Oriented  []float64 `json:"xywhr,omitempty"`
	Point     []float64 `json:"xy,omitempty"`
	Class     int       `json:"class"`
	Existence float64   `json:"existence"`
	Detection *int      `json:"detection"`
}

// jsonNotice is an answer without a frame.
type jsonNotice struct {
	Version int    `json:"version"`
	Error   string `json:"error,omitempty"`
	Waiting bool   `json:"waiting,omitempty"`
}

func (c *jsonCodec) write(a *answer) error {
	if a.refusal != "" || a.waiting {
		return c.out.Encode(jsonNotice{Version, a.refusal, a.waiting})
	}
	c.tracks, c.places = c.tracks[:0], c.places[:0]
	for i := range a.tracks {
		track := &a.tracks[i]
		written := jsonTrack{ID: track.ID, Class: track.Class, Existence: track.Existence}
		start := len(c.places)
		c.places = a.layout.appendPlace(c.places, track)
		switch a.layout {
		case xywhr:
			written.Oriented = c.places[start:]
		case xy:
			written.Point = c.places[start:]
		default:
			written.Corners = c.places[start:]
		}
		if track.Detection != noDetection {
			written.Detection = &track.Detection
		}
		c.tracks = append(c.tracks, written)
	}
	return c.out.Encode(jsonAnswer{Version, a.frame, c.tracks, a.warnings, a.more})
}
