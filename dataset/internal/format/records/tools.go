package records

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/tracker"
)

// tool is a program that is known by the names of its columns, and has habits that the names alone do not tell.
type tool int

const (
	anyTool tool = iota
	trackMate
	scikitImage
	trackpy
	rfstrack
)

// adoptTool recognises the tool, and gives the columns the meanings that it intends.
func (s *sheet) adoptTool() (by tool) {
	has := func(names ...string) bool {
		return slices.ContainsFunc(s.columns, func(c *column) bool { return slices.Contains(names, c.name) })
	}
	switch {
	case has("POSITION_X") && has("FRAME"):
		by = trackMate
	case has("centroid-0", "centroid_weighted-0", "weighted_centroid-0", "bbox-0"):
		by = scikitImage
	case has("x") && (has("particle") || has("mass") && has("ecc", "size", "signal")):
		by = trackpy
	case has("existence") && has("x", "cx") && has("id"):
		by = rfstrack
	}
	isVolume := has("centroid-2", "centroid_weighted-2", "weighted_centroid-2")
	for _, c := range s.columns {
		switch name := simplify(c.name); {
		case c.rank == named:
		case c.meaning == quality && by == trackMate && !s.choices.refuses(score):
			c.sense = sense{score, guessed}
		case c.meaning == quality, name == "label" && (by == trackMate || by == scikitImage), name == "orientation" && by == scikitImage:
			c.sense = sense{}
		case name == "name" && has("existence") && has("class_name"): // in rfstrack's exports it is the individual's
			c.sense = sense{}
		case isVolume && strings.Contains(name, "centroid"): // the axes are z, y, x
			if c.meaning = map[byte]meaning{'0': worldZ, '1': pointY, '2': pointX}[name[len(name)-1]]; s.choices.refuses(c.meaning) {
				c.sense = sense{}
			} else if c.rank = plain; strings.Contains(name, "weighted") {
				c.rank--
			}
		}
	}
	return by
}

// isTrackMateHeader knows the three rows below TrackMate's header: two of longer and shorter names, and one of units.
func isTrackMateHeader(rows *text.Table) bool {
	i := slices.IndexFunc(rows.Header, func(name []byte) bool { return string(name) == "POSITION_X" })
	return i >= 0 && i < len(rows.Cells) && (string(rows.Cells[i]) == "X" || bytes.HasPrefix(rows.Cells[i], []byte("(")))
}

// counting is how the tool counts frames. trackpy and scikit-image take the user's numbers, so only a frame 0 shows theirs.
func (p *part) counting() validate.Counting {
	switch {
	case p.tool == anyTool:
	case p.tool == trackMate || p.hasFrameZero:
		return validate.FromZero
	case p.tool == rfstrack:
		return validate.FromOne
	}
	return 0
}

// dropLabels leaves out a column label that numbers the points of each frame, as that of a segmented image does. As a class it would forbid the right links.
func (p *parsed) dropLabels() {
	for _, c := range p.candidates(class) {
		if p.boxes.holds != tracker.Point || c.rank == named || simplify(c.name) != "label" || !c.isNumeric() || !c.varies {
			continue
		}
		rows, seen, latest := &p.videos.rows[0], map[[2]cell]bool{}, cell(math.Inf(-1))
		isSorted := !rows.contains(func(row int) bool {
			before := latest
			latest = p.frames.of(row)
			return !(latest >= before)
		})
		if !rows.contains(func(row int) bool {
			if frame := p.frames.of(row); isSorted && frame != latest { // the labels of earlier frames cannot repeat
				clear(seen)
				latest = frame
			}
			key := [2]cell{p.frames.of(row), c.at(row)}
			repeats := seen[key]
			seen[key] = true
			return repeats
		}) {
			c.sense = sense{}
		}
	}
}
