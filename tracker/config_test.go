package tracker

import (
	"slices"
	"testing"
)

// The values are those of docs/method.md.
func TestPresetsHoldTheDocumentedValues(t *testing.T) {
	const paper = `camera=off score.evidence=0 score.calibrate=false detection.reweight=true offline=false
		motion.model=pixels motion.process=9 motion.process_aspect=1e-4 motion.measurement=50 motion.measurement_aspect=1e-3
		appearance.model=two-mode appearance.steady=0.9 appearance.power=15 appearance.update=0.1 detection.model=fuzzy
		birth.model=adaptive birth.rate=0.1 recall.frames=50 recall.seconds=0 class.model=separate detection.skipped=false recall.distance=0.25
		estimate.model=cardinality estimate.peak_existence=0.7 estimate.existence=0.1 estimate.max_aspect=1.6 `
	const standard = `camera=auto score.evidence=2 score.calibrate=true motion.model=scaled motion.learn=true offline=false
		appearance.model=calibrated appearance.update=0.07 birth.model=score estimate.model=visible estimate.existence=0.4 estimate.max_aspect=0
		detection.model=occlusion detection.probability=0.95 detection.covered=0.3 detection.hidden=0.03
		survival.model=timed survival.probability=0.99 survival.outside=0.5 survival.hidden_seconds=4
		class.model=separate detection.skipped=true recall.seconds=5`
	for preset, values := range map[string]string{
		"preset=paper ":            paper + "survival.model=lifespan survival.probability=0.95 survival.age_rate=0.75 survival.size_rate=3.5 survival.size_knee=0.1",
		"preset=paper filter=lmb ": paper + "survival.model=constant survival.probability=0.99 survival.outside=0.99",
		"":                         standard,
		"filter=lmb ":              standard,
	} {
		want := settingsOf(t, preset+values).List()
		for i, got := range settingsOf(t, preset).List() {
			if got != want[i] {
				t.Errorf("%q: %s is %v, want %v", preset, got.Key, got.Value, want[i].Value)
			}
		}
	}
}

func TestEachPartOfTheDefaultChangesTheTracks(t *testing.T) {
	frames := crowd(15, 40)
	whole := trackAll(t, "", frames)
	for _, off := range []string{"motion.learn=false", "score.calibrate=false", "score.evidence=0", "detection.covered=0.95", "appearance.model=off", "camera=off"} {
		if slices.Equal(trackAll(t, off, frames), whole) {
			t.Errorf("%s changes nothing", off)
		}
	}
}
