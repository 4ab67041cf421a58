package tracker

import (
	"fmt"
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/vector"
)

// embedding is a unit vector. Tracks share it, so it does not change once a track has it.
type embedding struct {
	values []float32
	// samples counts the detections behind it.
	samples int
	inUse   bool
}

func cosine(a, b *embedding) float64 { return float64(vector.Dot(a.values, b.values)) }

// normalise scales e to unit length, and reports whether it had a usable length.
func (e *embedding) normalise() bool {
	const tiny, huge = 1e-20, 1e20
	squared := cosine(e, e)
	if squared > tiny && squared < huge {
		vector.Blend(e.values, e.values, e.values, float32(1/math.Sqrt(squared)), 0)
		return true
	}
	// The squares may have left float32's range.
	squared = 0
	for _, x := range e.values {
		squared += square(float64(x))
	}
	if squared == 0 || math.IsNaN(squared) || math.IsInf(squared, 0) {
		return false
	}
	for i, x := range e.values {
		e.values[i] = float32(float64(x) / math.Sqrt(squared))
	}
	return true
}

// embeddings hands out vectors and takes back those that no track holds, so that a steady frame allocates none.
type embeddings struct {
	ignored    bool
	length     int
	free, used []*embedding
	// loaded has the vector of each detection of the frame, or nil.
	loaded []*embedding
}

func (p *embeddings) get() *embedding {
	var e *embedding
	if last := len(p.free) - 1; last >= 0 {
		e, p.free = p.free[last], p.free[:last]
	} else {
		e = &embedding{values: make([]float32, vector.Padded(p.length))}
	}
	p.used = append(p.used, e)
	return e
}

// load copies the detections' vectors at unit length.
func (p *embeddings) load(detections []Detection) (err error) {
	p.loaded = resized(p.loaded, len(detections))
	if p.length == 0 {
		defer func() {
			if err != nil { // A refused frame must not fix the length.
				*p = embeddings{}
			}
		}()
	}
	for i := range detections {
		values := detections[i].Embedding
		if len(values) == 0 || p.ignored {
			continue
		}
		if p.length == 0 {
			p.length = len(values)
		}
		if len(values) != p.length {
			return fmt.Errorf("detection %d: the embedding has %d values, and earlier ones have %d", i+1, len(values), p.length)
		}
		e := p.get()
		clear(e.values[copy(e.values, values):])
		if e.samples = 1; e.normalise() {
			p.loaded[i] = e
		} else if cosine(e, e) != 0 {
			return fmt.Errorf("detection %d: the embedding is not finite", i+1)
		}
	}
	return nil
}

// blend returns (1−weight)·old + weight·seen at unit length. Either may be nil.
func (p *embeddings) blend(old, seen *embedding, weight float64) *embedding {
	if old == nil {
		return seen
	}
	if seen == nil || weight == 0 {
		return old
	}
	e := p.get()
	e.samples = old.samples + 1
	vector.Blend(e.values, old.values, seen.values, float32(1-weight), float32(weight))
	if !e.normalise() {
		return old
	}
	return e
}

// collect frees the vectors that neither a track nor an ended label holds.
func (p *embeddings) collect(d *density, ended []*label) {
	for i := range d.tracks {
		if look := d.tracks[i].look; look != nil {
			look.inUse = true
		}
	}
	for _, l := range ended {
		l.look.inUse = true
	}
	kept := p.used[:0]
	for _, e := range p.used {
		if e.inUse {
			kept = append(kept, e)
		} else {
			p.free = append(p.free, e)
		}
		e.inUse = false
	}
	p.used = kept
}
