//go:build linux

package main

import (
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/scoring"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// A perturbed copy lacks the share dropped of the detections, and the others are shifted by a deviation of jitter
// times their sides. That is far under a detector's own error, but tips the close decisions either way.
const dropped, jitter = 0.001, 0.002

// recording is a sequence as the tracker gets it, with its ground truth.
type recording struct {
	video  tracker.Video
	frames []tracker.Frame
	truth  *dataset.Truth
}

// perturbed prints each dataset's mean HOTA over perturbed copies, which are the same in every run: in each mode, or
// with the settings that are given. It measures the tracker that bench was built with, so two versions take two builds.
func (b *bench) perturbed(args []string) error {
	trackers, columns := modes, []string(nil)
	if n := slices.IndexFunc(args, func(arg string) bool { return !strings.Contains(arg, "=") }); n > 0 {
		trackers, args = []configuration{{"HOTA", strings.Join(args[:n], " ")}}, args[n:]
	}
	for _, c := range trackers {
		columns = append(columns, c.name, "standard error")
	}
	return printTable(args, columns, func(data string) (row []float64, err error) {
		recordings, err := readRecordings(data)
		if err != nil {
			return nil, err
		}
		for _, c := range trackers {
			scores := make([]float64, b.runs)
			for run := range scores {
				var all metrics.Counts
				for i, r := range recordings {
					counts, err := r.perturb(rand.New(rand.NewPCG(uint64(run), uint64(i)))).score(c.settings, nil)
					if err != nil {
						return nil, err
					}
					all = all.Add(counts)
				}
				scores[run] = all.Scores().HOTA
			}
			row = append(row, stat.Mean(scores, nil), stat.StdErr(stat.StdDev(scores, nil), float64(b.runs)))
		}
		return row, nil
	})
}

func readRecordings(dir string) (all []recording, err error) {
	found, err := findDataset(dir)
	if err != nil {
		return nil, err
	}
	defer found.Close()
	all = make([]recording, len(found.Sequences))
	for i, sequence := range found.Sequences {
		if err := dataset.Stream(found.FS, sequence, dataset.Options{}, all[i].read); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (r *recording) read(reader *dataset.Reader) error {
	r.video = reader.Video
	for {
		frame, err := reader.Next()
		if errors.Is(err, io.EOF) {
			r.truth, err = reader.ReadTruth()
			return err
		} else if err != nil {
			return err
		}
		frame.Detections = slices.Clone(frame.Detections)
		for i := range frame.Detections {
			frame.Detections[i].Embedding = slices.Clone(frame.Detections[i].Embedding)
		}
		if frame.Camera != nil {
			frame.Camera = new(*frame.Camera)
		}
		r.frames = append(r.frames, frame)
	}
}

func (r recording) perturb(random *rand.Rand) recording {
	r.frames = slices.Clone(r.frames)
	for i, frame := range r.frames {
		kept := make([]tracker.Detection, 0, len(frame.Detections))
		for _, d := range frame.Detections {
			d.Box.Left += jitter * d.Box.Width * random.NormFloat64()
			d.Box.Top += jitter * d.Box.Height * random.NormFloat64()
			if random.Float64() >= dropped {
				kept = append(kept, d)
			}
		}
		r.frames[i].Detections = kept
	}
	return r
}

// track returns the rows of a new tracker, which prepare sees first unless it is nil.
func (r recording) track(pairs string, prepare func(*tracker.Tracker) error) ([]metrics.Row, error) {
	values := map[string]string{}
	for pair := range strings.FieldsSeq(pairs) {
		key, value, _ := strings.Cut(pair, "=")
		values[key] = value
	}
	settings, err := tracker.NewSettings(values)
	if err != nil {
		return nil, err
	}
	filter, err := tracker.New(settings, r.video)
	if err == nil && prepare != nil {
		err = prepare(filter)
	}
	if err != nil {
		return nil, err
	}
	results := make([]metrics.Row, 0, len(r.truth.Rows))
	add := func(tracks []tracker.Track) {
		for _, t := range tracks {
			results = append(results, metrics.Row{Frame: t.Frame, ID: int64(t.ID), Box: t.Box, Angle: t.Angle, Class: t.Class})
		}
	}
	for _, frame := range r.frames {
		tracks, err := filter.Step(frame)
		if err != nil {
			return nil, err
		}
		add(tracks)
	}
	add(filter.Finish())
	return results, filter.Err()
}

func (r recording) score(pairs string, prepare func(*tracker.Tracker) error) (metrics.Counts, error) {
	results, err := r.track(pairs, prepare)
	if err != nil {
		return metrics.Counts{}, err
	}
	truth, results, err := scoring.SimilarityOf(r.truth).Filter(r.truth.Protocol, r.truth.Rows, results)
	if err != nil {
		return metrics.Counts{}, err
	}
	return scoring.SimilarityOf(r.truth).Evaluate(truth, results)
}
