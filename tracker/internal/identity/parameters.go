package identity

import "github.com/rfstrack/rfstrack/internal/linking"

// Parameters are the tuned numbers of this package.
type Parameters struct {
	weights linking.Vector
	// An individual counts as absent after presentSeconds.
	presentSeconds float64
	// remembered is how many of the latest absent individuals a window can continue without a hint.
	remembered int

	returns returnParameters
	// A chain makes burnIn sweeps, and then one for each of its samples.
	chains, burnIn, samples int
	// In a sweep, an individual meets about so many strangers, besides those that links or hints connect it with.
	strangers int
	// A crossing is tried if its links lose less than leastLoss, plus a random amount with the mean moreLoss, plus looksLoss if there are embeddings.
	leastLoss, moreLoss, looksLoss float64

	// The weight of a hint counts as at most firstFirmness at first, and as at most lastFirmness from the end of the burn-in.
	firstFirmness, lastFirmness float64

	// heightVariance is that of relative heights between individuals, over that of one second's mean.
	heightVariance float64
	looks          lookParameters
	// otherKind is the cost of a link from one class to another, and surplus that of each second that is left out.
	otherKind, surplus float64

	// vote is the weight of the samples' agreement on one box, against the links.
	vote float64
}

// Default returns the parameters with which docs/accuracy.md was measured.
func Default() Parameters {
	return Parameters{
		weights: linking.Default(), presentSeconds: 30, remembered: 1000,
		returns: returnParameters{common: 3, rare: -2, unseen: -12, deviation: 3, leastSeen: 3, gapPower: 1.3, wayPower: 2, briefest: 0.3, resize: 4, sure: 0.6, awaySeconds: 0.2},
		chains:  4, burnIn: 10, samples: 16, strangers: 12, leastLoss: 3, moreLoss: 2, looksLoss: 4, firstFirmness: 3, lastFirmness: 30,
		looks:          lookParameters{partSeconds: 5, usualScatter: 3, mostUnderstatement: 30, leastScatter: 1e-3, dimensions: 16, weight: 2, openShare: 0.2, mostEvidence: 9},
		heightVariance: 3, otherKind: 30, surplus: 20, vote: 0.5,
	}
}
