package tracker

import (
	"fmt"
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/offline"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// identities is what a tracker keeps to decide who is who, and what it found.
type identities struct {
	roster roster
	// hints and detections count those so far.
	hints, detections int
	numbers           []int
	// solved is nil until the identities are decided, and result empty until all tracks have their ids.
	solved *offline.Solved
	result offline.Result
	err    error
}

func (t *Tracker) limitObjects(objects int) {
	if t.recorder != nil {
		t.recorder.Objects = objects
	}
	if !t.config.offline {
		t.roster = roster{limit: objects, appearance: t.filter.appearance}
	}
}

func checkNumbers(frame Frame) error {
	if frame.Numbers != nil && len(frame.Numbers) != len(frame.Detections) {
		return fmt.Errorf("there are %d numbers for %d detections", len(frame.Numbers), len(frame.Detections))
	}
	for i, number := range frame.Numbers {
		if number < 0 || number > math.MaxInt32 {
			return fmt.Errorf("detection %d: the number %d is not from 0 to %d", i+1, number, math.MaxInt32)
		}
	}
	return nil
}

// record hands a frame, in the filter's coordinates, to the offline stages.
func (t *Tracker) record(frame Frame, seconds float64, found result) {
	if frame.Numbers == nil {
		t.numbers = t.numbers[:0]
		for i := range frame.Detections {
			t.numbers = append(t.numbers, t.identities.detections+i)
		}
		frame.Numbers = t.numbers
	}
	t.identities.detections += len(frame.Detections)
	recorded := offline.Frame{Seconds: seconds, Camera: found.camera, Associated: found.associated, Estimates: found.estimates, Density: t.filter.density, Numbers: frame.Numbers}
	if t.hints > 0 && found.associated != nil && len(found.associated.Measurements) < len(frame.Detections) {
		recorded.Ignored = t.ignored(frame, found.associated.Measurements)
	}
	t.recorder.Record(&t.filter.now, &recorded)
}

// ignored returns the hinted detections that were too weak for the filter, or duplicates to it.
func (t *Tracker) ignored(frame Frame, measured []rfs.Measurement) (all []rfs.Measurement) {
	const confidence = 0.1
	seen := make([]bool, 1+len(frame.Detections))
	for i := range measured {
		seen[measured[i].Detection] = true
	}
	for i, d := range frame.Detections {
		place := int32(i + 1)
		if !seen[place] && t.recorder.Hinted(int32(frame.Numbers[i])) {
			m := rfs.Measurement{Box: d.Box, Angle: d.Angle, Class: d.Class, Detection: place, Score: confidence, Confidence: confidence, Crowding: 1}
			m.Value[0], m.Value[1] = geom.Centre(d.Box)
			m.Box.Width, m.Box.Height = max(m.Box.Width, rfs.MinSize), max(m.Box.Height, rfs.MinSize)
			all = append(all, m)
		}
	}
	return all
}
