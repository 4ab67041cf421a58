package offline

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

// endParameters decide where a trajectory begins and ends, and whether it is kept.
type endParameters struct {
	// flickerSeconds is how long a trajectory's detections, weighted by confidence, must last.
	flickerSeconds float64
	// A video counts as having at most fastestRate frames a second, since fast cameras are used for brief events.
	fastestRate float64
	// So many flyingDetections along a way of more than flyingSizes are an object that flies by, however brief.
	flyingDetections int
	flyingSizes      float64
	// A detection's quality is its score, raised by confidenceShare of the way to its confidence. The confidence
	// is learnt from what the filter reported, so it flatters a piece of the background that looks like an object.
	confidenceShare float64
	// A trajectory's ends are cut off while their quality is under leastEnd on the whole. The rest is dropped if its mean is under leastMean.
	leastEnd, leastMean float64
}

// trim settles where a trajectory begins and ends, which may leave nothing of it, but always leaves the hinted detections.
func (r *Recorder) trim(path *trajectory, taken map[int32]bool) {
	if r.p.join != nil {
		r.extendBack(path, taken)
	}
	from, to, sure := r.confident(path.detections)
	if first, after := r.hintedSpan(path.detections); after > 0 && from < to {
		from, to = min(from, first), max(to, after)
	} else if after > 0 || !sure {
		from, to = first, after
	}
	path.detections, path.hintedOnly = path.detections[from:to], path.hintedOnly || !sure
}

// isFlicker judges by the video's own length where that is under a second.
func (r *Recorder) isFlicker(path *trajectory) bool {
	var support float64
	for _, i := range path.detections {
		support += r.video.detections[i].confidence
	}
	p := &r.p.ends
	return support < r.suspicion()*p.flickerSeconds*min(r.frameRate, float64(r.now.Frame), p.fastestRate) &&
		(len(path.detections) < p.flyingDetections || r.way(path.detections) <= p.flyingSizes)
}

// suspicion is 1, or less for points whose detector has shown few false ones. Brief tracks are common among those, and their frame rate is often a guess.
func (r *Recorder) suspicion() float64 {
	if r.now.Shape != geom.Point {
		return 1
	}
	return min(1, numeric.Square(2*r.motion.Learnt().Fleeting))
}

// way returns how far a trajectory gets from its first box, in sizes of that box.
func (r *Recorder) way(detections []int32) float64 {
	first, farthest := r.video.box(detections[0]), 0.0
	for _, i := range detections {
		b := r.video.box(i)
		if squared := numeric.Square(b.Left-first.Left) + numeric.Square(b.Top-first.Top); squared > farthest {
			farthest = squared
		}
	}
	return math.Sqrt(farthest / geom.Area(first))
}

// confident returns the part of a trajectory from where its detections begin to be confident on the whole, to where they cease to be.
// That may be nothing. It also reports whether the part is confident enough to be kept.
func (r *Recorder) confident(detections []int32) (from, to int, sure bool) {
	// This is the run with the greatest sum, by Kadane's algorithm.
	p := &r.p.ends
	var sum, greatest float64
	var start int
	for k, i := range detections {
		if sum <= 0 {
			sum, start = 0, k
		}
		d := &r.video.detections[i]
		if sum += float64(d.score) + p.confidenceShare*max(0, d.confidence-float64(d.score)) - p.leastEnd; sum > greatest {
			greatest, from, to = sum, start, k+1
		}
	}
	return from, to, from < to && greatest >= (p.leastMean-p.leastEnd)*float64(to-from)
}
