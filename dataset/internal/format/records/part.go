package records

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// part is the rows of the wanted video, as detections and tracks both need them.
type part struct {
	*parsed
	// frames is a copy of the table's, as those that are counted by times are the video's own.
	frames         frames
	in             *format.Input
	own            rowSet
	scaleX, scaleY float64
}

func openPart(in *format.Input) (*part, error) {
	in.UsedColumns = true
	all, err := load(in)
	if err != nil {
		return nil, err
	}
	for _, fault := range all.faults {
		if err := in.Log.Tolerate(fault); err != nil {
			return nil, err
		}
	}
	for _, warning := range all.warnings {
		in.Log.Warnf("%s: %s", in.Name, warning)
	}
	picked, err := all.videos.index.Pick(in)
	if err = cmp.Or(err, all.fault); err != nil {
		return nil, err
	}
	p := &part{parsed: all, frames: all.frames, in: in, own: all.videos.rows[picked], scaleX: 1, scaleY: 1}
	p.remarkOnChoices()
	return p, nil
}

func (p *part) remarkOnChoices() {
	for m := range meanings {
		if name := p.choices[m]; name != "" && p.rows > 0 && !slices.ContainsFunc(p.columns, func(c *column) bool { return c.meaning == m && c.rank == named }) {
			remark := p.in.Log.Warnf
			if p.in.IsTruth || slices.Contains(headOf(p.in.Truth).chosen, m) { // the flag is meant for the other file
				remark = p.in.Log.Notef
			}
			remark("%s has no column %q, which --columns names; it has %s", p.in.Name, name, p.names())
		}
	}
}

// keep leaves out the rows that a check refuses, if the log goes on past them.
func (p *part) keep(check func(row int) error) error {
	var kept rowSet
	for row := range p.own.all() {
		if err := cmp.Or(p.checkRow(row), check(row)); err == nil {
			kept.add(row)
		} else if err := p.in.Log.Tolerate(input.Errorf(p.in.Name, p.place(row), "%v", err)); err != nil {
			return err
		}
	}
	p.own = kept
	return nil
}

func (p *part) checkRow(row int) error {
	if !isFinite(p.frames.of(row)) {
		return p.notNumber(p.frames.column, row)
	}
	if p.boxes.isAbsent(row) {
		return nil
	}
	if c := p.boxes.list.at(row); !c.isEmpty() {
		return p.notList(p.boxes.list, c)
	}
	for _, c := range p.boxes.values {
		if !isFinite(c.at(row)) {
			return p.notNumber(c, row)
		}
	}
	if c := p.boxes.angle; c != nil && !isFinite(c.at(row)) {
		return p.notNumber(c, row)
	}
	if p.boxes.shape == outline && p.boxes.holds == tracker.Oriented && p.boxes.outline(row).IsCrossed() {
		return errors.New("the box's sides cross; give its corners in their order around it")
	}
	if c := p.classes.numbers.at(row); !c.isEmpty() && !(validate.IsWhole(float64(c)) && c >= table.NoClass && c < table.LargestClass) {
		return fmt.Errorf("the class %.40q in the column %q is not a small whole number", p.text(c), p.classes.numbers.name)
	}
	return p.checkWord(p.classes.words, row)
}

func isFinite(c cell) bool { return math.Abs(float64(c)) <= math.MaxFloat64 }

func (p *part) checkWord(c *column, row int) error {
	if word := c.at(row); word.isWord() && strings.Contains(p.text(word), "#") && text.IsSpreadsheetError([]byte(p.text(word))) {
		return fmt.Errorf("the column %q has the spreadsheet's error %s; mend or remove the row", c.name, p.text(word))
	}
	return nil
}

func (p *part) notNumber(c *column, row int) error {
	switch written := p.text(c.at(row)); {
	case written == "":
		return fmt.Errorf("the column %q is empty or NaN; every row needs a number there", c.name)
	case text.Grouped.MatchString(written):
		return fmt.Errorf("the column %q is %q; save the numbers without a thousands separator", c.name, written)
	default:
		return cmp.Or(p.checkWord(c, row), fmt.Errorf("the column %q is %+.40q, which is not a finite number", c.name, written))
	}
}

var errNoSize = errors.New("the boxes lie within 0 to 1, so they are fractions of the image; pass its size with --image-size, such as --image-size 1920x1080")

// scale finds the size by which fractions are multiplied. It is the zero Video if the boxes are in pixels.
func (p *part) scale() (tracker.Video, error) {
	if !p.boxes.areFractions || p.own.count == 0 {
		return tracker.Video{}, nil
	}
	size := tracker.Video{Width: p.in.Video.Width, Height: p.in.Video.Height}
	if size.Width == 0 {
		size = tracker.Video{Width: p.statedSide(imageWidth, width), Height: p.statedSide(imageHeight, height)}
	}
	if size.Width == 0 || size.Height == 0 {
		// Oriented boxes may be in any unit, but corners lose their right angles as fractions.
		if p.boxes.holds == tracker.Oriented && (p.boxes.shape != outline || p.areRectangles()) {
			return tracker.Video{}, nil
		}
		return tracker.Video{}, input.Errorf(p.in.Name, "", "%v", errNoSize)
	}
	p.scaleX, p.scaleY = size.Width, size.Height
	p.in.Log.Notef("%s: the boxes are fractions of the image, and are multiplied by %.0f×%.0f", p.in.Name, size.Width, size.Height)
	return size, nil
}

// statedSide returns the image's width or height if a column has the same one in all of the video's rows, and otherwise 0.
func (p *part) statedSide(of ...meaning) float64 {
	for _, c := range p.candidates(of...) {
		side := c.at(p.own.at(0))
		if side > 2 && side <= input.MaxCoordinate && !p.own.contains(func(row int) bool { return c.at(row) != side }) {
			return float64(side)
		}
	}
	return 0
}

func (p *part) box(row int) (box metrics.Box, turn float64) {
	return p.boxes.of(row, p.scaleX, p.scaleY)
}

// use is a column, which may be nil, and what it is read as.
type use struct {
	meaning meaning
	column  *column
}

// remark says how the columns were read, and warns of what suggests another way.
func (p *part) remark(ids *column, others ...use) {
	if p.own.count == 0 {
		return
	}
	words := class
	if p.classes.numbers != nil {
		words = className
	}
	pairs := []string{p.boxes.describe(p.boxes.shape)}
	if p.boxes.angle != nil && p.boxes.angle.meaning != bareX { // and not a part of the list
		others = append(others, use{p.boxes.unit, p.boxes.angle})
	}
	for _, u := range append([]use{{frame, p.frames.column}}, append(others, use{class, p.classes.numbers}, use{words, p.classes.words}, use{video, p.videos.column})...) {
		m, c := u.meaning, u.column
		if c == nil || m == frame && p.frames.byTime {
			continue
		}
		if pairs = append(pairs, m.String()+"="+c.name); c.rank == byPosition && simplify(c.name) != "x" && c.name != "-1" {
			p.in.Log.Warnf("%s: the column %q is taken as the %s, as it stands where MOTChallenge has that; confirm it with %s, or deny it with %s", p.in.Name, c.name, m, advice(m, c.name), advice(m, ""))
		}
	}
	note := "the columns are read by their names, as " + strings.Join(pairs, ",")
	if p.boxes.holds != tracker.Upright {
		note += ", so the rows are " + p.boxes.holds.String()
	}
	if unused := p.candidates(unknown); len(unused) > 0 {
		note += "; not used: " + namesOf(unused)
	}
	p.in.Log.Notef("%s: %s", p.in.Name, note)
	if p.boxes.doubt != "" {
		p.in.Log.Warnf("%s: %s", p.in.Name, p.boxes.doubt)
	}
	if p.boxes.shape == outline && p.boxes.holds == tracker.Oriented && !p.areRectangles() {
		p.in.Log.Warnf("%s: many corners make no rectangle, so one is fitted to them; if they are fractions of the image, check its size", p.in.Name)
	}
	if warning := p.hiddenVideos(ids); warning != "" {
		p.in.Log.Warnf("%s: %s", p.in.Name, warning)
	}
	if warning := p.doubtPositions(); warning != "" {
		p.in.Log.Warnf("%s: %s", p.in.Name, warning)
	}
	if list := p.boxes.list; p.boxes.mayBeSize {
		p.in.Log.Warnf("%s: the column %q is read as x1,y1,x2,y2, although a few boxes then end before they start; confirm it with %s, or pass %s",
			p.in.Name, list.name, advice(cornerBox, list.name), advice(sizeBox, list.name))
	}
	if p.boxes.mayBeCentre && p.seemCentres() {
		p.in.Log.Warnf("%s: the boxes are read from their top left corner, and may start with their centre; say which with --columns %s or --columns %s", p.in.Name, p.boxes.describe(sizeBox), p.boxes.describe(centreBox))
	}
}

// seemCentres reports whether the boxes keep within the image better if they start with their centre.
// Fractions, and Roboflow's records, mostly do start so, and need only keep within it no worse.
func (p *part) seemCentres() bool {
	const slack, enough = 2, 3
	w, h := cmp.Or(p.in.Video.Width, p.scaleX), cmp.Or(p.in.Video.Height, p.scaleY)
	asCorner, asCentre := 0, 0
	for row := range p.own.all() {
		b, _ := p.box(row)
		if w > 1 && (b.Left+b.Width > w+slack || b.Top+b.Height > h+slack) {
			asCorner++
		}
		if b.Left-b.Width/2 < -slack || b.Top-b.Height/2 < -slack || w > 1 && (b.Left+b.Width/2 > w+slack || b.Top+b.Height/2 > h+slack) {
			asCentre++
		}
	}
	return asCentre == 0 && asCorner >= enough || asCentre <= asCorner && (p.boxes.areFractions || p.byName["detection_id"] != nil)
}
