package rfs

import "testing"

func TestDetectedIsConditionalOnTheTrackBeingHeld(t *testing.T) {
	// Each track's first outcome is its miss.
	a := Associated{Clustered: Clustered{Gated: Gated{ofTrack: []Span{{0, 1}, {1, 4}, {4, 6}}}}, probability: []float64{0.5, 0.1, 0.2, 0.1, 0, 0}}
	expect(t, "missed, mostly detected, and never held", []float64{a.Detected(0), a.Detected(1), a.Detected(2)}, 0, 0.3/0.4, 0)
}
