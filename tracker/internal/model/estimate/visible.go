package estimate

import (
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/model/motion"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const (
	// A track is first reported at firstQuality. That falls towards provenQuality, by half of the
	// difference in provingHits detections, so that a weak object is reported once it has lasted.
	firstQuality  = 0.6
	provenQuality = 0.33
	provingHits   = 6.0
	// From then on it needs aloneQuality, and up to keptQuality as other detections overlap its own by up to
	// fullTouch. Weak detections on their own are a faint object, and among others more often duplicates.
	aloneQuality, keptQuality, fullTouch = 0.2, 0.55, 0.2
	// coastQuality is what it needs without a detection.
	coastQuality = 0.65
	// It is reported for one miss in every coastHits detections that it has had.
	coastHits = 3.0
	// After its first miss, it is reported for openSeconds, and coveredSeconds times the share that other tracks cover.
	openSeconds    = 0.06
	coveredSeconds = 0.8
	// Losing more than this share of the tracks in one frame is taken for a cut, after which they are nowhere in the image.
	lossShare = 0.7
)

// Visible reports a track of its group's best hypothesis if it is likely, rests on
// good detections, and is either detected or probably still where it is predicted.
type Visible struct {
	Motion motion.Model
	// Existence is the probability over which a track is likely.
	Existence float64
	// cut is the latest time at which nearly all tracks were lost at once, as at a cut of the video.
	cut float64
}

// Choose implements Model.
func (v *Visible) Choose(dst []int32, now *rfs.Context, d *rfs.Density) []int32 {
	start, seen, lost := len(dst), 0.0, 0.0
	for _, g := range d.Groups {
		for _, i := range rfs.Within(d.Members, d.Hypotheses[g.Hypotheses.Start].Members) {
			l, lead, needed := d.Tracks[i].Label, d.Lead(i), aloneQuality+(keptQuality-aloneQuality)*min(1, d.Lead(i).Touching/fullTouch)
			switch {
			case !l.Reported:
				needed = max(needed, provenQuality+(firstQuality-provenQuality)*provingHits/(provingHits+float64(lead.Hits-1)))
			case lead.Misses == 0:
				seen++
			case lead.Misses == 1:
				lost++
			}
			if l.Existence > v.Existence && lead.Quality >= needed {
				dst = append(dst, i)
			}
		}
	}
	if lost > lossShare*(seen+lost) {
		v.cut = now.Time
	}
	return dst[:start+len(slices.DeleteFunc(dst[start:], func(i int32) bool { return !v.isPlaced(now, d.Lead(i)) }))]
}

// isPlaced reports whether c was detected, or else is probably where it is predicted.
func (v *Visible) isPlaced(now *rfs.Context, c *rfs.Component) bool {
	if c.Misses == 0 {
		return true
	}
	if c.Misses > 1 && (now.Time-c.Hidden < v.cut-now.Seconds/2 || c.Hidden*now.Pace() > openSeconds+coveredSeconds*c.Covered) {
		return false
	}
	return c.Quality > coastQuality && float64(c.Hits) > coastHits*float64(c.Misses) && v.Motion.Placed(c) && !now.AtEdge(v.Motion.Box(c))
}
