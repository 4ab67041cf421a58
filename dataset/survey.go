package dataset

import (
	"errors"
	"fmt"
	"math"

	"github.com/rfstrack/rfstrack/tracker"
)

// surveyBytes is the size of the blocks that the survey reads.
const surveyBytes = 256 << 10

// survey is a first pass over the boxes. It refuses a bad file before any frame is
// tracked, and learns where each frame's rows are without keeping them.
type survey struct {
	numbering numbering
	classes   classSet

	perFrame frameCounts
	spans    []span
	unsorted bool
	// hasFrameZero is about the file's own numbers.
	hasFrameZero bool

	kept, flat, unchosen int
	lowScore, highScore  float64
	extent               extent
	tally                classTally
}

// span is a block of rows, and the range of their frames.
type span struct{ first, rows, lowFrame, highFrame int }

// errFromZero ends a survey that must start again, as both the file and the ground truth count from 0.
var errFromZero = errors.New("frames count from 0")

// run reads every box. At a frame 0 that is out of range, it asks fromZero whether the ground truth has one too.
func (s *survey) run(d *detections, fromZero func() (bool, error), log *journal) error {
	rows, _ := d.boxes.shape()
	step, previous := d.blockRows(surveyBytes), 0
	var b block
	for first := 0; first < rows; first += step {
		part := span{first: first, rows: min(step, rows-first), lowFrame: math.MaxInt}
		if err := d.boxes.read(part.first, part.rows, &b); err != nil {
			return err
		}
		for i := range part.rows {
			row := b.lead(i)
			frame, err := s.add(row, &d.layout)
			if err != nil {
				if err := s.reject(row, badInput(d.boxesFile.name, d.boxes.place(first+i), "%v", err), fromZero, log); err != nil {
					return err
				}
				continue
			}
			s.unsorted = s.unsorted || frame < previous
			part.lowFrame, part.highFrame, previous = min(part.lowFrame, frame), max(part.highFrame, frame), frame
		}
		s.spans = append(s.spans, part)
	}
	return nil
}

func (s *survey) reject(row []float64, problem error, fromZero func() (bool, error), log *journal) error {
	if row[frameColumn] != 0 || s.numbering.shift() != 0 {
		return log.tolerate(problem)
	}
	if s.numbering.offset == 0 {
		if yes, err := fromZero(); err != nil {
			return err
		} else if yes {
			return errFromZero
		}
	}
	return problem // once is enough, and every later row is in doubt
}

func (s *survey) add(row []float64, l *layout) (frame int, err error) {
	if err := l.check(row); err != nil {
		return 0, err
	}
	if frame, err = s.numbering.frame(row[frameColumn]); err != nil {
		return 0, err
	}
	box, score, class := l.box(row), l.scoreOf(row), l.classOf(row)
	if !within(box, maxCoordinate) {
		return 0, tooFar(maxCoordinate)
	}
	if !s.perFrame.add(frame) {
		return 0, crowded(row[frameColumn])
	}
	s.hasFrameZero = s.hasFrameZero || row[frameColumn] == 0
	s.tally.add(class)
	switch {
	case !s.classes.keeps(class):
		s.unchosen++
	case !hasArea(box):
		s.flat++
	default:
		s.kept++
		if score < s.lowScore || s.kept == 1 {
			s.lowScore = score
		}
		if score > s.highScore || s.kept == 1 {
			s.highScore = score
		}
		s.extent.add(box)
	}
	return frame, nil
}

// extent gathers where a file's boxes lie.
type extent struct {
	right, bottom float64
	boxes         int
	// cornerLike counts the boxes whose width and height could as well be their right and bottom edges.
	cornerLike int
}

func (e *extent) add(box tracker.Box) {
	if right := box.Left + box.Width; right > e.right {
		e.right = right
	}
	if bottom := box.Top + box.Height; bottom > e.bottom {
		e.bottom = bottom
	}
	e.boxes++
	if box.Width > box.Left && box.Height > box.Top {
		e.cornerLike++
	}
}

// remark warns of boxes that are not pixels of this video.
func (e *extent) remark(file string, video tracker.Video, log *journal) {
	const (
		fractionLimit = 1.5
		enoughBoxes   = 20
		// farOutside is how many image sizes away no box that merely leaves the image reaches.
		farOutside = 1.9
	)
	switch {
	case e.boxes == 0:
	case e.right <= fractionLimit && e.bottom <= fractionLimit:
		log.warnf("%s: every box lies within 0 to 1, so they seem to be fractions of the image; multiply them by its size in pixels", file)
	case e.cornerLike == e.boxes && e.boxes >= enoughBoxes:
		log.warnf("%s: every width exceeds its left and every height its top, so the boxes may be x1,y1,x2,y2; expected left,top,width,height", file)
	case video.Width > 0 && e.right > farOutside*video.Width && e.bottom > farOutside*video.Height:
		log.warnf("%s: the boxes reach to %.0f×%.0f in an image of %.0f×%.0f, so they may be at another scale", file, e.right, e.bottom, video.Width, video.Height)
	}
}

func (s *survey) remark(d *detections, known info, wanted []string, log *journal) {
	name := d.boxesFile.name
	if s.flat > 0 {
		log.warnf("%s: skipped %s of zero or negative size", name, count(s.flat, "box", "boxes"))
	}
	switch {
	case s.kept == 0:
	case d.layout.score == 0:
		log.notef("the detections have no scores, so each counts as sure")
	case s.lowScore == s.highScore:
		log.notef("every detection has the score %s, so each counts as sure", showScore(s.lowScore))
	case s.lowScore < 0 || s.highScore > 1:
		log.notef("the scores run from %s to %s, outside 0 to 1, so each is read against the range and the ranks of those seen so far", showScore(s.lowScore), showScore(s.highScore))
	}
	switch classes := s.tally.list(); {
	case len(classes) == 0:
		log.notef("%s has no detections", name)
	case d.layout.class == 0 && len(wanted) > 0:
		log.notef("the detections have no classes, so --classes keeps them all")
	case s.unchosen > 0 && s.kept == 0:
		log.warnf("%s: --classes leaves out every detection; their classes are %s", name, listSome(classes))
	case s.unchosen > 0:
		log.notef("--classes leaves out %s", count(s.unchosen, "detection", "detections"))
	case len(classes) > 1:
		log.notef("the detections have the classes %s, which are tracked apart; --classes selects some", listSome(classes))
	}
	s.extent.remark(name, known.video, log)
	s.remarkOnGaps(name, log)
	if s.hasFrameZero && s.numbering.first == 0 && s.numbering.offset > 0 {
		log.warnf(needlessOffset, name, s.numbering.offset)
	}
}

// remarkOnGaps warns of a first column that looks like time stamps within the limit of frames.
func (s *survey) remarkOnGaps(file string, log *journal) {
	const fewest, sparsest = 1000, 20
	used, neighbours := 0, 0
	for frame, rows := range s.perFrame {
		if rows > 0 {
			used++
			neighbours += min(1, s.perFrame.at(frame+1))
		}
	}
	if last := s.perFrame.last(); last >= fewest && used*sparsest < last && 2*neighbours < used {
		log.warnf("%s: only %d of %d frames have detections; check that the first column counts frames, and is not a time stamp", file, used, last)
	}
}

func showScore(score float64) string { return fmt.Sprintf("%.4g", score) }
