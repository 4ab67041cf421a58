package offline

import (
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/relink"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

type delayParameters struct {
	// closedShare of the open frames close at once. A smaller share would see further ahead, and cost more.
	closedShare float64
	// A trajectory's ends are judged with so many of its closed detections.
	recent int
}

// LateFrame is a frame whose tracks are final. The labels are the recorder's own.
type LateFrame struct {
	Frame     int
	Time      float64
	Estimates []rfs.Estimate
}

// late has the frames that are closed, but not yet as old as the delay.
type late struct {
	frames []LateFrame
	// brief counts the closed detections that were left out as flickers.
	brief    int
	smoother smoother
}

// isOld allows for the rounding in a sum of steps.
func (r *Recorder) isOld(time float64) bool { return r.latest.time-time >= r.Delay*(1-1e-6) }

// Late returns the frames that have become as old as the delay since the last call, and after End all that are left.
func (r *Recorder) Late() []LateFrame {
	n, ended := 0, r.open > r.now.Frame
	for n < len(r.late.frames) && (ended || r.isOld(r.late.frames[n].Time)) {
		n++
	}
	frames := r.late.frames[:n]
	r.late.frames = r.late.frames[n:]
	return frames
}

// Brief returns how many detections a delay has left out as flickers.
func (r *Recorder) Brief() int { return r.late.brief }

// closeLate closes the oldest frames if they can wait no longer.
func (r *Recorder) closeLate(density *rfs.Density) {
	until := r.open
	for r.isOld(r.video.frame(until).time) {
		until++
	}
	if until == r.open {
		return
	}
	until = max(until, r.open+int(r.p.delay.closedShare*float64(r.now.Frame-r.open)))
	if r.closeToRows(until); r.isFull(until - 1) {
		r.forget(until, density)
	}
}

// closeToRows closes the frames before one, and makes their rows.
func (r *Recorder) closeToRows(until int) {
	hidden := slices.DeleteFunc(slices.Clone(r.histories), func(h *history) bool { return h.latest.Frame >= until || h.reported < r.now.Frame })
	r.link(until)
	paths := r.withHidden(r.pathsAround(until), hidden, until)
	taken := map[int32]bool{}
	for _, path := range paths {
		closing := r.countBefore(path.detections, until) - r.countBefore(path.detections, r.open)
		// Under a short delay, what the filter still reports has not had the time to prove itself.
		if last := path.detections[len(path.detections)-1] - r.video.start(r.open); path.track.label == nil && (last < 0 || !r.links[last].continues) && r.isFlicker(path) {
			r.late.brief, path.detections = r.late.brief+closing, nil
			continue
		}
		if r.trim(path, taken); len(path.detections) > 0 {
			r.label(path, until)
		}
	}
	for k, rows := range r.late.smoother.rows(r, paths, r.open, until) {
		late := LateFrame{r.open + k, r.video.frame(r.open + k).time, make([]rfs.Estimate, len(rows))}
		for n, row := range rows {
			late.Estimates[n] = rfs.Estimate{Label: paths[row.Path].track.label, Box: row.Box, Angle: row.Angle, Detection: row.Detection}
		}
		r.late.frames = append(r.late.frames, late)
	}
	r.open = until
}

// pathsAround returns the trajectories that may have rows in the open frames before one, once those are linked.
func (r *Recorder) pathsAround(until int) (paths []*trajectory) {
	for node := r.firstNode(r.open); int(node) < len(r.indices); node++ {
		first := r.indices[node]
		if before := r.window.Links(node)[relink.Earlier]; before >= 0 && r.video.frameOf(r.indices[before]) >= r.open {
			continue
		} else if r.video.frameOf(first) >= until && before < 0 {
			continue
		}
		path := &trajectory{track: r.tracks[first]}
		if r.video.frameOf(first) >= until {
			path.track = r.trackOf(node)
		}
		path.detections = r.recent(path.track, r.p.delay.recent+until-r.open)
		for next := node; next >= 0; next = r.window.Links(next)[relink.Later] {
			if i := r.indices[next]; r.video.frameOf(i) >= until {
				path.detections = append(path.detections, i)
			}
		}
		paths = append(paths, path)
	}
	return paths
}

// withHidden has the tracks predicted whose labels the filter still reports, though they have had no detection since the
// frames that close. Offline, the detection that ends such a gap would fill it.
func (r *Recorder) withHidden(paths []*trajectory, hidden []*history, until int) []*trajectory {
	for _, h := range hidden {
		t := h.closedTrack
		if t == nil || t.frame != h.closedFrame || r.end(t) < 0 || r.window.Links(r.nodes[r.end(t)])[relink.Later] >= 0 {
			continue
		}
		k := slices.IndexFunc(paths, func(path *trajectory) bool { return path.track == t })
		if k < 0 {
			k, paths = len(paths), append(paths, &trajectory{track: t, detections: r.recent(t, r.p.delay.recent)})
		}
		paths[k].hiddenUntil = until - 1
	}
	return paths
}

// label brings the label of a trajectory's track up to date with its detections in the frames that close.
func (r *Recorder) label(path *trajectory, until int) {
	t, from := path.track, r.countBefore(path.detections, r.open)
	closing := path.detections[from:r.countBefore(path.detections, until)]
	if t.label == nil {
		t.label, closing = &rfs.Label{Born: r.first(path)}, path.detections
	}
	// The label is shared with frames that still wait, and those may know as much.
	for _, i := range closing {
		d := &r.video.detections[i]
		t.label.Votes.Add(r.video.vote(d))
		t.label.Existence = max(t.label.Existence, d.existence)
	}
	if t.history != nil {
		t.label.Embedding = t.history.embedding
	}
}
