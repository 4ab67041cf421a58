package validate

import (
	"fmt"
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
)

// ErrCrowded is the cause for a frame with too many boxes.
var ErrCrowded = fmt.Errorf("more than the limit of %d boxes in one frame; check that the first column is the frame, and apply non-maximum suppression", input.MaxBoxesInFrame)

// Crowded is ErrCrowded for the given frame of the file.
func Crowded(frame float64) error {
	return fmt.Errorf("frame %s has %w", input.Show(frame), ErrCrowded)
}

// FrameCounts has the number of rows in each frame, up to the last that has one.
type FrameCounts []uint16

// Add counts a row, and reports whether its frame had room.
func (c *FrameCounts) Add(frame int) bool {
	if frame >= len(*c) {
		*c = slices.Grow(*c, frame+1-len(*c))[:frame+1]
	}
	if (*c)[frame] == input.MaxBoxesInFrame {
		return false
	}
	(*c)[frame]++
	return true
}

// At returns the number of rows in a frame.
func (c FrameCounts) At(frame int) int {
	if frame >= len(c) {
		return 0
	}
	return int(c[frame])
}

// Last returns the last frame that has a row, or 0.
func (c FrameCounts) Last() int { return max(0, len(c)-1) }

// Numbering turns the frames of a file into frames from 1.
type Numbering struct {
	// Offset is the user's --frame-offset.
	Offset int
	// First is the number that the ground truth gives the first frame: 0 or 1.
	First int
	// Length is seqLength, or 0 if that is unknown.
	Length int
}

// Shift is what is added to a frame of the file.
func (n Numbering) Shift() int { return n.Offset + 1 - n.First }

// Frame converts a frame of the file, or says why it is out of range.
func (n Numbering) Frame(value float64) (int, error) {
	limit := n.Length
	if limit == 0 {
		limit = input.MaxFrames
	}
	if frame := value + float64(n.Shift()); frame >= 1 && frame <= float64(limit) && float64(int(frame)) == frame {
		return int(frame), nil
	}
	return 0, n.Explain(value)
}

// Explain says what is wrong with a frame that Frame refuses.
func (n Numbering) Explain(value float64) error {
	frame := value + float64(n.Shift())
	subject := "frame " + input.Show(value)
	if n.Offset != 0 {
		subject += fmt.Sprintf(" (%s with --frame-offset %d)", input.Show(value+float64(n.Offset)), n.Offset)
	}
	switch {
	case frame > input.MaxFrames:
		return fmt.Errorf("%s is past the limit of %d frames; the first column must count frames, and not be a time stamp", subject, input.MaxFrames)
	case !IsWhole(value):
		return fmt.Errorf("%s is not a whole number; the first column must count frames", subject)
	case value == 0 && n.Offset == 0:
		return fmt.Errorf("%s, but frames count from 1 here; if this file counts from 0, pass --frame-offset 1", subject)
	case frame < 1:
		return fmt.Errorf("%s is before the first frame, which is %d; check the first column and --frame-offset", subject, n.First)
	case frame == float64(n.Length+1):
		return fmt.Errorf("%s is beyond the last, as %s; if every frame is one too high pass --frame-offset %d, or else correct that length", subject, n.length(), n.Offset-1)
	}
	return fmt.Errorf("%s is beyond the last, as %s; check that both files cover the same part of the video, or correct that length", subject, n.length())
}

func (n Numbering) length() string {
	return fmt.Sprintf("seqLength is %d (in seqinfo.ini, or as the ground truth states its length)", n.Length)
}

// Disagreement is the error for a file without a frame 0 beside ground truth with one, when no --frame-offset tells how they relate.
func Disagreement(file, truth string) error {
	return input.Errorf(file, "", "its frames seem to count from 1, and those of %s count from 0; pass --frame-offset -1, or --frame-offset 0 if both count from 0", truth)
}

// NeedlessOffset is the text of a warning. It takes the file and the offset.
const NeedlessOffset = "%s and the ground truth both have a frame 0, so --frame-offset %d probably moves them apart"
