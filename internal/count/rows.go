package count

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/tracker"
)

const (
	eventsHeader = "sequence,region,id,frame,event,time,class,class_name,name,cause,x,y,occupancy,visit_seconds,ground_x,ground_y,speed,part,part_frame\n"
	countsHeader = "sequence,region,event,class,class_name,start,end,seconds,count,occupancy,mean_occupancy,max_occupancy,mean_visit_seconds,sequences_missing\n"
	// PathColumns are those that [Path.Append] adds to a row of the table of tracks.
	PathColumns  = ",first_ground_x,first_ground_y,last_ground_x,last_ground_y,mean_speed,top_speed"
	speedsHeader = "sequence,id" + PathColumns + "\n"
	// maxRows bounds a sequence's rows of counts.
	maxRows = 2_000_000
	// usualRow is the usual length of an event's row, without the name of its sequence.
	usualRow = 96
)

// Tables is one sequence's part of the files of counts. A job's records store it.
type Tables struct {
	Description
	// Failed marks a sequence that could not be counted, which has only its name.
	Failed bool `json:"failed,omitempty"`
	// Events, Counts and Speeds are rows of CSV.
	Events []byte  `json:"events,omitempty"`
	Counts []byte  `json:"counts,omitempty"`
	Speeds []byte  `json:"speeds,omitempty"`
	Totals []Total `json:"totals,omitempty"`
}

// Failed returns the tables of a sequence that could not be counted.
func Failed(sequence string) *Tables {
	return &Tables{Description: Description{Sequence: sequence}, Failed: true}
}

// Total is the number of events of one kind and class at a region.
type Total struct {
	Region    string `json:"region"`
	Kind      Kind   `json:"event"`
	Class     int    `json:"class"`
	ClassName string `json:"className,omitempty"`
	Count     int    `json:"count"`
	// Visits is the sum of the seconds of the visits that ended, for the kind Leave.
	Visits float64 `json:"visitSeconds,omitempty"`
}

// row is a line of CSV. Each method adds a comma and a cell.
type row []byte

func (r row) word(word string) row { return append(append(r, ','), word...) }
func (r row) text(text string) row { return r.word(export.Text(text)) }
func (r row) whole(n int) row      { return strconv.AppendInt(append(r, ','), int64(n), 10) }
func (r row) empty(cells int) row  { return append(r, ",,,,,,,,"[:cells]...) }

// number rounds to a multiple of 1/parts, which is a power of ten, and leaves NaN empty.
func (r row) number(x, parts float64) row {
	if r = append(r, ','); math.IsNaN(x) {
		return r
	}
	n := math.Round(x * parts)
	if math.Abs(n) > 1e15 {
		return strconv.AppendFloat(r, x, 'f', -1, 64)
	} else if n < 0 {
		r = append(r, '-')
	}
	// This gives the same digits as strconv.AppendFloat, and is faster.
	whole, rest := int64(math.Abs(n))/int64(parts), int64(math.Abs(n))%int64(parts)
	if r = strconv.AppendInt(r, whole, 10); rest == 0 {
		return r
	}
	point := len(r)
	r = strconv.AppendInt(r, int64(parts)+rest, 10)
	r[point] = '.'
	return bytes.TrimRight(r, "0")
}

func (r row) time(clock dataset.Clock, seconds float64) row {
	return export.AppendTime(append(r, ','), cmp.Or(clock, dataset.RelativeClock), seconds)
}

// Append adds a cell for each of PathColumns. Those of a nil path are empty.
func (p *Path) Append(dst []byte) []byte {
	if p == nil {
		return row(dst).empty(6)
	}
	for _, x := range [...]float64{p.First[0], p.First[1], p.Last[0], p.Last[1], p.MeanSpeed, p.TopSpeed} {
		dst = row(dst).number(x, 1e3)
	}
	return dst
}

// Tables turns a sequence's result into rows. It fails if the bins are too many.
func (r *Result) Tables(sequence string) (*Tables, error) {
	t := &Tables{Description: describe(sequence, &r.Video)}
	t.Warnings = r.Warnings
	type group struct {
		region string
		class  int
	}
	groups := map[group][]*Event{}
	name := export.Text(sequence)
	t.Events = slices.Grow(t.Events, len(r.Events)*(len(name)+usualRow))
	for _, e := range r.Events {
		t.Events = r.appendEvent(append(t.Events, name...), e)
		key := group{e.Region, e.Class}
		groups[key] = append(groups[key], e)
	}
	regions, classes := r.Regions.List(), r.Classes
	if len(classes) == 0 {
		classes = []int{noClass}
	}
	periods := r.periods()
	if err := r.checkRows(len(classes)); err != nil {
		return nil, err
	}
	for _, id := range slices.Sorted(maps.Keys(r.Paths)) {
		t.Speeds = append(r.Paths[id].Append(row(append(t.Speeds, name...)).whole(id)), '\n')
	}
	for _, region := range regions {
		for _, class := range classes {
			r.addCounts(t, region, class, periods, groups[group{region.Name, class}])
		}
	}
	return t, nil
}

func (r *Result) checkRows(classes int) error {
	if rows := 2 * float64(len(r.Regions.List())*classes) * float64(r.periods().count); rows > maxRows {
		return fmt.Errorf("bins of %g s would make %.0f rows of counts, and the limit is %d; choose longer bins", r.Regions.Bin, rows, maxRows)
	}
	return nil
}

// noClass is the class of tracks that have none.
const noClass = -1

func (r *Result) appendEvent(line row, e *Event) row {
	line = line.text(e.Region).whole(e.ID).whole(e.Frame).word(string(e.Kind)).time(r.Video.Clock, e.Seconds)
	line = line.whole(e.Class).text(r.Video.Classes[e.Class]).text(e.Name).word(string(e.Cause))
	parts := 1e2
	if r.Video.Shape != tracker.Upright { // the unit may be large
		parts = 1e6
	}
	switch line = line.number(e.At[0], parts).number(e.At[1], parts); e.Kind {
	case Enter:
		line = line.whole(e.Occupancy).empty(1)
	case Leave:
		line = line.whole(e.Occupancy).number(e.Visit, 1e3)
	default:
		line = line.empty(2)
	}
	line = line.number(e.Ground[0], 1e3).number(e.Ground[1], 1e3).number(e.Speed, 1e3)
	if part := r.Video.part(e.Frame); part.Name != "" {
		return append(line.text(part.Name).whole(part.Frame), '\n')
	}
	return append(line.empty(2), '\n')
}

// periods are the bins of a video that lasts from begin until end. All times are whole microseconds, so that no bin's edge is rounded.
type periods struct{ begin, end, first, length, count int64 }

func microseconds(seconds float64) int64 { return int64(math.Round(seconds * 1e6)) }

// periods lets the bins begin at multiples of their length, so that with a clock, bins of 1h begin on the hour.
func (r *Result) periods() periods {
	p := periods{begin: microseconds(r.Video.Seconds(1)), end: microseconds(r.Video.Seconds(r.Video.Frames + 1)), count: 1}
	if p.first, p.length = p.begin, p.end-p.begin; r.Regions.Bin > 0 {
		p.length = microseconds(r.Regions.Bin)
		p.first -= (p.begin%p.length + p.length) % p.length
		p.count = max(0, microseconds(r.Video.Seconds(max(1, r.Video.Frames)))-p.first)/p.length + 1
	}
	return p
}

// addCounts adds two rows for each bin, from the events of one class at one region.
func (r *Result) addCounts(t *Tables, region Region, class int, p periods, events []*Event) {
	kinds, name := region.Kinds(), r.Video.Classes[class]
	totals := [2]Total{{region.Name, kinds[0], class, name, 0, 0}, {region.Name, kinds[1], class, name, 0, 0}}
	var heads [2]row
	for k, kind := range kinds {
		heads[k] = row(export.Text(t.Sequence)).text(region.Name).word(string(kind)).whole(class).text(name)
	}
	occupancy := 0
	for i := range p.count {
		start, end := p.first+i*p.length, p.first+(i+1)*p.length
		from, to := max(start, p.begin), min(end, p.end)
		var counts [2]int
		// present is the integral of the occupancy over the bin. The highest occupancy, most, is taken between frames, as the events of one frame have no order.
		present, visits, most := float64(occupancy)*float64(to-from), 0.0, 0
		for since := from; len(events) > 0 && (i == p.count-1 || microseconds(events[0].Seconds) < end); events = events[1:] {
			e, when := events[0], microseconds(events[0].Seconds)
			if when > since {
				most, since = max(most, occupancy), when
			}
			occupancy, present, visits = occupancy+e.Kind.change(), present+float64(float64(e.Kind.change())*float64(to-when)), visits+e.Visit
			if e.Kind == kinds[0] {
				counts[0]++
			} else {
				counts[1]++
			}
		}
		for k, kind := range kinds {
			line := row(append(t.Counts, heads[k]...))
			line = line.time(r.Video.Clock, float64(start)/1e6).time(r.Video.Clock, float64(end)/1e6).number(float64(to-from)/1e6, 1e3).whole(counts[k])
			if totals[k].Count += counts[k]; region.Zone {
				line = line.whole(occupancy).number(present/float64(to-from), 1e3).whole(max(most, occupancy))
			} else {
				line = line.empty(3)
			}
			t.Counts = append(line.meanVisit(kind, visits, counts[k]).empty(1), '\n')
		}
		totals[1].Visits += visits
	}
	t.Totals = append(t.Totals, totals[:]...)
}

func (r row) meanVisit(kind Kind, seconds float64, visits int) row {
	if kind != Leave || visits == 0 {
		return r.empty(1)
	}
	return r.number(seconds/float64(visits), 1e3)
}
