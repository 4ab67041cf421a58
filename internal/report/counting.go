package report

import (
	"iter"
	"maps"
	"slices"
	"strconv"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/health"
)

// Counting is what was counted at lines and in zones.
type Counting struct {
	Regions *count.File
	// Covers reports whether Events has those of a sequence's present tracks. The events of any other are ignored.
	Covers func(sequence string) bool
	Events iter.Seq2[count.Row, error]
}

// CountingOf returns the Counting of all the sequences of a run.
func CountingOf(regions *count.File, sequences iter.Seq[*count.Tables]) *Counting {
	return &Counting{regions, func(string) bool { return true }, func(yield func(count.Row, error) bool) {
		for tables := range sequences {
			for row, err := range tables.Rows() {
				if !yield(row, err) {
					return
				}
			}
		}
	}}
}

// pageCounts is a run's Counting as page/events.js reads it.
type pageCounts struct {
	Regions *count.File `json:"regions"`
	// Totals are over so many Sequences.
	Totals    []pageTotal `json:"totals"`
	Sequences int         `json:"sequences"`
}

type pageTotal struct {
	Region string             `json:"name"`
	Class  string             `json:"class"`
	Counts map[count.Kind]int `json:"counts"`
}

// replayCounts is one replay's part of a Counting.
type replayCounts struct {
	// Patterns are those of the file of regions that match the sequence.
	Patterns []string `json:"patterns"`
	// Events is nil if the sequence was not counted, or if they are TooMany for the page.
	// Each is a frame, its seconds, an id, and the indices in Words of the region, the kind, the class and the cause.
	Events  [][7]any `json:"events"`
	Words   []string `json:"words"`
	TooMany bool     `json:"tooMany,omitempty"`
	// Dated is set if the seconds count from 1970.
	Dated bool `json:"dated,omitempty"`

	indices map[string]int
}

// addCounts sums a run's events, and gives its replays theirs while there is room. It returns the room that is left.
func (p *page) addCounts(run int, s Summary, room int) (int, error) {
	c := s.Counting
	if c == nil {
		return room, nil
	}
	replayed := map[string]*replayCounts{}
	for i := range p.Replays {
		if r := &p.Replays[i]; r.Run == run {
			r.Counts = &replayCounts{Patterns: c.Regions.Matching(r.Sequence), indices: map[string]int{}}
			if replayed[r.Sequence] = r.Counts; c.Covers(r.Sequence) {
				r.Counts.Events = [][7]any{}
			}
		}
	}
	sums := totals{}
	for row, err := range c.Events {
		if err != nil {
			return room, err
		} else if !c.Covers(row.Sequence) {
			continue
		}
		sums.of(row.Region, classOf(row))[row.Kind]++
		switch r := replayed[row.Sequence]; {
		case r == nil || r.TooMany:
		case room == 0:
			room, r.Events, r.TooMany = len(r.Events), nil, true
		default:
			room--
			r.add(row)
		}
	}
	counts := &pageCounts{Regions: c.Regions}
	for sequence := range s.sequences {
		if !sequence.missing() && c.Covers(sequence.Name) {
			regions, _ := c.Regions.For(sequence.Name) // it was counted with them
			sums.addZeros(regions)
			counts.Sequences++
		}
	}
	counts.Totals, p.Runs[run].Counts = sums.sorted(), counts
	return room, nil
}

func (r *replayCounts) add(row count.Row) {
	word := func(text string) int {
		if _, known := r.indices[text]; !known {
			r.indices[text], r.Words = len(r.Words), append(r.Words, text)
		}
		return r.indices[text]
	}
	r.Dated = row.Clock == dataset.LocalClock || row.Clock == dataset.UTCClock
	r.Events = append(r.Events, [7]any{
		row.Frame, round(row.Seconds, 2), strconv.Itoa(row.ID), word(row.Region), word(string(row.Kind)), word(classOf(row)), word(string(row.Cause)),
	})
}

func classOf(row count.Row) string {
	if row.ClassName != "" || row.Class == health.NoClass {
		return row.ClassName
	}
	return "class " + strconv.Itoa(row.Class)
}

// totals has the numbers of events by region, class and kind.
type totals map[string]map[string]map[count.Kind]int

func (t totals) of(region, class string) map[count.Kind]int {
	if t[region] == nil {
		t[region] = map[string]map[count.Kind]int{}
	}
	if t[region][class] == nil {
		t[region][class] = map[count.Kind]int{}
	}
	return t[region][class]
}

// addZeros lists the regions and the kinds that had no event.
func (t totals) addZeros(regions count.Regions) {
	for _, region := range regions.List() {
		if t[region.Name] == nil {
			t.of(region.Name, "")
		}
		for _, counts := range t[region.Name] {
			for _, kind := range region.Kinds() {
				counts[kind] += 0
			}
		}
	}
}

func (t totals) sorted() []pageTotal {
	list := []pageTotal{}
	for _, region := range slices.Sorted(maps.Keys(t)) {
		for _, class := range slices.Sorted(maps.Keys(t[region])) {
			list = append(list, pageTotal{region, class, t[region][class]})
		}
	}
	return list
}
