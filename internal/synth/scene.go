package synth

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rfstrack/rfstrack/internal/geom"
)

// The camera, in pixels and metres. It looks level from above head height, so the horizon is a row of the image.
const (
	imageWidth, imageHeight = 1280, 720
	frameRate               = 25
	focalLength             = 1100
	horizon                 = 130
	cameraHeight            = 4.2
	nearest, farthest       = 8.0, 26.0
	pillarDepth             = 10.5
	pillarWidth             = 90
	panSeconds              = 9
)

var image = geom.Box{Width: imageWidth, Height: imageHeight}

// scene holds the parameters of one video.
type scene struct {
	name                       string
	walkers, frames, embedding int
	// speed is in metres a second, and wander in radians over a second.
	speed, wander float64
	// clutter is the mean number of false detections in a frame.
	clutter float64
	// lanes makes people walk across the image, in two streams that meet.
	lanes bool
	// uniforms makes people look more alike.
	uniforms bool
	// pan is how far the camera swings, in pixels.
	pan float64
	// pillars stand at these shares of the image's width.
	pillars []float64
}

// walker is a person on the ground plane, x metres to the right of the camera's axis and depth metres along it.
type walker struct {
	id                       int
	x, depth, heading, speed float64
	height, stride           float64
	embedding                []float64
	// drift is the part of the detector's error that lasts from frame to frame.
	drift [4]float64
}

// sighting is a walker in one frame.
type sighting struct {
	*walker
	box     geom.Box
	visible float64
	// hiddenBy is the walker who covers the most of this one.
	hiddenBy *walker
}

func (s scene) simulate(rng *rand.Rand) *video {
	v := &video{scene: s}
	det := newDetector(s, rng)
	walkers := make([]*walker, s.walkers)
	for i := range walkers {
		walkers[i] = &walker{id: i + 1, embedding: det.newEmbedding()}
		walkers[i].randomize(s, rng)
		walkers[i].place(s, rng)
	}
	for frame := 1; frame <= s.frames; frame++ {
		for _, w := range walkers {
			w.step(s, rng)
		}
		seen := s.visibleWalkers(walkers, frame)
		v.addTruth(frame, seen)
		for _, d := range det.detect(seen) {
			v.addDetection(frame, d)
		}
	}
	return v
}

// shift is how far the camera has moved the image to the right by a frame.
func (s scene) shift(frame int) float64 {
	return s.pan * math.Sin(2*math.Pi*float64(frame-1)/(panSeconds*frameRate))
}

func (w *walker) randomize(s scene, rng *rand.Rand) {
	w.height = 1.55 + 0.35*rng.Float64()
	w.speed = s.speed * (0.6 + 0.7*rng.Float64())
	w.stride = 2 * math.Pi * rng.Float64()
}

func (w *walker) place(s scene, rng *rand.Rand) {
	w.depth = nearest + (farthest-nearest)*math.Pow(rng.Float64(), 1.4)
	w.x = (2*rng.Float64() - 1) * 0.9 * halfView(w.depth)
	if w.heading = 2 * math.Pi * rng.Float64(); s.lanes {
		w.heading = math.Pi*float64(w.id%2) + 0.2*rng.NormFloat64()
	}
}

// halfView is how many metres the still camera sees to each side at a depth.
func halfView(depth float64) float64 { return depth * imageWidth / 2 / focalLength }

func (w *walker) step(s scene, rng *rand.Rand) {
	const (
		outOfSight = 0.9 // metres beyond the image's edge at which a walker turns to come back
		turnRate   = 2.5 // radians a second
	)
	w.heading += s.wander * rng.NormFloat64() / math.Sqrt(frameRate)
	if math.Abs(w.x) > halfView(w.depth)+outOfSight || w.depth < nearest || w.depth > farthest {
		toMiddle := math.Remainder(math.Atan2((nearest+farthest)/2-w.depth, -w.x)-w.heading, 2*math.Pi)
		w.heading += math.Copysign(min(math.Abs(toMiddle), turnRate/frameRate), toMiddle)
	}
	w.x += w.speed / frameRate * math.Cos(w.heading)
	w.depth += w.speed / frameRate * math.Sin(w.heading)
	w.stride += 8 * w.speed / frameRate
}

// project returns the walker's box, which widens with each stride when seen from the side.
func (w *walker) project(shift float64) geom.Box {
	scale := focalLength / w.depth
	height := w.height * scale
	width := height * (0.35 + 0.04*math.Abs(math.Cos(w.heading))*math.Sin(w.stride))
	return geom.Box{Left: imageWidth/2 + w.x*scale + shift - width/2, Top: horizon + cameraHeight*scale - height, Width: width, Height: height}
}

// visibleWalkers returns the walkers who are mostly inside the image, nearest first, with how much of each shows.
func (s scene) visibleWalkers(walkers []*walker, frame int) []sighting {
	var seen []sighting
	for _, w := range walkers {
		box := w.project(s.shift(frame))
		if inside := geom.Intersection(box, image) / geom.Area(box); inside >= 0.5 {
			seen = append(seen, sighting{walker: w, box: box, visible: inside})
		}
	}
	slices.SortFunc(seen, func(a, b sighting) int { return cmp.Compare(a.depth, b.depth) })
	for i := range seen {
		far, most := &seen[i], 0.0
		for _, near := range seen[:i] {
			covered := geom.Intersection(far.box, near.box) / geom.Area(far.box)
			if far.visible *= 1 - covered; covered > most {
				far.hiddenBy, most = near.walker, covered
			}
		}
		for _, at := range s.pillars {
			if pillar := (geom.Box{Left: at*imageWidth + s.shift(frame), Width: pillarWidth, Height: imageHeight}); far.depth > pillarDepth {
				far.visible *= 1 - geom.Intersection(far.box, pillar)/geom.Area(far.box)
			}
		}
		far.visible = max(0, far.visible)
	}
	return seen
}
