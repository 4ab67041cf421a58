package stream

import (
	"fmt"

	"github.com/rfstrack/rfstrack/internal/bounds"
	"github.com/rfstrack/rfstrack/tracker"
)

// A warning needs this many boxes as evidence. Weak boxes are common before the first object appears, so they need more.
const enoughBoxes, enoughWeakBoxes = 10, 200

// boxCheck notices input that is valid, but would give poor tracks. A stream has no end at which
// to judge all of it, so each warning comes once, with the frame that completes its evidence.
type boxCheck struct {
	video tracker.Video
	// boxes counts all, fractions those that lie within 0 to 1, and outside those that lie wholly to the right of the image or below it.
	boxes, fractions, outside int
	// These say whether any box so far had a score that is high enough, or had a score unlike the first.
	confident, scoresVary   bool
	firstScore              float64
	toldNoArea, toldOutside bool
}

// observe takes the detections that are tracked, and their positions among the number that were sent.
func (c *boxCheck) observe(detections []tracker.Detection, positions []int, sent int) (warnings []string) {
	if len(positions) < sent && !c.toldNoArea {
		c.toldNoArea = true
		first := 0
		for first < len(positions) && positions[first] == first {
			first++
		}
		numbers := "four"
		if c.video.Shape == tracker.Oriented {
			numbers = "five"
		}
		warnings = append(warnings, fmt.Sprintf("detection [%d] has a zero or negative size, and such boxes are skipped; if there are many, check the order of a box's %s numbers", first, numbers))
	}
	for i := range detections {
		warnings = append(warnings, c.add(&detections[i])...)
	}
	return warnings
}

// surplusCheck notices, once, that the setting objects leaves out many boxes.
type surplusCheck struct {
	reported int
	// quiet is set once it has warned, or if there is no such number.
	quiet bool
}

func newSurplusCheck(settings tracker.Settings) surplusCheck {
	return surplusCheck{quiet: isZero(settings, "objects")}
}

func (c *surplusCheck) observe(filter *tracker.Tracker, tracks int) []string {
	if c.quiet {
		return nil
	}
	c.reported += tracks
	surplus := filter.Learnt().Surplus
	if surplus < enoughBoxes || float64(surplus) <= bounds.MostSurplus*float64(c.reported+surplus) {
		return nil
	}
	c.quiet = true
	return []string{fmt.Sprintf("%d detections so far were left out as surplus, since the known number of objects was in view already; if they are objects, raise the setting objects", surplus)}
}

func (c *boxCheck) add(d *tracker.Detection) (warnings []string) {
	if c.boxes++; c.boxes == 1 {
		c.firstScore = d.Score
	}
	inPixels := c.video.Shape == tracker.Upright || c.video.Width > 0 // the other shapes may have any unit
	if inPixels && bounds.MayBeFraction(d.Box.Left+d.Box.Width, d.Box.Top+d.Box.Height) {
		c.fractions++
	}
	c.confident = c.confident || d.Score >= bounds.LowestTopScore || d.Score < 0 // negative scores are no probabilities, and are read by rank
	c.scoresVary = c.scoresVary || d.Score != c.firstScore
	if c.boxes == enoughBoxes && bounds.ManyFractions(c.fractions, c.boxes) {
		warnings = append(warnings, "most boxes so far lie within 0 to 1, so they seem to be fractions of the image; multiply them by its size in pixels")
	}
	if c.boxes == enoughWeakBoxes && c.scoresVary && !c.confident {
		warnings = append(warnings, fmt.Sprintf("no score so far is over %v, too low to tell an object from clutter; if these are objects, multiply the scores so that sure ones lie near 1", bounds.LowestTopScore))
	}
	if c.video.Width > 0 && (d.Box.Left > c.video.Width || d.Box.Top > c.video.Height) {
		if c.outside++; !c.toldOutside && bounds.ManyOutside(c.outside, c.boxes) {
			c.toldOutside = true
			warnings = append(warnings, fmt.Sprintf("%d boxes so far lie outside the image of %.0fx%.0f; its size must be the width and then the height, at the scale of the boxes", c.outside, c.video.Width, c.video.Height))
		}
	}
	return warnings
}
