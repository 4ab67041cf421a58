package birth

import (
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestByScore(t *testing.T) {
	// A confidence of 0.8 has the odds 4, and 4^3.5 = 128.
	for name, c := range map[string]struct {
		m             rfs.Measurement
		frame         int
		claimed, want float64
	}{
		"plain":          {rfs.Measurement{Confidence: 0.8}, 2, 0, 0.128 / 1.128},
		"first frame":    {rfs.Measurement{Confidence: 0.8}, 1, 0, 2.56 / 3.56},
		"overlapping":    {rfs.Measurement{Confidence: 0.8, Overlap: 0.5}, 2, 0, 0.008 / 1.008},
		"partly claimed": {rfs.Measurement{Confidence: 0.8}, 2, 0.25, 0.75 * 0.128 / 1.128},
		"claimed":        {rfs.Measurement{Confidence: 0.8}, 2, 0.5, 0},
		"weak":           {rfs.Measurement{Confidence: 0.5}, 2, 0, 0},
		"doubted":        {rfs.Measurement{Confidence: 0.1, Score: 0.8}, 2, 0, 0.0128 / 1.128},
	} {
		expect(t, name, propose(NewByScore(0.5, 0.005), c.frame, []rfs.Measurement{c.m}, c.claimed), c.want)
	}
	if NewByScore(0.5, 0.005).Delayed() {
		t.Error("the births are delayed")
	}
}
