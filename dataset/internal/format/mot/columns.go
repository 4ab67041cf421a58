package mot

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
)

// Without a header a column is known only by its place, so a sample of the rows is asked whether each behaves as it should.
// It has the first rows, and then one in every stride, since a file may be sorted by object. It is small, as every file pays for it.
const (
	firstRows, stride, sampledRows = 64, 61, 160
	// enoughRows is how many it takes for a pattern not to be chance.
	enoughRows = 20
)

// sample is the leading columns of some rows, and the file that they are from.
type sample struct {
	rows   [][]float64
	values []float64
	in     *format.Input
	// isArray is set if the file cannot be given a header.
	isArray bool
}

// next returns the index of the row that the sample takes next, which no file has once it is full.
func (s *sample) next() int {
	if len(s.rows) == sampledRows {
		return math.MaxInt
	}
	return len(s.rows) + (stride-1)*max(0, len(s.rows)-firstRows)
}

func (s *sample) add(row []float64) {
	row = row[:table.LeadingColumns(len(row))]
	if s.rows == nil {
		s.rows, s.values = make([][]float64, 0, sampledRows), make([]float64, 0, sampledRows*len(row))
	}
	s.values = append(s.values, row...)
	s.rows = append(s.rows, s.values[len(s.values)-len(row):])
}

func sampleOf(n *format.Numbers, in *format.Input) *sample {
	s := &sample{in: in, isArray: n.Container != "text"}
	for s.next() < n.Sample.Rows {
		s.add(n.Sample.Lead(s.next()))
	}
	return s
}

// spread describes the values of one column.
type spread struct {
	low, high float64
	// distinct is counted only up to mostDistinct.
	distinct int
	isWhole  bool
}

const mostDistinct = 21

// spreadOf returns the zero spread for a column that the rows lack.
func (s *sample) spreadOf(column int) spread {
	if len(s.rows) == 0 || column >= len(s.rows[0]) {
		return spread{}
	}
	p, seen := spread{low: s.rows[0][column], high: s.rows[0][column], isWhole: true}, make([]float64, 0, mostDistinct)
	for _, row := range s.rows {
		value := row[column]
		if p.low, p.high, p.isWhole = min(p.low, value), max(p.high, value), p.isWhole && validate.IsWhole(value); len(seen) < mostDistinct && !slices.Contains(seen, value) {
			seen = append(seen, value)
		}
	}
	p.distinct = len(seen)
	return p
}

// isSerial reports whether a column has another value in nearly every row.
func (s *sample) isSerial(column int) bool {
	seen := map[float64]bool{}
	for _, row := range s.rows {
		seen[row[column]] = true
	}
	return 10*len(seen) >= 9*len(s.rows)
}

func (p spread) isScores() bool { return !p.isWhole && p.distinct > 2 && p.low >= 0 && p.high <= 1 }

// isClasses reports whether the values are a few small whole numbers.
func (p spread) isClasses() bool {
	const few, cocoClasses = 10, 90
	return p.isWhole && p.low >= 0 && (p.high < few || p.low == 0 && p.distinct <= 2*few && p.high <= cocoClasses)
}

// cure is the advice for columns in another order.
func (s *sample) cure(header string) string {
	if s.isArray {
		return "save the columns as frame,id,left,top,width,height,score,class,-1,-1"
	}
	names, rest, _ := strings.Cut(header, " ")
	for column := strings.Count(names, ",") + 1; column < len(s.rows[0]); column++ {
		names += ",other" + strconv.Itoa(column+1)
	}
	return strings.TrimSpace("name every column in a first line, such as " + names + " " + rest)
}

func (s *sample) warn(doubt, header string) {
	s.in.Log.Warnf("%s: %s; %s", s.in.Name, doubt, s.cure(header))
}

// checkIndex refuses a first column that numbers the rows, as pandas writes it. One object in every frame looks alike, but has no frames beside it.
func (s *sample) checkIndex() error {
	const fewestFrames = 8
	if len(s.rows) < enoughRows || len(s.rows[0]) <= table.ScoreColumn {
		return nil
	}
	steps, repeats := 0, 0
	for i, row := range s.rows[1:] {
		before := s.rows[i]
		switch {
		case row[0] <= before[0] || row[1] < before[1] || !validate.IsWhole(row[1]):
			return nil
		case row[1] == before[1]:
			repeats++
		default:
			steps++
		}
	}
	const doubt = "the first column seems to number the rows, as pandas' index does, and the second to be the frame"
	const cure = "save the table with index=False, or with a header"
	switch third := s.spreadOf(table.LeftColumn); {
	case steps > 0 && third.low == validate.NoID && third.high == validate.NoID, steps >= fewestFrames && repeats > 0 && s.rows[0][0] == 0:
		return input.Errorf(s.in.Name, "", "%s; %s", doubt, cure)
	case steps >= fewestFrames && repeats > 0:
		s.in.Log.Warnf("%s: %s; %s", s.in.Name, doubt, cure)
	}
	return nil
}

// doubtBoxes warns of a score or a class among the four columns of the box.
func (s *sample) doubtBoxes() {
	const manyPixels = 20
	if len(s.rows) < enoughRows {
		return
	}
	var sides [4]spread
	inPixels := 0
	for i := range sides {
		if sides[i] = s.spreadOf(table.LeftColumn + i); sides[i].high > manyPixels {
			inPixels++
		}
	}
	first, last := sides[0], sides[len(sides)-1]
	switch {
	case inPixels < 2:
	case first.isScores():
		s.warn("column 3 is taken as the box's left, but lies within 0 to 1 as a score does", "frame,id,score,left,top,width,height")
	case first.isClasses() && s.spreadOf(table.ScoreColumn).high > 1, first.isClasses() && sides[1].isScores():
		s.warn("column 3 is taken as the box's left, but has a few small whole numbers as a class does", "frame,id,class,left,top,width,height,score")
	case last.high <= 1 && last.low >= 0:
		s.warn("column 6 is taken as the box's height, but lies within 0 to 1 as a score does", "frame,left,top,width,height,score")
	}
}

// hasClassThenScore reports whether columns 7 and 8 seem to have changed places.
func (s *sample) hasClassThenScore() bool {
	if !s.spreadOf(table.ClassColumn).isScores() {
		return false
	}
	seventh, z := s.spreadOf(table.ScoreColumn), s.spreadOf(table.ZColumn)
	return seventh.isWhole && seventh.low >= 0 && (z.distinct == 0 || z.high == -1)
}

const classThenScore = "column 7 is taken as the score, but has whole numbers as a class does, and column 8 looks like the score"

func (s *sample) doubtDetections(layout table.Layout) {
	s.doubtBoxes()
	switch scores := s.spreadOf(table.ScoreColumn); {
	case s.hasClassThenScore():
		s.warn(classThenScore, "frame,id,left,top,width,height,class,score")
	case len(s.rows) < enoughRows:
	case layout.Class == 0 && scores.distinct > 1 && scores.isClasses():
		s.warn("column 7 is taken as the score, but has a few small whole numbers as a class does", "frame,id,left,top,width,height,class")
	case layout.Class > 0 && s.isSerial(table.ClassColumn):
		s.warn("column 8 is taken as the class, but has another number in nearly every row, so that no track can go on", "frame,id,left,top,width,height,score,other8 with --columns class=")
	}
}

func (s *sample) doubtTracks(tracks *validate.Tracks) {
	s.doubtBoxes()
	if s.isByIDThenFrame() {
		s.warn("the boxes follow each other along column 2 and not along column 1, so these seem to be the id and then the frame", "id,frame,left,top,width,height")
	} else {
		validate.RemarkOnIDs(tracks, s.in.Log)
	}
	switch {
	case s.in.IsTruth:
		s.doubtFlags(tracks)
	case s.hasClassThenScore() && s.spreadOf(table.ScoreColumn).distinct > 1:
		s.warn(classThenScore, "frame,id,left,top,width,height,class,score")
	}
}

// doubtFlags warns of ground truth whose seventh column is no flag, or whose eighth is no class.
func (s *sample) doubtFlags(tracks *validate.Tracks) {
	const header = "frame,id,left,top,width,height,class (or flag in place of class, if it is that)"
	// Benchmarks give an object the class of a distractor while it is hidden, but that is no level of occlusion.
	const highestLevel = 3
	ignored, flags, classes := 0, s.spreadOf(table.ScoreColumn), s.spreadOf(table.ClassColumn)
	isClassless := tracks.Classless || tracks.HasWorldCoordinates || classes.high < 0
	for i := 0; isClassless && i < len(tracks.Rows); i++ {
		if tracks.Rows[i].Ignore {
			ignored++
		}
	}
	// MOTChallenge flags a few boxes where it has no classes, and whole classes where it has.
	share := 3
	if classes.distinct == 0 {
		share = 20
	}
	switch {
	case flags.isScores():
		s.in.Log.Warnf("%s: column 7 has scores where ground truth has a flag of 0 or 1; check that this is the ground truth, and not a tracker's results", s.in.Name)
	case flags.isWhole && flags.high > 1 && flags.distinct > 1:
		s.warn("column 7 is taken as the flag that is 0 for an ignored box, but has other numbers than 0 and 1, as a class does", header)
	case isClassless && ignored < len(tracks.Rows) && ignored*share > len(tracks.Rows):
		s.warn("column 7 is taken as the flag, so the "+strconv.Itoa(ignored)+" boxes with a 0 there are not scored, but it may be a class", header)
	case !isClassless && classes.distinct > 1 && classes.high <= highestLevel && s.classesFlicker():
		s.warn("column 8 is taken as the class, but changes within most objects, as their visibility does", "frame,id,left,top,width,height,flag,visibility with --columns class=")
	}
}

func (s *sample) classesFlicker() bool {
	const fewestObjects = 3
	first, changed := map[float64]float64{}, map[float64]bool{}
	for _, row := range s.rows {
		if class, seen := first[row[table.IDColumn]]; !seen {
			first[row[table.IDColumn]] = row[table.ClassColumn]
		} else if class != row[table.ClassColumn] {
			changed[row[table.IDColumn]] = true
		}
	}
	return len(changed) >= fewestObjects && 2*len(changed) > len(first)
}

// isByIDThenFrame reports whether a box mostly lies near the one with the next number in column 2, and seldom near that in column 1.
func (s *sample) isByIDThenFrame() bool {
	var pairs, near [2]int
	first := s.rows[:min(len(s.rows), firstRows)]
	for _, row := range first {
		for _, other := range first {
			along := 0
			if row[0] == other[0] && row[1]+1 == other[1] {
				along = 1
			} else if row[1] != other[1] || row[0]+1 != other[0] {
				continue
			}
			a, b := table.BoxOf(row), table.BoxOf(other)
			if pairs[along]++; 4*math.Abs(a.Left-b.Left) < a.Width && 4*math.Abs(a.Top-b.Top) < a.Height {
				near[along]++
			}
		}
	}
	return near[1] >= enoughRows && 4*near[1] > 3*pairs[1] && 4*near[0] <= pairs[0]
}
