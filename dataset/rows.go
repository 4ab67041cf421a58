package dataset

import (
	"fmt"
	"math/bits"

	"github.com/rfstrack/rfstrack/metrics"
)

// noID is what MOTChallenge writes as the id of a detection.
const noID = -1

// boxFile is a text file of boxes with ids: ground truth or results.
type boxFile struct {
	name string
	// rows have the file's frames plus the offset, which may be 0.
	rows    []metrics.Row
	lines   []int32
	columns int
	// classless is set if the eighth column is missing, or holds anything but whole numbers.
	classless bool
	// worldly is set if a tenth column holds a coordinate, which makes the eighth one too.
	worldly      bool
	hasFrameZero bool
	// anonymous counts the rows without an id, which are left out; the first is on anonymousLine.
	anonymous, anonymousLine int
	flat                     int
	extent                   extent
	perFrame                 frameCounts
}

// readBoxFile reads rows with any frame from 0 on, after the offset.
func readBoxFile(s *source, offset int, log *journal) (*boxFile, error) {
	rows, err := newBoxScanner(s, log)
	if err != nil {
		return nil, err
	}
	f := &boxFile{name: s.name}
	for rows.scanBox() {
		if f.rows == nil {
			if f.columns = len(rows.box); f.columns <= heightColumn {
				return nil, badInput(s.name, linePlace(rows.number), "the row has %s; expected at least frame,id,left,top,width,height", count(f.columns, "column", "columns"))
			}
			expected := rows.expectedRows(64)
			f.rows, f.lines, f.classless = make([]metrics.Row, 0, expected), make([]int32, 0, expected), f.columns <= classColumn
		}
		if err := f.add(rows.box, offset, rows.number); err != nil {
			rows.reject(err)
		}
	}
	if rows.err != nil {
		return nil, rows.err
	}
	if f.columns > motColumns {
		log.notef("%s: the columns after the tenth are ignored", s.name)
	}
	if f.flat > 0 {
		log.warnf("%s has %s of zero or negative size, which can match nothing", s.name, count(f.flat, "box", "boxes"))
	}
	return f, rows.checkCommas()
}

func (f *boxFile) add(values []float64, offset, line int) error {
	frame, id, box := values[frameColumn]+float64(offset), values[idColumn], boxOf(values)
	if !(frame >= 0 && frame <= maxFrames && float64(int(frame)) == frame) {
		return numbering{offset: offset, first: 1}.explain(values[frameColumn])
	}
	if !isWhole(id) {
		return fmt.Errorf("the id %s is not a whole number below 2^53; expected frame,id,left,top,width,height", show(id))
	}
	if !within(box, maxScoredCoordinate) {
		return tooFar(maxScoredCoordinate)
	}
	if !f.perFrame.add(int(frame)) {
		return crowded(values[frameColumn])
	}
	f.hasFrameZero = f.hasFrameZero || values[frameColumn] == 0
	if id == noID {
		if f.anonymous++; f.anonymous == 1 {
			f.anonymousLine = line
		}
		return nil
	}
	row := metrics.Row{Frame: int(frame), ID: int64(id), Box: box, Class: noClass, Ignore: len(values) > scoreColumn && values[scoreColumn] == 0}
	if len(values) > classColumn {
		class := values[classColumn]
		row.Class = int(class)
		f.classless = f.classless || float64(row.Class) != class || class < noClass || class >= largestClass
		f.worldly = f.worldly || len(values) > zColumn && values[zColumn] != -1
	}
	if hasArea(box) {
		f.extent.add(box)
	} else {
		f.flat++
	}
	f.rows, f.lines = append(f.rows, row), append(f.lines, int32(line))
	return nil
}

// classes returns the classes of the rows, or nil if they have none.
func (f *boxFile) classes() []int {
	if f.classless {
		return nil
	}
	var tally classTally
	for i := range f.rows {
		tally.add(f.rows[i].Class)
	}
	if classes := tally.list(); len(classes) != 1 || classes[0] != noClass {
		return classes
	}
	return nil
}

// renumber makes the frames count from 1, and checks them against the sequence's length.
func (f *boxFile) renumber(n numbering, explain func(frame float64) error, log *journal) error {
	for i := range f.rows {
		row := &f.rows[i]
		inFile := row.Frame - n.offset
		if row.Frame += 1 - n.first; row.Frame >= 1 && (row.Frame <= n.length || n.length == 0) {
			continue
		}
		if err := log.tolerate(badInput(f.name, linePlace(int(f.lines[i])), "%v", explain(float64(inFile)))); err != nil {
			return err
		}
	}
	return nil
}

// checkUnique refuses an id that a frame has twice. It is called before renumber.
func (f *boxFile) checkUnique(offset int, log *journal) error {
	if isOrdered(f.rows) {
		return nil
	}
	// An open-addressed table of row numbers takes a tenth of a map's time and memory.
	size := bits.Len(uint(len(f.rows))) + 1
	slots := make([]int32, 1<<size)
	for i := range f.rows {
		row := &f.rows[i]
		slot := (uint64(row.ID)*0x9e3779b97f4a7c15 + uint64(row.Frame)) * 0xbf58476d1ce4e5b9 >> (64 - size)
		for ; slots[slot] != 0; slot = (slot + 1) & (1<<size - 1) {
			if earlier := slots[slot] - 1; f.rows[earlier].ID == row.ID && f.rows[earlier].Frame == row.Frame {
				problem := badInput(f.name, linePlace(int(f.lines[i])), "frame %d has the id %d twice, here and on line %d; give each object an id of its own, and check that the file was not written twice",
					row.Frame-offset, row.ID, f.lines[earlier])
				if err := log.tolerate(problem); err != nil {
					return err
				}
				break
			}
		}
		slots[slot] = int32(i + 1)
	}
	return nil
}

// isOrdered reports whether the rows rise strictly by frame and id, or by id and frame, as most files' do.
func isOrdered(rows []metrics.Row) bool {
	byFrame, byID := true, true
	for i := 1; i < len(rows) && (byFrame || byID); i++ {
		a, b := &rows[i-1], &rows[i]
		byFrame = byFrame && (a.Frame < b.Frame || a.Frame == b.Frame && a.ID < b.ID)
		byID = byID && (a.ID < b.ID || a.ID == b.ID && a.Frame < b.Frame)
	}
	return byFrame || byID
}
