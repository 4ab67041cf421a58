package dataset

import (
	"fmt"
	"slices"
)

var errCrowded = fmt.Errorf("more than the limit of %d boxes in one frame; check that the first column is the frame, and apply non-maximum suppression", maxBoxesInFrame)

func crowded(frame float64) error { return fmt.Errorf("frame %s has %w", show(frame), errCrowded) }

// frameCounts has the number of rows in each frame, up to the last that has one.
type frameCounts []uint16

// add counts a row, and reports whether its frame had room.
func (c *frameCounts) add(frame int) bool {
	if frame >= len(*c) {
		*c = slices.Grow(*c, frame+1-len(*c))[:frame+1]
	}
	if (*c)[frame] == maxBoxesInFrame {
		return false
	}
	(*c)[frame]++
	return true
}

func (c frameCounts) at(frame int) int {
	if frame >= len(c) {
		return 0
	}
	return int(c[frame])
}

func (c frameCounts) last() int { return max(0, len(c)-1) }

// numbering turns the frames of a file into frames from 1.
type numbering struct {
	// offset is the user's --frame-offset.
	offset int
	// first is the number that the ground truth gives the first frame: 0 or 1.
	first int
	// length is seqLength, or 0 if that is unknown.
	length int
}

// shift is what is added to a frame of the file.
func (n numbering) shift() int { return n.offset + 1 - n.first }

func (n numbering) frame(value float64) (int, error) {
	limit := n.length
	if limit == 0 {
		limit = maxFrames
	}
	if frame := value + float64(n.shift()); frame >= 1 && frame <= float64(limit) && float64(int(frame)) == frame {
		return int(frame), nil
	}
	return 0, n.explain(value)
}

func (n numbering) explain(value float64) error {
	frame := value + float64(n.shift())
	subject := "frame " + show(value)
	if n.offset != 0 {
		subject += fmt.Sprintf(" (%s with --frame-offset %d)", show(value+float64(n.offset)), n.offset)
	}
	switch {
	case frame > maxFrames:
		return fmt.Errorf("%s is past the limit of %d frames; the first column must count frames, and not be a time stamp", subject, maxFrames)
	case !isWhole(value):
		return fmt.Errorf("%s is not a whole number; the first column must count frames", subject)
	case value == 0 && n.offset == 0:
		return fmt.Errorf("%s, but frames count from 1 here; if this file counts from 0, pass --frame-offset 1", subject)
	case frame < 1:
		return fmt.Errorf("%s is before the first frame, which is %d; check the first column and --frame-offset", subject, n.first)
	case frame == float64(n.length+1):
		return fmt.Errorf("%s is beyond the last, as seqLength is %d; if every frame is one too high pass --frame-offset %d, or else correct seqinfo.ini", subject, n.length, n.offset-1)
	}
	return fmt.Errorf("%s is beyond the last, as seqLength is %d; correct seqinfo.ini, or check that both files cover the same part of the video", subject, n.length)
}

// disagreement is the error for a file without a frame 0 beside ground truth with one, when no --frame-offset tells how they relate.
func disagreement(file, truth string) error {
	return badInput(file, "", "its frames seem to count from 1, and those of %s count from 0; pass --frame-offset -1, or --frame-offset 0 if both count from 0", truth)
}

const needlessOffset = "%s and the ground truth both have a frame 0, so --frame-offset %d probably moves them apart"
