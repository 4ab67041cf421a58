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

// clamp compares, since min and max spend time on NaN and signed zeros.
func clamp(x, low, high float64) float64 {
	if x < low {
		return low
	}
	if x > high {
		return high
	}
	return x
}

// power is math.Pow for x ≥ 0, and several times as fast for small whole exponents.
func power(x, exponent float64) float64 {
	n := uint8(min(exponent, math.MaxUint8))
	if float64(n) != exponent {
		return math.Pow(x, exponent)
	}
	result := 1.0
	for ; n > 0; n, x = n>>1, x*x {
		if n&1 == 1 {
			result *= x
		}
	}
	return result
}

func square(x float64) float64 { return x * x }
