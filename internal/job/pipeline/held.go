package pipeline

import (
	"github.com/rfstrack/rfstrack/internal/job/export"
	"github.com/rfstrack/rfstrack/internal/job/health"
	"github.com/rfstrack/rfstrack/tracker"
)

// heldDetections keeps what is needed of the detections until their tracks come: for one frame, or offline for the whole video.
// That is 4 bytes for each, and 32 more if an export names them.
type heldDetections struct {
	detailed bool
	// starts has the index of each held frame's first detection.
	starts  series[int]
	scores  series[float32]
	details series[export.Detection]
	// pastFrames and pastDetections count those that have been forgotten.
	pastFrames, pastDetections int
	association
}

func (h *heldDetections) add(detections []tracker.Detection, positions []int) {
	h.starts.add(h.scores.length)
	for i := range detections {
		d := &detections[i]
		h.scores.add(health.Score(d.Score))
		if b := &d.Box; h.detailed {
			h.details.add(export.Detection{Position: positions[i], Score: d.Score, Box: [4]float32{float32(b.Left), float32(b.Top), float32(b.Width), float32(b.Height)}})
		}
	}
	h.taken.grow(len(detections))
}

func (h *heldDetections) forget() {
	h.pastFrames, h.pastDetections = h.pastFrames+h.starts.length, h.pastDetections+h.scores.length
	h.starts.length, h.scores.length, h.details.length = 0, 0, 0
}

// take marks a track's detection, and returns what is held of it. That is nothing for a predicted box.
func (h *heldDetections) take(t *tracker.Track) (score float32, detail *export.Detection) {
	if h.predicted.grow(1); t.Detection == 0 {
		h.predicted.set(h.predicted.length - 1)
		return 0, nil
	}
	i := *h.starts.at(t.Frame - 1 - h.pastFrames) + t.Detection - 1
	h.taken.set(h.pastDetections + i)
	if h.detailed {
		detail = h.details.at(i)
	}
	return *h.scores.at(i), detail
}

const chunkLength = 1 << 10

// series is a list in chunks, since a slice of millions would be in memory twice whenever it grew.
type series[T any] struct {
	chunks []*[chunkLength]T
	length int
}

func (s *series[T]) at(i int) *T { return &s.chunks[uint(i)/chunkLength][uint(i)%chunkLength] }

func (s *series[T]) add(value T) {
	if s.length == len(s.chunks)*chunkLength {
		s.chunks = append(s.chunks, new([chunkLength]T))
	}
	*s.at(s.length) = value
	s.length++
}
