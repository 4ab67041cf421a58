package validate

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/timeline"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// NoID is the id of a box that has none, as MOTChallenge writes it for a detection.
const NoID = -1

const spillRows = 1 << 16

// Tracks collects boxes with ids: ground truth or results. A format sets the first group of fields, and calls Add for each box.
type Tracks struct {
	Name string
	// Place names a position that was given to Add, such as [input.Line] does.
	Place func(position int) string
	// Offset is added to every frame.
	Offset int
	// Classless is set if the rows' classes mean nothing.
	Classless bool
	// HasWorldCoordinates is set if what the rows have as their class is probably a coordinate.
	HasWorldCoordinates bool
	// ClassNames has the names of the classes 1, 2, 3, … if the file itself gives them.
	ClassNames []string
	// ClassLabels has the names of classes that the file numbers in its own way.
	ClassLabels map[int]string
	// Rules are those that the content calls for, or "". If they have class names, the rows' classes are numbered by them.
	Rules metrics.Rules
	// Frames and Video are the length, image size, frame rate and shape, as far as the file gives them.
	Frames int
	Video  tracker.Video
	// MayBeOriented is set for upright boxes with an angle that is always 0.
	MayBeOriented bool
	Counting      Counting
	// Labelled, if not nil, lists the only frames that were annotated, numbered as for Add. No other is scored.
	Labelled []int
	// Times is empty unless the input wants them. Its frames are the file's own.
	Times timeline.Stamps
	// IDWords has the word that each id stands for, if it stands for one.
	IDWords map[int64]string
	wordIDs map[string]int64

	// Spill, if not nil, takes the rows whenever there are many and their frame has ended. Rows then has only the later ones.
	Spill func(*Tracks)

	// IDsByClass lets two classes of a frame have the same id.
	IDsByClass bool
	// Regions are the areas in which nothing was labelled.
	Regions      []metrics.Row
	Rows         []metrics.Row
	positions    []int32
	HasFrameZero bool
	// WithoutID counts the rows that are left out for having NoID. FirstWithoutID is the place of the first.
	WithoutID      int
	FirstWithoutID string
	noArea         int
	Extent         Extent
	PerFrame       FrameCounts
}

// Reserve makes room for so many rows, before the first is added.
func (f *Tracks) Reserve(rows int) {
	if f.Spill != nil {
		rows = min(rows, spillRows+input.MaxBoxesInFrame)
	}
	f.Rows, f.positions = make([]metrics.Row, 0, rows), make([]int32, 0, rows)
}

// Add checks a box, whose frame may be any from 0 on after the offset. It returns the new row, for the
// format to set its class and other attributes before the next call, or nil if the box is left out.
func (f *Tracks) Add(frameInFile, id float64, box metrics.Box, position int) (*metrics.Row, error) {
	frame, err := f.admit(frameInFile, id, box)
	if err != nil {
		return nil, err
	}
	if id == NoID {
		if f.WithoutID++; f.WithoutID == 1 {
			f.FirstWithoutID = f.Place(position)
		}
		return nil, nil
	}
	if Usable(f.Video.Shape, box) {
		f.Extent.add(box)
	} else {
		f.noArea++
	}
	if n := len(f.Rows); n >= spillRows && f.Spill != nil && f.Rows[n-1].Frame != frame {
		f.Spill(f)
		f.Rows, f.positions = f.Rows[:0], f.positions[:0]
	}
	f.Rows = append(f.Rows, metrics.Row{})
	f.positions = append(f.positions, int32(position))
	row := &f.Rows[len(f.Rows)-1] // filling it in place saves a copy that stalls the processor
	row.Frame, row.ID, row.Box, row.Class = frame, int64(id), box, table.NoClass
	return row, nil
}

// admit checks and counts a box, and returns its frame after the offset.
func (f *Tracks) admit(frameInFile, id float64, box metrics.Box) (int, error) {
	frame := frameInFile + float64(f.Offset)
	switch {
	case !(frame >= 0 && frame <= input.MaxFrames && float64(int(frame)) == frame):
		return 0, Numbering{Offset: f.Offset, First: 1}.Explain(frameInFile)
	case !IsWhole(id):
		return 0, fmt.Errorf("the id %s is not a whole number below 2^53; expected frame,id,left,top,width,height", input.Show(id))
	case !Within(box, input.MaxScoredCoordinate):
		return 0, tooFar(input.MaxScoredCoordinate)
	case !f.PerFrame.Add(int(frame)):
		return 0, Crowded(frameInFile)
	}
	f.HasFrameZero = f.HasFrameZero || frameInFile == 0
	return int(frame), nil
}

// AddRegion checks an area in which nothing was labelled, such as KITTI's DontCare or a crowd.
func (f *Tracks) AddRegion(frameInFile float64, box metrics.Box) error {
	frame, err := f.admit(frameInFile, NoID, box)
	if err == nil {
		f.Regions = append(f.Regions, regionAt(frame, box))
	}
	return err
}

// Remark warns of the boxes that have no area.
func (f *Tracks) Remark(log *input.Log) {
	if f.noArea > 0 {
		log.Warnf("%s has %s of zero or negative size, which can match nothing", f.Name, plural.Count(f.noArea, "box"))
	}
}

// Keep removes the rows that are not wanted. Each is asked for once, in order, and before it moves.
func (f *Tracks) Keep(wanted func(i int) bool) {
	kept := 0
	for i := range f.Rows {
		if wanted(i) {
			f.Rows[kept], f.positions[kept] = f.Rows[i], f.positions[i]
			kept++
		}
	}
	f.Rows, f.positions = slices.Clip(f.Rows[:kept]), f.positions[:kept]
}

// MakeRegions turns the rows of some classes into regions.
func (f *Tracks) MakeRegions(classes []int) {
	f.Keep(func(i int) bool {
		row := &f.Rows[i]
		isRegion := slices.Contains(classes, row.Class)
		if isRegion {
			f.Regions = append(f.Regions, regionAt(row.Frame, row.Box))
		}
		return !isRegion
	})
}

func regionAt(frame int, box metrics.Box) metrics.Row {
	return metrics.Row{Frame: frame, Box: box, Class: table.NoClass, Region: true}
}

// Classes returns the classes of the rows, or nil if they have none.
func (f *Tracks) Classes() []int {
	if f.Classless {
		return nil
	}
	var tally ClassList
	for i := range f.Rows {
		tally.Add(f.Rows[i].Class)
	}
	if classes := tally.Sorted(); len(classes) != 1 || classes[0] != table.NoClass {
		return classes
	}
	return nil
}

// Renumber makes the frames count from 1, and checks them against the sequence's length.
func (f *Tracks) Renumber(n Numbering, explain func(frame float64) error, log *input.Log) error {
	for i := range f.Regions {
		f.Regions[i].Frame += 1 - n.First
	}
	for i := range f.Rows {
		row := &f.Rows[i]
		inFile := float64(row.Frame - f.Offset)
		if row.Frame = int(n.Apply(inFile)); row.Frame >= 1 && row.Frame <= cmp.Or(n.Length, input.MaxFrames+1-n.First) {
			continue
		}
		if err := log.Tolerate(input.Errorf(f.Name, f.Place(int(f.positions[i])), "%v", explain(inFile))); err != nil {
			return err
		}
	}
	return nil
}

// CheckUnique refuses an id that a frame has twice. It is called before Renumber.
func (f *Tracks) CheckUnique(log *input.Log) error {
	// An open-addressed table of row numbers takes a tenth of a map's time and a third of its memory (BenchmarkCheckUnique).
	size := bits.Len(uint(len(f.Rows))) + 1
	slots := make([]int32, 1<<size)
	for i := range f.Rows {
		row := &f.Rows[i]
		slot := (uint64(row.ID)*0x9e3779b97f4a7c15 + uint64(row.Frame)) * 0xbf58476d1ce4e5b9 >> (64 - size)
		for ; slots[slot] != 0; slot = (slot + 1) & (1<<size - 1) {
			if earlier := slots[slot] - 1; f.Rows[earlier].ID == row.ID && f.Rows[earlier].Frame == row.Frame && (!f.IDsByClass || f.Rows[earlier].Class == row.Class) {
				problem := input.Errorf(f.Name, f.Place(int(f.positions[i])), "frame %d has the id %d twice, here and on %s; give each object an id of its own, and check that the file was not written twice",
					row.Frame-f.Offset, row.ID, f.Place(int(f.positions[earlier])))
				if err := log.Tolerate(problem); err != nil {
					return err
				}
				break
			}
		}
		slots[slot] = int32(i + 1)
	}
	return nil
}

// RemarkOnIDs warns of ids that do not follow objects, because each is used once.
func RemarkOnIDs(f *Tracks, log *input.Log) {
	const enough, fewestFrames = 30, 5
	if len(f.Rows) < enough || f.PerFrame.Last()-f.Rows[0].Frame < fewestFrames {
		return
	}
	seen := map[int64]bool{}
	for i := range f.Rows {
		if seen[f.Rows[i].ID] {
			return
		}
		seen[f.Rows[i].ID] = true
	}
	log.Warnf("%s: no id comes twice, so the ids seem to number the rows and not the objects; give the column of track ids the name track_id in a header", f.Name)
}
