package scenes

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// object gives its box in each frame, and whether it is in view there.
type object func(frame int) (tracker.Box, bool)

// scene is a video with its ground truth, and a detector's output on it.
type scene struct {
	random *rand.Rand
	video  tracker.Video
	frames []tracker.Frame
	truth  []metrics.Row
	// objects counts the objects. embedding, if not nil, gives that of an object's detection.
	objects   int
	embedding func(object int) []float32
	// spareIDs is how many more ids than objects expect allows.
	spareIDs int
}

func newScene(seed uint64, frameRate float64, frames int) *scene {
	return &scene{
		random: rand.New(rand.NewPCG(seed, 12)), frames: make([]tracker.Frame, frames),
		video: tracker.Video{Width: 1920, Height: 1080, FrameRate: frameRate},
	}
}

func (s *scene) between(low, high float64) float64 { return low + (high-low)*s.random.Float64() }

// anyScale draws evenly from the logarithms of a range.
func (s *scene) anyScale(low, high float64) float64 {
	return math.Exp(s.between(math.Log(low), math.Log(high)))
}

func centred(x, y, w, h float64) tracker.Box {
	return tracker.Box{Left: x - w/2, Top: y - h/2, Width: w, Height: h}
}

// straight starts as box in frame first, and moves by dx and dy in each frame up to last.
func straight(first, last int, box tracker.Box, dx, dy float64) object {
	return func(frame int) (tracker.Box, bool) {
		moved, steps := box, float64(frame-first)
		moved.Left, moved.Top = box.Left+dx*steps, box.Top+dy*steps
		return moved, frame >= first && frame <= last
	}
}

// hidden takes o out of view from frame first to frame last.
func hidden(o object, first, last int) object {
	return func(frame int) (tracker.Box, bool) {
		box, inView := o(frame)
		return box, inView && (frame < first || frame > last)
	}
}

// walkers are people in rows of their own, who cover about 300 pixels from frame first to frame last.
func (s *scene) walkers(n, first, last int) (all []object) {
	for i := range n {
		box := centred(s.between(500, 1400), 150+780*float64(i)/float64(n), 58, 145)
		all = append(all, straight(first, last, box, s.between(-300, 300)/float64(last-first), 0))
	}
	return all
}

// add detects objects in 97% of the frames, with errors of 2% or 0.3 pixels. The image's border cuts their boxes.
func (s *scene) add(objects ...object) *scene {
	for _, o := range objects {
		s.objects++
		for i := range s.frames {
			whole, inView := o(i + 1)
			b := s.clip(whole)
			if !inView || b.Width <= 0 || b.Height <= 0 || geom.Area(b) < geom.Area(whole)/2 {
				continue
			}
			s.truth = append(s.truth, metrics.Row{Frame: i + 1, ID: int64(s.objects), Box: b})
			d := tracker.Detection{Score: s.between(0.78, 0.95), Box: s.detected(b)}
			if s.embedding != nil {
				d.Embedding = s.embedding(s.objects)
			}
			if s.random.Float64() < 0.97 {
				s.frames[i].Detections = append(s.frames[i].Detections, d)
			}
		}
	}
	return s
}

func (s *scene) detected(b tracker.Box) tracker.Box {
	dx, dy, normal := max(0.3, 0.02*b.Width), max(0.3, 0.02*b.Height), s.random.NormFloat64
	return tracker.Box{Left: b.Left + dx*normal(), Top: b.Top + dy*normal(), Width: b.Width + dx*normal(), Height: b.Height + dy*normal()}
}

func (s *scene) clip(b tracker.Box) tracker.Box {
	left, top := max(b.Left, 0), max(b.Top, 0)
	return tracker.Box{Left: left, Top: top, Width: min(b.Left+b.Width, s.video.Width) - left, Height: min(b.Top+b.Height, s.video.Height) - top}
}

func (s *scene) anyBox() tracker.Box {
	return centred(s.between(100, 1820), s.between(100, 980), s.between(30, 120), s.between(60, 180))
}

// clutter adds a weak false detection to every tenth frame.
func (s *scene) clutter() *scene {
	for i := 0; i < len(s.frames); i += 10 {
		s.frames[i].Detections = append(s.frames[i].Detections, tracker.Detection{Box: s.anyBox(), Score: s.between(0.1, 0.35)})
	}
	return s
}

// change edits every detection.
func (s *scene) change(edit func(d *tracker.Detection)) *scene {
	for _, frame := range s.frames {
		for i := range frame.Detections {
			edit(&frame.Detections[i])
		}
	}
	return s
}

// track runs a tracker with settings written as KEY=VALUE.
func (s *scene) track(t *testing.T, pairs string) []tracker.Track {
	t.Helper()
	_, all := s.run(t, pairs)
	return all
}

// run also returns the finished tracker.
func (s *scene) run(t *testing.T, pairs string) (filter *tracker.Tracker, all []tracker.Track) {
	t.Helper()
	values := map[string]string{}
	for pair := range strings.FieldsSeq(pairs) {
		key, value, _ := strings.Cut(pair, "=")
		values[key] = value
	}
	settings, err := tracker.NewSettings(values)
	must(t, err)
	filter, err = tracker.New(settings, s.video)
	must(t, err)
	for _, frame := range s.frames {
		tracks, err := filter.Step(frame)
		must(t, err)
		all = append(all, tracks...)
	}
	return filter, append(all, filter.Finish()...)
}

// score returns the HOTA and the number of ids, from the first frame with an object on.
func (s *scene) score(t *testing.T, tracks []tracker.Track) (hota float64, ids int) {
	t.Helper()
	first := slices.MinFunc(s.truth, func(a, b metrics.Row) int { return a.Frame - b.Frame }).Frame
	var results []metrics.Row
	seen := map[int]bool{}
	for _, track := range tracks {
		if track.Frame >= first {
			results, seen[track.ID] = append(results, metrics.Row{Frame: track.Frame, ID: int64(track.ID), Box: track.Box}), true
		}
	}
	counts, err := metrics.Evaluate(s.truth, results)
	must(t, err)
	return counts.Scores().HOTA, len(seen)
}

// expect wants the HOTA and one id for each object, from both filters, offline and with a delay. LMB may take up to two false detections for objects.
func (s *scene) expect(t *testing.T, name, pairs string, least float64) {
	t.Helper()
	for mode, spare := range map[string]int{" filter=glmb": 0, " filter=lmb": 2, " offline=true": 0, " delay=2": 0} {
		if hota, ids := s.score(t, s.track(t, pairs+mode)); hota < least || ids < s.objects || ids > s.objects+max(spare, s.spareIDs) {
			t.Errorf("%s,%s: HOTA %.1f of %.0f wanted, with %d ids for %d objects", name, mode, hota, least, ids, s.objects)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
