package synth

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/internal/geom"
)

type detection struct {
	box       geom.Box
	score     float64
	embedding []float64
}

// detector misses, misplaces and confuses people the more they are hidden, as real ones do.
type detector struct {
	scene
	rng *rand.Rand
	// common is what all people share in an embedding.
	common []float64
}

func newDetector(s scene, rng *rand.Rand) *detector {
	d := &detector{scene: s, rng: rng}
	d.common = d.direction()
	return d
}

// direction returns a random unit vector.
func (d *detector) direction() []float64 {
	v := make([]float64, d.embedding)
	for i := range v {
		v[i] = d.rng.NormFloat64()
	}
	return normalize(v)
}

func normalize(v []float64) []float64 {
	floats.Scale(1/floats.Norm(v, 2), v)
	return v
}

func (d *detector) newEmbedding() []float64 {
	likeness := 0.9
	if d.uniforms {
		likeness = 1.6
	}
	embedding := d.direction()
	floats.AddScaled(embedding, likeness, d.common)
	return normalize(embedding)
}

// detect returns a frame's detections, surest first.
func (d *detector) detect(seen []sighting) []detection {
	var found []detection
	for _, s := range seen {
		if chance := 0.98 / (1 + math.Exp(-14*(s.visible-0.35))); d.rng.Float64() < chance {
			found = append(found, d.measure(s))
		}
	}
	const chances = 4 // so that a frame may have several false detections
	for range chances {
		if d.rng.Float64() < d.clutter/chances {
			found = append(found, d.falseDetection())
		}
	}
	slices.SortStableFunc(found, func(a, b detection) int { return cmp.Compare(b.score, a.score) })
	return found
}

func (d *detector) measure(s sighting) detection {
	const memory = 0.7
	hidden := 1 - s.visible
	var miss [4]float64
	for i := range miss {
		s.drift[i] = memory*s.drift[i] + math.Sqrt(1-memory*memory)*d.rng.NormFloat64()
		miss[i] = (0.014 + 0.028*hidden) * s.box.Height * s.drift[i]
	}
	box := geom.Box{Left: s.box.Left + miss[0], Top: s.box.Top + miss[1], Width: s.box.Width + miss[2] - miss[0], Height: s.box.Height + miss[3] - miss[1]}

	embedding := slices.Clone(s.embedding)
	if s.hiddenBy != nil {
		floats.AddScaled(embedding, 1.2*hidden, s.hiddenBy.embedding)
	}
	floats.AddScaled(embedding, 0.35+0.5*hidden, d.direction())
	return detection{box, sigmoid(2.4 - 4*hidden + 0.4*d.rng.NormFloat64()), normalize(embedding)}
}

// falseDetection returns a false detection, of a person's size for its place.
func (d *detector) falseDetection() detection {
	var fake walker
	fake.randomize(d.scene, d.rng)
	fake.place(d.scene, d.rng)
	embedding := d.direction()
	floats.AddScaled(embedding, 0.4, d.common)
	return detection{fake.project(0), sigmoid(-1.3 + 0.7*d.rng.NormFloat64()), normalize(embedding)}
}

func sigmoid(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
