package records

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/internal/bounds"
	"github.com/rfstrack/rfstrack/tracker"
)

// pointForms are tried if a table has no box, and cornerForms if its box has more than two corners.
var (
	pointForms = []boxForm{
		{pointList, []meaning{bareX, bareY}},
		{pointList, []meaning{pointX, pointY}},
		{pointList, []meaning{centreX, centreY}},
		{pointList, []meaning{pointList}},
	}
	cornerForms = []boxForm{
		{outline, []meaning{left, top, right, bottom, thirdX, thirdY, fourthX, fourthY}},
		{outline, []meaning{zeroX, zeroY, left, top, right, bottom, thirdX, thirdY}},
	}
)

// chooseShape decides what the rows hold, and by which columns. The chosen shape is that of --shape, or "".
func (s *sheet) chooseShape(chosen string, by tool) (b boxes, err error) {
	for _, c := range s.candidates(pointList, outline) { // such as a player's position
		if c.parts == nil && c.rank != named && simplify(c.name) != "xyxyxyxy" {
			c.sense = sense{}
		}
	}
	if err := s.choosePrefix(); err != nil {
		return b, err
	}
	wantsUpright := chosen != "" && chosen != format.Oriented
	form, hasBox := s.bestForm(boxForms)
	if upright, ok := s.bestForm(boxForms[orientedForms:]); ok && (wantsUpright || s.choices.refuses(angle)) {
		form = upright
	}
	point, hasPoint := s.bestForm(pointForms)
	namesPoint := s.choices[pointList] != "" || s.choices[bareX] != "" && s.choices[width]+s.choices[right] == ""
	_, hasOtherBox := s.bestForm(slices.DeleteFunc(slices.Clone(boxForms), func(form boxForm) bool { return form.meanings[0] == bareX }))
	switch {
	case hasPoint && (!hasBox || namesPoint || chosen == format.Point):
		return s.choosePoints(point, hasOtherBox || chosen == format.Point || s.choices.refuses(width), by)
	case !hasBox:
		return b, s.noBox()
	case by == scikitImage && slices.ContainsFunc(s.columns, func(c *column) bool { return c.name == "bbox-4" }):
		return b, input.Errorf(s.name, "", "the boxes have six values, so they are volumes, and a third dimension is not handled")
	case form.shape == cornerBox && len(form.meanings) > 1 && s.has(thirdX):
		if form, hasBox = s.bestForm(cornerForms); !hasBox || s.choices[left] != "" && s.choices[thirdX] == "" {
			return b, input.Errorf(s.name, "", "the boxes have a third corner, as oriented boxes have; those need all of x1,y1 to x4,y4, and upright ones need %s", advice(thirdX, ""))
		}
	}
	if b, err = s.chooseColumns(form); err != nil {
		return b, err
	}
	if b.shape == turnedBox {
		b.shape, b.values, b.angle = centreBox, b.values[:boxValues], b.values[boxValues]
	}
	b.areFractions = s.areFractions(&b)
	switch {
	case wantsUpright || s.choices.refuses(angle) && b.shape != outline:
		b.angle = nil
	case b.shape == outline:
		b.holds = tracker.Oriented
	default:
		err = s.chooseAngle(&b, chosen == format.Oriented || by == rfstrack)
	}
	return b, err
}

// shapeOfHeader is for a table without rows.
func (s *sheet) shapeOfHeader(chosen string) tracker.Shape {
	var h header
	for _, c := range s.columns {
		h.senses = append(h.senses, c.sense)
	}
	switch {
	case chosen != "":
	case !h.hasBox(guessed) && h.has(pointForms, guessed):
		return tracker.Point
	case s.has(centreX) && s.has(angle) && !s.choices.refuses(angle), h.has(cornerForms, guessed):
		return tracker.Oriented
	}
	return tracker.Upright
}

// noSize matches the simplified names of what is often measured beside a point.
var noSize = regexp.MustCompile(`^(|size|[va][xy]|ep)$|unnamed|index|id$|time|area|perimeter|radius|diameter|intens|bright|mass|ecc|circular|solid|signal|sigma|speed|veloc`)

// choosePoints refuses a third dimension. Unless the user has said that these are points, it looks for a size under another name.
func (s *sheet) choosePoints(form boxForm, isSure bool, by tool) (b boxes, err error) {
	if b, err = s.chooseColumns(form); err != nil {
		return b, err
	}
	depths := s.candidates(worldZ)
	if !s.choices.refuses(worldZ) {
		depths = append(depths, b.values[2:]...)
	}
	b.holds, b.values = tracker.Point, b.values[:2]
	if i := slices.IndexFunc(depths, func(c *column) bool { return c.varies }); i >= 0 {
		return b, input.Errorf(s.name, "", "the points have a z in the column %q, and a third dimension is not handled; to track them by x and y alone, pass %s", depths[i].name, advice(worldZ, ""))
	}
	var sizes []*column
	values := 0
	for _, c := range s.columns {
		isSize := slices.Contains([]meaning{width, height, right, bottom}, c.meaning) && c.rank >= plain-1 && !c.isEmpty()
		switch {
		case isSure || by != anyTool:
		case isSize:
			return b, input.Errorf(s.name, "", "the table has a position and the column %q, but no whole box; name its parts with --columns, such as width=A,height=B, or if these are points, pass --shape point", c.name)
		case c.meaning != unknown:
		case c.listLength == 2 || c.listLength == boxValues || strings.HasPrefix(s.text(c.first), otherElements):
			sizes, values = append(sizes, c), values+2
		case !noSize.MatchString(simplify(c.name)) && mayBeSize(s.text(c.first)):
			sizes, values = append(sizes, c), values+1
		}
		if c.rank != named && c != b.list && !slices.Contains(b.values, c) && (c.isOfBox() || c.isAngle()) {
			c.sense = sense{}
		}
	}
	if values >= 2 {
		b.doubt = fmt.Sprintf("the rows are read as points, as they lack a box's width and height; name them with --columns width=A,height=B if they are among %s, and otherwise pass --shape point", namesOf(sizes))
	}
	return b, nil
}

func mayBeSize(written string) bool {
	value, ok := text.CellNumber([]byte(written))
	return ok && value > 0
}

// chooseAngle makes the boxes oriented if they have an angle beside their centre, or if the user says so.
// Beside a corner, tools disagree on what the box is turned about, and such a column may as well be the object's heading.
func (s *sheet) chooseAngle(b *boxes, isSure bool) (err error) {
	columns := s.candidates(angle, degrees, radians)
	if b.shape != cornerBox && len(s.candidates(bottom)) == 0 && len(columns) == 0 { // Ultralytics calls it r, as in xywhr
		columns = slices.DeleteFunc(s.candidates(right), func(c *column) bool { return !strings.HasSuffix("."+strings.ToLower(c.name), ".r") })
	}
	isNamed := slices.ContainsFunc(columns, func(c *column) bool { return c.rank == named })
	isSure = isSure || isNamed
	turning := slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return !c.varies && c.first == 0 })
	isEvident := b.shape == centreBox && slices.ContainsFunc(columns, func(c *column) bool { return c.rank > guessed && c.isNumeric() })
	switch {
	case b.angle != nil && !isNamed:
		b.unit = radians
	case isSure || isEvident && len(turning) > 0:
		if b.angle, err = s.best(angle, preferring(columns, (*column).isNumeric)); b.angle == nil {
			return err
		}
		b.unit = b.angle.meaning
	case len(turning) > 0:
		b.doubt = fmt.Sprintf("the column %q is not used, so every box is taken as upright; pass --shape oriented if it turns each box about its centre", turning[0].name)
		if b.mayBeCentre && b.list == nil {
			b.doubt += ", which x and y then are"
		}
		b.doubt += ", and otherwise " + advice(angle, "")
		return nil
	default:
		b.mayBeOriented = isEvident
		return nil
	}
	if b.mayBeCentre {
		b.shape, b.mayBeCentre = centreBox, false
	}
	if b.holds = tracker.Oriented; b.unit != degrees && b.unit != radians {
		return s.chooseUnit(b)
	}
	return nil
}

// chooseUnit goes by the angles' values, where the name does not tell. Radians may have been flipped by a turn or so.
func (s *sheet) chooseUnit(b *boxes) error {
	const turn, rounding = 2 * math.Pi, 0.05
	var largest float64
	var turned, large, whole int
	for row := range s.rows {
		if value := math.Abs(float64(b.angle.at(row))); value > 0 && !math.IsInf(value, 0) {
			largest, turned = max(largest, value), turned+1
			if value > turn+rounding {
				large++
			}
			if value == math.Round(value) {
				whole++
			}
		}
	}
	say := fmt.Sprintf("say which with %s or %s", advice(degrees, b.angle.name), advice(radians, b.angle.name))
	switch b.unit = radians; {
	case large == 0 && (whole < turned || largest < 2):
		return nil
	case largest <= 2*turn:
	case largest <= 360+rounding && !bounds.NearlyAll(turned-large, turned):
		b.unit = degrees
	default:
		return input.Errorf(s.name, "", "the angles in the column %q reach %.4g, and may be degrees or radians; %s", b.angle.name, largest, say)
	}
	b.doubt = fmt.Sprintf("the angles in the column %q reach %.4g, and are read as %s; they may be degrees or radians, so %s, or pass %s if they do not turn the boxes", b.angle.name, largest, b.unit, say, advice(angle, ""))
	return nil
}

// areRectangles reports whether the corners of nearly every row make one, as they are scaled now.
func (p *part) areRectangles() bool {
	rectangles, all := 0, 0
	for row := range p.own.all() {
		if !p.boxes.isAbsent(row) {
			if all++; p.boxes.outline(row).Scaled(p.scaleX, p.scaleY).IsRectangle() {
				rectangles++
			}
		}
	}
	return all == 0 || bounds.NearlyAll(rectangles, all)
}
