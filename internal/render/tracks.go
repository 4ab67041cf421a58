package render

import (
	"context"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"os"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker"
)

// trackFile is a file of tracks that has been checked.
type trackFile struct {
	path   string
	shape  tracker.Shape
	sorted bool
	// last is the last frame with a track, or 0.
	last int
	// sample has the bounds of some tracks, each with the same chance, and extent covers all of them.
	sample []geom.Box
	extent r2.Box
}

func surveyTracks(ctx context.Context, path string) (*trackFile, error) {
	const sampled = 2000
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is no file; give one sequence's tracks, such as out/tracks/street.txt", path)
	}
	far := r2.Vec{X: math.Inf(1), Y: math.Inf(1)}
	f := &trackFile{path: path, sorted: true, extent: r2.Box{Min: far, Max: r2.Scale(-1, far)}}
	random, rows := rand.New(rand.NewPCG(0, 0)), 0
	var err error
	f.shape, err = f.scan(ctx, func(t tracker.Track) bool {
		f.sorted, f.last = f.sorted && t.Frame >= f.last, max(f.last, t.Frame)
		b := geom.Bounds(t.Box, t.Angle)
		f.extent.Min = r2.Vec{X: min(f.extent.Min.X, b.Left), Y: min(f.extent.Min.Y, b.Top)}
		f.extent.Max = r2.Vec{X: max(f.extent.Max.X, b.Left+b.Width), Y: max(f.extent.Max.Y, b.Top+b.Height)}
		if rows++; rows <= sampled {
			f.sample = append(f.sample, b)
		} else if i := random.IntN(rows); i < sampled {
			f.sample[i] = b
		}
		return true
	})
	return f, err
}

// scan passes on the rows in order of frame. Only a file that is in another order is held in memory.
func (f *trackFile) scan(ctx context.Context, yield func(tracker.Track) bool) (shape tracker.Shape, err error) {
	file, err := os.Open(f.path)
	if err != nil {
		return shape, err
	}
	defer file.Close()
	if f.sorted {
		shape, err = export.ScanTracks(file, func(t tracker.Track) bool { return ctx.Err() == nil && yield(t) })
	} else {
		var rows []export.Row
		rows, shape, err = export.ReadTracks(file)
		for i := 0; err == nil && i < len(rows) && yield(rows[i].Track); i++ {
		}
	}
	if err != nil {
		return shape, fmt.Errorf("%s: %w", f.path, err)
	}
	return shape, ctx.Err()
}

// cursor steps through a file's frames.
type cursor struct {
	next  func() (tracker.Track, bool)
	close func()
	// ahead is the first row of a later frame, if more is set.
	ahead  tracker.Track
	more   bool
	frame  int
	tracks []tracker.Track
	err    error
}

func (f *trackFile) open(ctx context.Context) *cursor {
	c := &cursor{}
	c.next, c.close = iter.Pull(func(yield func(tracker.Track) bool) { _, c.err = f.scan(ctx, yield) })
	c.ahead, c.more = c.next()
	return c
}

// at returns the tracks of a frame, which must not be before that of the last call.
func (c *cursor) at(frame int) ([]tracker.Track, error) {
	if frame != c.frame {
		c.frame, c.tracks = frame, c.tracks[:0]
	}
	for ; c.more && c.ahead.Frame <= frame; c.ahead, c.more = c.next() {
		if c.ahead.Frame == frame {
			c.tracks = append(c.tracks, c.ahead)
		}
	}
	return c.tracks, c.err
}
