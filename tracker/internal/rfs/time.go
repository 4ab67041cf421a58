package rfs

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

const (
	// slowVideo is the most seconds that the period of a video counts as.
	slowVideo = 0.9
	// fadingSeconds is how long a track has been hidden when its rates of ending and of being found have halved.
	fadingSeconds = 1.0
)

// Pace is the factor on all times. It is near 1 except in a slow video: whoever takes a frame a minute
// is filming something slow, so the models go by the frame there, and not by the clock.
func (c *Context) Pace() float64 {
	if c.pacedRate != c.FrameRate {
		c.pacedRate, c.pace = c.FrameRate, 1/math.Sqrt(1+1/numeric.Square(c.FrameRate*slowVideo))
	}
	return c.pace
}

// Thirtieths returns the step in the unit that the settings' probabilities are for.
func (c *Context) Thirtieths() float64 { return 30 * c.Seconds * c.Pace() }

// Fading is the factor on the rates at which a hidden track ends or is found again. The longer it has been hidden, the longer it is likely to stay so.
func (c *Context) Fading(hidden *Component) float64 {
	return 1 / (1 + hidden.Hidden*c.Pace()/fadingSeconds)
}

// Patience is how much slower than usual a hidden track fades, so that it can last as long as it is allowed to.
func Patience(hiddenSeconds float64) float64 {
	return max(1, hiddenSeconds/2-1)
}
