package survival

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/model/motion"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// leavingRate is how fast a missed track ends for each share of it outside the image, against one that is wholly outside.
const leavingRate = 0.3

// leastMisses is how many misses in a row a track outlives where frames are more than a second apart.
const leastMisses = 3

// A track may stay hidden for briefSeconds, and for hiddenPerSeen times as long as it has been seen, within the limit of the settings.
const briefSeconds, hiddenPerSeen = 0.4, 8

type timed struct {
	constant
	// seen and hidden are the probabilities inside the image, over a step of this many seconds.
	// logOutside is the logarithm of that outside it.
	seconds, seen, hidden, logOutside float64
}

// NewTimed returns the model whose probabilities hold for a thirtieth of a second. With t the step in that unit, a
// hidden track survives with Inside^t, and more as its absence lasts. One that was just seen survives with Inside^√t:
// its odds after a first miss would otherwise depend much on the frame rate.
func NewTimed(s Settings, m motion.Model) rfs.Survival { return &timed{constant: constant{s, m}} }

func (s *timed) Probability(now *rfs.Context, _ *rfs.Label, c *rfs.Component) float64 {
	const least, most = 1e-12, 1 - 1e-9 // A certain event would leave a track with no possible outcome.
	if now.Seconds != s.seconds {
		steps, patience := now.Thirtieths(), rfs.Patience(s.HiddenSeconds)
		s.logOutside = steps * math.Log(s.Outside)
		s.seconds, s.seen, s.hidden = now.Seconds, math.Pow(s.Inside, math.Sqrt(steps)/patience), math.Pow(s.Inside, steps/patience)
	}
	probability, inside := s.seen, now.ShareInside(s.motion.Box(c))
	switch {
	case s.isBreak(now) || s.isForgotten(now, c):
		probability = 0
	case inside == 0:
		probability = math.Exp(s.logOutside)
	case c.Misses > 0:
		if probability = 1 - (1-s.hidden)*now.Fading(c); inside < 1 {
			probability *= math.Exp(s.logOutside * leavingRate * (1 - inside))
		}
	}
	return numeric.Clamp(probability, least, most)
}

// isBreak reports whether the step is a pause in the video that no track outlives.
func (s *timed) isBreak(now *rfs.Context) bool {
	return s.HiddenSeconds > 0 && now.Seconds > s.HiddenSeconds && now.Seconds > (leastMisses+1)*max(now.LastSeconds, 1/now.FrameRate)
}

// isForgotten reports whether a track that was seen only briefly has been hidden for too long. Most such tracks
// are false, and would otherwise be most of the hidden ones.
func (s *timed) isForgotten(now *rfs.Context, c *rfs.Component) bool {
	if c.Misses <= leastMisses || s.HiddenSeconds == 0 {
		return false
	}
	seen := float64(c.Hits) * max(now.Seconds, 1.0/30) // Whoever films faster expects objects that pass quickly.
	return c.Hidden > rfs.Patience(s.HiddenSeconds)*(briefSeconds+hiddenPerSeen*seen)
}

func (s *timed) Expired(now *rfs.Context, misses int, seconds float64) bool {
	return (now.Seconds <= 1 || misses > leastMisses) && s.constant.Expired(now, misses, seconds)
}
