package rfs

import (
	"math"
	"testing"
)

// weightsAmong returns the prior weights of track 0's being detected and missed, if the others given exist.
func (t *costTable) weightsAmong(others ...int32) []float64 {
	t.existing.empty(len(t.tracks))
	for _, i := range others {
		t.existing.add(i)
	}
	return []float64{math.Exp(-t.of(0).detected), math.Exp(-t.of(0).missed)}
}

func TestCostsOfALoneTrack(t *testing.T) {
	in := clusteredOf(loose(), gatedOf(predictedOf(alone(at(0, 0)), 0.8, 0.75), ratios{{1}}))
	var table costTable
	table.fill(in, &in.clusters[0])
	expect(t, "a miss stands for the end too", table.weightsAmong(), 0.6, 0.4)
	table.fillForReweighting(in, &in.clusters[0], toyDetection{})
	expect(t, "the end stands apart", append(table.weightsAmong(), math.Exp(-table.tracks[0].ended)), 0.6, 0.2, 0.2)
}

func TestCostsFollowTheGreatestOccluderThatExists(t *testing.T) {
	// Tracks 1 to 3 cover 0.1, 0.5 and 0.75 of track 0. Track 4 covers 0.25 from another cluster, and so always counts.
	d := alone(at(0, 0), at(0, 9), at(0, 5), at(0, 2.5), at(0, 7.5))
	in := clusteredOf(loose(), gatedOf(predictedOf(d, 0.6, 0.1), ratios{{1}, {1}, {1}, {1}, {0}}))
	var table costTable
	table.fillForReweighting(in, &in.clusters[0], toyDetection{})
	for _, c := range []struct {
		existing  []int32
		detection float64
	}{{[]int32{1, 2, 3}, 0.5}, {[]int32{1, 2}, 0.6}, {[]int32{1}, 0.7}, {nil, 0.7}} {
		expect(t, "detected and missed", table.weightsAmong(c.existing...), 0.6*c.detection, 0.6*(1-c.detection))
	}
	expect(t, "ended", []float64{math.Exp(-table.tracks[0].ended)}, 0.4)
}

func TestCostsKeepSixteenOccludersOfAPile(t *testing.T) {
	var pile []Component
	var all ratios
	for i := range 20 { // Track i covers 1 − i/20 of track 0.
		pile, all = append(pile, at(0, float64(i)/2)), append(all, []float64{1})
	}
	in := clusteredOf(loose(), gatedOf(predictedOf(alone(pile...), 1, 0.1), all))
	var table costTable
	table.fillForReweighting(in, &in.clusters[0], toyDetection{})
	expect(t, "the 16th", table.weightsAmong(16), 0.72, 0.28)
	expect(t, "the 17th", table.weightsAmong(17), 0.8, 0.2)
}
