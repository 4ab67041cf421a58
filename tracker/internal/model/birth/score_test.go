package birth

import (
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestByScore(t *testing.T) {
	// A confidence of 0.8 has the odds 4, and 2·0.025·4^2.5 = 1.6.
	for name, c := range map[string]struct {
		m             rfs.Measurement
		steps         int
		claimed, want float64
	}{
		"plain":                {rfs.Measurement{Confidence: 0.8}, 2, 0, 1.6 / 2.6},
		"first frame":          {rfs.Measurement{Confidence: 0.8}, 1, 0, 40.0 / 41},
		"overlapping":          {rfs.Measurement{Confidence: 0.8, Overlap: 0.5}, 2, 0, 0.1 / 1.1},
		"touching":             {rfs.Measurement{Confidence: 0.8, Touching: 0.5}, 2, 0, 1.08 / 2.08},
		"partly claimed":       {rfs.Measurement{Confidence: 0.8}, 2, 0.25, 0.75 * 1.6 / 2.6},
		"claimed":              {rfs.Measurement{Confidence: 0.8}, 2, 0.5, 0},
		"weak":                 {rfs.Measurement{Confidence: 0.2}, 2, 0, 0}, // The odds are 0.05/32.
		"doubted":              {rfs.Measurement{Confidence: 0.1, Score: 0.8}, 2, 0, 0.04},
		"doubted and touching": {rfs.Measurement{Confidence: 0.1, Score: 0.8, Touching: 1}, 2, 0, 0.04 * 0.35},
		"doubted and low":      {rfs.Measurement{Confidence: 0.1, Score: 0.3}, 2, 0, 0.04 / 16},
	} {
		expect(t, name, propose(NewByScore(0.5, 0.002), c.steps, []rfs.Measurement{c.m}, c.claimed), c.want)
	}
	expect(t, "after a claimed one", propose(NewByScore(0.5, 0.002), 2, []rfs.Measurement{{}, {Confidence: 0.8}}, 1, 0), 0, 1.6/2.6)
	if NewByScore(0.5, 0.002).Delayed() {
		t.Error("the births are delayed")
	}
}
