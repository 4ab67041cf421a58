//go:build linux

package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rfstrack/rfstrack/internal/linking"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// fitLinks prints the weights of package linking, from perturbed copies of every other sequence. The rest are left for testing.
// The true ids, given as names, lead the tracker to the right labelling. The weights are those under which each change of that is
// least likely, which is the pseudo-likelihood. The present weights decide which changes are seen, so repeat the fit until it settles.
func (b *bench) fitLinks(datasets []string) error {
	var all []linking.Example
	for _, dir := range datasets {
		recordings, err := readRecordings(dir)
		if err != nil {
			return err
		}
		for i := 0; i < len(recordings); i += 2 {
			for run := range b.runs {
				r := recordings[i].perturb(rand.New(rand.NewPCG(uint64(run), uint64(i))))
				if err := r.collect(func(e linking.Example) { all = append(all, e) }); err != nil {
					return err
				}
			}
		}
	}
	weights, err := regress(all)
	if err == nil {
		fmt.Printf("%d changes give the weights %.2f\n", len(all), weights)
	}
	return err
}

// trueIDs returns that of each detection that matches a true box, by the detection's number.
func (r recording) trueIDs() (map[int]int64, error) {
	var detections, truth []metrics.Row
	for f, frame := range r.frames {
		for _, d := range frame.Detections {
			detections = append(detections, metrics.Row{Frame: f + 1, ID: int64(len(detections)), Box: d.Box})
		}
	}
	for _, row := range r.truth.Rows {
		if !row.Ignore && !row.Region {
			truth = append(truth, row)
		}
	}
	pairs, err := metrics.Match(truth, detections)
	ids := map[int]int64{}
	for _, pair := range pairs {
		ids[pair.Result] = truth[pair.Truth].ID
	}
	return ids, err
}

func (r recording) collect(each func(linking.Example)) error {
	// Where boxes overlap, a detection often matches its neighbour's truth for a few frames.
	const trust = 0.5
	ids, err := r.trueIDs()
	if err != nil {
		return err
	}
	var hints []tracker.Hint
	for number := range r.count() {
		if id, known := ids[number]; known {
			hints = append(hints, tracker.Hint{Kind: tracker.Named, Detection: number, Name: strconv.FormatInt(id, 10), Probability: trust})
		}
	}
	_, err = r.track("offline=true", func(t *tracker.Tracker) error {
		linking.Collect(t, each)
		return t.AddHints(hints...)
	})
	return err
}

func (r recording) count() (detections int) {
	for _, frame := range r.frames {
		detections += len(frame.Detections)
	}
	return detections
}

// regress is a logistic regression by Newton's method, in which no change happens. A normal prior keeps the weights finite.
func regress(changes []linking.Example) (weights linking.Vector, err error) {
	const iterations, priorPrecision, longestStep = 50, 1, 1
	w := mat.NewVecDense(len(weights), weights[:])
	for range iterations {
		gradient, hessian := &mat.VecDense{}, mat.NewSymDense(w.Len(), nil)
		gradient.ScaleVec(priorPrecision, w)
		for k := range weights {
			hessian.SetSym(k, k, priorPrecision)
		}
		for i := range changes {
			c := &changes[i]
			x, p := mat.NewVecDense(w.Len(), c.Features[:]), 1/(1+math.Exp(-c.Offset-floats.Dot(weights[:], c.Features[:])))
			hessian.SymRankOne(hessian, p*(1-p), x)
			gradient.AddScaledVec(gradient, p, x)
		}
		var step mat.VecDense
		if err := step.SolveVec(hessian, gradient); err != nil {
			return weights, err
		}
		w.AddScaledVec(w, -min(1, longestStep/step.Norm(2)), &step)
	}
	return weights, nil
}
