package review

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// tracks is a solution with what is needed to look things up in it. It never changes, and so needs no lock.
type tracks struct {
	*pipeline.Solution
	given    []hints.Row
	revision int
	expected float64
	// rows has for each detection 1 more than its place in Tracks, or 0.
	rows []int32
	// least and most are the corners of what the tracks span.
	least, most metrics.Box
}

func newTracks(solution *pipeline.Solution, given []hints.Row, revision int) *tracks {
	t := &tracks{Solution: solution, given: given, revision: revision}
	detections := 0
	for i := range t.Tracks {
		box := t.Tracks[i].Box
		if detections = max(detections, t.Tracks[i].Detection); i == 0 {
			t.least, t.most = box, box
		}
		t.least = metrics.Box{Left: min(t.least.Left, box.Left), Top: min(t.least.Top, box.Top)}
		t.most = metrics.Box{Left: max(t.most.Left, box.Left+box.Width), Top: max(t.most.Top, box.Top+box.Height)}
	}
	t.rows = make([]int32, detections)
	for i := range t.Tracks {
		if d := t.Tracks[i].Detection; d > 0 {
			t.rows[d-1] = int32(i + 1)
		}
	}
	for _, doubt := range t.Doubts {
		t.expected += doubt.Probability
	}
	return t
}

// of returns the box of the track that took a detection, or nil.
func (t *tracks) of(detection int) *tracker.Track {
	if detection < 0 || detection >= len(t.rows) || t.rows[detection] == 0 {
		return nil
	}
	return &t.Tracks[t.rows[detection]-1]
}

// detected is a detection of a track.
type detected struct{ frame, number int }

// detections returns those of a track, in order.
func (t *tracks) detections(id int) (all []detected) {
	for i := range t.Tracks {
		if row := &t.Tracks[i]; row.ID == id && row.Detection > 0 {
			all = append(all, detected{row.Frame, row.Detection - 1})
		}
	}
	return all
}

// replay returns the frames from first to last.
func (t *tracks) replay(first, last int) report.Replay {
	place := func(frame int) int {
		i, _ := slices.BinarySearchFunc(t.Tracks, frame, func(row tracker.Track, frame int) int { return row.Frame - frame })
		return i
	}
	rows := t.Tracks[place(first):place(last+1)]
	r := report.Replay{
		Results: make([]metrics.Row, len(rows)), Similarity: metrics.Similarity{Shape: t.Video.Shape},
		Frames: t.Frames, Width: t.Video.Width, Height: t.Video.Height, FrameRate: t.Video.FrameRate,
		Predicted: map[report.BoxKey]bool{}, Names: map[int]string{}, Classes: map[int64]string{},
	}
	for i := range rows {
		row := &rows[i]
		r.Results[i] = metrics.Row{Frame: row.Frame, ID: int64(row.ID), Box: row.Box, Angle: row.Angle}
		if row.Detection == 0 {
			r.Predicted[report.BoxKey{Frame: row.Frame, ID: int64(row.ID)}] = true
		}
		if row.Name != "" {
			r.Names[row.ID] = row.Name
		}
		if len(t.ClassNames) > 1 {
			r.Classes[int64(row.ID)] = t.ClassNames[row.Class]
		}
	}
	return r
}

// shown is a replay as the page takes it.
type shown struct {
	Revision int `json:"revision"`
	// SizeKnown says that a picture of any size is to be scaled to the replay's.
	SizeKnown bool            `json:"sizeKnown"`
	Packed    json.RawMessage `json:"packed"`
}

func (t *tracks) sizeKnown() bool { return t.Video.Width > 0 && t.Video.Height > 0 }

func (t *tracks) show(name string, r report.Replay) (shown, error) {
	packed, err := report.Pack(name, r)
	return shown{t.revision, t.sizeKnown(), packed}, err
}

func (t *tracks) showAll(name string) (shown, error) {
	r := t.replay(1, t.Frames)
	for _, d := range t.Doubts {
		r.Doubts = append(r.Doubts, report.Doubt{Frame: d.Frame, ID: int64(d.ID), Other: int64(d.OtherID), Probability: d.Probability})
	}
	return t.show(name, r)
}

// moment is one side of a question: a detection, which is its replay's first, and the frames to play around it.
type moment struct {
	shown
	Detection int `json:"detection"`
	// ID is that of its track in the replay, or 0.
	ID    int `json:"id"`
	Frame int `json:"frame"`
	From  int `json:"from"`
	To    int `json:"to"`
}

func (t *tracks) moment(name string, s tracker.Sighting) (m moment, err error) {
	const seconds, leastFrames, mostFrames = 1.2, 3, 150
	reach := min(max(int(math.Round(seconds*cmp.Or(t.Video.FrameRate, count.AssumedRate))), leastFrames), mostFrames)
	m = moment{Detection: s.Number, Frame: s.Frame, From: max(s.Frame-reach, 1), To: min(s.Frame+reach, t.Frames)}
	if row := t.of(s.Number); row != nil {
		m.ID = row.ID
	}
	r := t.replay(m.From, m.To)
	r.Detections = []report.Detection{{Frame: s.Frame, Box: s.Box, Angle: s.Angle, Fate: report.Taken}}
	if !t.sizeKnown() { // a replay's scene then spans its boxes, and both sides need the same
		r.Detections = append(r.Detections, report.Detection{Frame: s.Frame, Box: t.least}, report.Detection{Frame: s.Frame, Box: t.most})
	}
	m.shown, err = t.show(name, r)
	return m, err
}
