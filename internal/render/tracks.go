package render

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker"
)

// Scan passes on the tracks of each frame that has any, in order. It may be called again.
type Scan func(yield func([]tracker.Track)) error

// survey is what a first pass shows of the tracks.
type survey struct {
	shape tracker.Shape
	// last is the last frame with a track, or 0.
	last    int
	classes map[int]bool
	// sample has the bounds of some tracks, each with the same chance, and extent covers all of them.
	sample []geom.Box
	extent r2.Box
}

func surveyTracks(scan Scan, shape tracker.Shape) (*survey, error) {
	const sampled = 2000
	far := r2.Vec{X: math.Inf(1), Y: math.Inf(1)}
	s := &survey{shape: shape, classes: map[int]bool{}, extent: r2.Box{Min: far, Max: r2.Scale(-1, far)}}
	random, rows := rand.New(rand.NewPCG(0, 0)), 0
	return s, scan(func(frame []tracker.Track) {
		for _, t := range frame {
			s.last, s.classes[t.Class] = t.Frame, true
			b := geom.Bounds(t.Box, t.Angle)
			s.extent.Min = r2.Vec{X: min(s.extent.Min.X, b.Left), Y: min(s.extent.Min.Y, b.Top)}
			s.extent.Max = r2.Vec{X: max(s.extent.Max.X, b.Left+b.Width), Y: max(s.extent.Max.Y, b.Top+b.Height)}
			if rows++; rows <= sampled {
				s.sample = append(s.sample, b)
			} else if i := random.IntN(rows); i < sampled {
				s.sample[i] = b
			}
		}
	})
}

// cursor steps through the frames of a Scan.
type cursor struct {
	next  func() ([]tracker.Track, bool)
	close func()
	// ahead is the frame after current, or nil at the end.
	current, ahead []tracker.Track
	err            error
}

func newCursor(scan Scan) *cursor {
	c := &cursor{}
	c.next, c.close = iter.Pull(func(yield func([]tracker.Track) bool) {
		wanted := true
		c.err = scan(func(frame []tracker.Track) { wanted = wanted && yield(slices.Clone(frame)) })
	})
	c.ahead, _ = c.next()
	return c
}

// latest returns the tracks of the last frame from first to last that has any. The frames must not go back between calls.
func (c *cursor) latest(first, last int) ([]tracker.Track, error) {
	for c.ahead != nil && c.ahead[0].Frame <= last {
		c.current = c.ahead
		c.ahead, _ = c.next()
	}
	if c.current == nil || c.current[0].Frame < first {
		return nil, c.err
	}
	return c.current, c.err
}
