// Package embedding holds re-identification vectors at unit length, and reuses their memory.
package embedding

import (
	"errors"
	"fmt"
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/vector"
)

// Vector is a unit vector. Tracks share it, so it does not change once a track has it.
type Vector struct {
	values []float32
	// Samples counts the detections that were averaged into it.
	Samples int
	inUse   bool
}

// Cosine returns the cosine of the angle between two vectors of one pool.
func Cosine(a, b *Vector) float64 { return float64(vector.Dot(a.values, b.values)) }

// Values returns v's values, with zeros added at the end. The caller must not change them.
func (v *Vector) Values() []float32 { return v.values }

// CopyOf makes v a copy of other that outlives the pool's reuse. It allocates if v is nil.
func (v *Vector) CopyOf(other *Vector) *Vector {
	if v == nil {
		v = &Vector{}
	}
	v.values, v.Samples = append(v.values[:0], other.values...), other.Samples
	return v
}

// normalise makes v the given values at unit length, and reports whether they had a usable length. They may be v's own.
func (v *Vector) normalise(values []float32) bool {
	const tiny, huge = 1e-20, 1e20
	squared := float64(vector.Dot(values, values))
	if squared > tiny && squared < huge {
		vector.Blend(v.values, values, values, float32(1/math.Sqrt(squared)), 0)
		return true
	}
	copy(v.values, values)
	// The squares may have left float32's range.
	squared = 0
	for _, x := range v.values {
		squared += numeric.Square(float64(x))
	}
	if squared == 0 || math.IsNaN(squared) || math.IsInf(squared, 0) {
		return false
	}
	for i, x := range v.values {
		v.values[i] = float32(float64(x) / math.Sqrt(squared))
	}
	return true
}

// Pool hands out vectors and takes back those that are no longer held, so that a steady frame allocates none.
// The first vector fixes the length of all. The zero value is ready.
type Pool struct {
	length     int
	free, used []*Vector
}

// Unused reports whether the pool has yet to see a vector.
func (p *Pool) Unused() bool { return p.length == 0 }

func (p *Pool) get() *Vector {
	var v *Vector
	if last := len(p.free) - 1; last >= 0 {
		v, p.free = p.free[last], p.free[:last]
	} else {
		v = &Vector{values: make([]float32, vector.Padded(p.length))}
	}
	p.used = append(p.used, v)
	return v
}

// Load returns a copy of values at unit length, or nil if they are empty or all zero.
func (p *Pool) Load(values []float32) (*Vector, error) {
	if len(values) == 0 {
		return nil, nil
	}
	if p.length == 0 {
		p.length = len(values)
	}
	if len(values) != p.length {
		return nil, fmt.Errorf("the embedding has %d values, and earlier ones have %d", len(values), p.length)
	}
	v := p.get()
	if len(values) < len(v.values) {
		clear(v.values[copy(v.values, values):])
		values = v.values
	}
	if v.Samples = 1; v.normalise(values) {
		return v, nil
	}
	if Cosine(v, v) != 0 {
		return nil, errors.New("the embedding is not finite")
	}
	return nil, nil
}

// Blend returns (1−weight)·old + weight·seen at unit length. Either may be nil.
func (p *Pool) Blend(old, seen *Vector, weight float64) *Vector {
	if old == nil {
		return seen
	}
	if seen == nil || weight == 0 {
		return old
	}
	v := p.get()
	v.Samples = old.Samples + 1
	vector.Blend(v.values, old.values, seen.values, float32(1-weight), float32(weight))
	if !v.normalise(v.values) {
		return old
	}
	return v
}

// Hold protects v, which may be nil, from the pool's next Collect.
func (v *Vector) Hold() {
	if v != nil {
		v.inUse = true
	}
}

// Collect takes back every vector that has not been held since the last call.
func (p *Pool) Collect() {
	kept := p.used[:0]
	for _, v := range p.used {
		if v.inUse {
			kept = append(kept, v)
		} else {
			p.free = append(p.free, v)
		}
		v.inUse = false
	}
	p.used = kept
}
