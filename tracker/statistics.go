package tracker

import "math"

// tally counts trials and their successes, which may be fractional.
type tally struct{ trials, successes float64 }

func (t *tally) add(success float64) { t.trials, t.successes = t.trials+1, t.successes+success }

// rate returns the rate of success, starting from a guess that is worth trust trials.
func (t *tally) rate(guess, trust float64) float64 {
	return (t.successes + trust*guess) / (t.trials + trust)
}

// binOf returns which of n equal parts of 0 to 1 holds x.
func binOf(x float64, n int) int { return min(int(x*float64(n)), n-1) }

// runningMean forgets slowly, so that it follows a changing scene.
type runningMean struct{ value, count float64 }

func (m *runningMean) add(x float64) {
	const memory = 2000
	m.count = min(m.count+1, memory)
	m.value += (x - m.value) / m.count
}

// scramble is SplitMix64's finaliser.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func odds(p float64) float64 { return p / (1 - p) }

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }

func square(x float64) float64 { return x * x }
