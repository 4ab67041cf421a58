package pipeline

import (
	"github.com/rfstrack/rfstrack/internal/job/health"
	"github.com/rfstrack/rfstrack/tracker"
)

// heldScores keeps the detections' scores until their tracks come: for one frame, or offline for the whole video, in 4 bytes each.
type heldScores struct {
	// starts has the index of each held frame's first score.
	starts series[int]
	scores series[float32]
	// pastFrames and pastDetections count those that have been forgotten.
	pastFrames, pastDetections int
	association
}

func (h *heldScores) add(detections []tracker.Detection) {
	h.starts.add(h.scores.length)
	for i := range detections {
		h.scores.add(health.Score(detections[i].Score))
	}
	h.taken.grow(len(detections))
}

func (h *heldScores) forget() {
	h.pastFrames, h.pastDetections = h.pastFrames+h.starts.length, h.pastDetections+h.scores.length
	h.starts.length, h.scores.length = 0, 0
}

// take notes the next box in the association, and returns the score of its detection, if it has one.
func (h *heldScores) take(t *tracker.Track) float32 {
	if h.predicted.grow(1); t.Detection == 0 {
		h.predicted.set(h.predicted.length - 1)
		return 0
	}
	i := *h.starts.at(t.Frame - 1 - h.pastFrames) + t.Detection - 1
	h.taken.set(h.pastDetections + i)
	return *h.scores.at(i)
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
