package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/internal/health"
)

// measure describes one number of a sequence's health.
type measure struct {
	// Key heads its column in a CSV file, and Title in the page.
	Key      string `json:"key"`
	Title    string `json:"title"`
	Better   int    `json:"better"`
	IsCount  bool   `json:"isCount"`
	Decimals int    `json:"decimals"`
	Meaning  string `json:"meaning"`
	// legend explains the column below a printed table, if its title does not.
	legend string
	// of returns NaN where the number is not known.
	of func(*health.Health) float64
	// pooled is set if the number can be given for several sequences together.
	pooled bool
}

var measures = []measure{
	{"tracks", "Tracks", 0, true, 0, "The number of ids", "",
		func(h *health.Health) float64 { return float64(h.Tracks) }, true},
	{"seconds", "Seconds", 0, false, 1, "The median duration of a track",
		"a track's median duration",
		func(h *health.Health) float64 { return given(h.Tracks > 0, h.MedianSeconds) }, false},
	{"explained", "Explained %", +1, false, 1, "The share of the confident detections that ended in a track",
		"confident detections that a track took (high is good)",
		func(h *health.Health) float64 { return given(h.Confident > 0, 100*h.Explained) }, true},
	{"fragments", "Fragments %", -1, false, 1, "The share of the tracked detections that lie in very short tracks",
		"detections in very short tracks (low is good)",
		func(h *health.Health) float64 { return given(h.Boxes > 0, 100*h.Fragments) }, true},
	{"predicted", "Predicted %", 0, false, 1, "The share of the tracks' boxes that have no detection",
		"tracked boxes that have no detection",
		func(h *health.Health) float64 { return given(h.Boxes > 0, 100*h.Predicted) }, true},
	{"speed", "Speed", 0, false, 2, "The median speed of the latest objects, in box sizes a second. For points, the size is learnt",
		"of the objects, in box sizes a second",
		func(h *health.Health) float64 { return given(h.Learnt.Speed > 0, h.Learnt.Speed) }, false},
	{"precision", "Jitter %", 0, false, 1, "The error that the filter allows the centre of a sure detection, as a share of its size. Lower is better",
		"error of a box's centre, in % of its size (low is good)",
		func(h *health.Health) float64 { return given(h.Learnt.Precision > 0, 100*h.Learnt.Precision) }, false},
	{"clutter", "Clutter %", 0, false, 1, "The share of the latest detections, weak ones too, that belong to no object",
		"false detections, weak ones included",
		func(h *health.Health) float64 { return given(h.Learnt.Clutter > 0, 100*h.Learnt.Clutter) }, false},
	{"camera", "Camera", 0, false, 1, "The mean motion of the image, in pixels or the detections' own unit a second",
		"its motion, in pixels (or your unit) a second",
		func(h *health.Health) float64 { return h.Learnt.Camera }, false},
}

func given(known bool, value float64) float64 {
	if known {
		return value
	}
	return math.NaN()
}

// healthSums pools the health of any number of sequences.
type healthSums struct {
	Sequences int            `json:"sequences"`
	Warned    int            `json:"warned,omitempty"`
	Tracks    int            `json:"tracks"`
	Classes   map[string]int `json:"classes,omitempty"`
	Boxes     int            `json:"boxes"`
	Confident int            `json:"confident"`
	// These count what Health has as shares.
	Predicted int `json:"predicted"`
	Fragments int `json:"fragments"`
	Explained int `json:"explained"`
}

func healthSumsOf(h *health.Health) healthSums {
	if h == nil {
		return healthSums{}
	}
	predicted := part(h.Predicted, h.Boxes)
	return healthSums{
		Sequences: 1, Warned: min(1, len(h.Warnings)), Tracks: h.Tracks, Classes: h.Classes, Boxes: h.Boxes, Confident: h.Confident,
		Predicted: predicted, Fragments: part(h.Fragments, h.Boxes-predicted), Explained: part(h.Explained, h.Confident),
	}
}

func part(share float64, whole int) int { return int(math.Round(share * float64(whole))) }

func (s *healthSums) merge(other healthSums) {
	s.Sequences += other.Sequences
	s.Warned += other.Warned
	s.Tracks += other.Tracks
	s.Boxes += other.Boxes
	s.Confident += other.Confident
	s.Predicted += other.Predicted
	s.Fragments += other.Fragments
	s.Explained += other.Explained
	for name, tracks := range other.Classes {
		if s.Classes == nil {
			s.Classes = map[string]int{}
		}
		s.Classes[name] += tracks
	}
}

// healthView is the health of one sequence or of several, for a row of a table. Without any it has only blanks.
type healthView struct {
	*health.Health
	pooled bool
}

func (s *healthSums) view() healthView {
	if s.Sequences == 0 {
		return healthView{}
	}
	share := func(part, whole int) float64 { return float64(part) / float64(max(1, whole)) }
	return healthView{&health.Health{
		Tracks: s.Tracks, Classes: s.Classes, Boxes: s.Boxes, Confident: s.Confident,
		Predicted: share(s.Predicted, s.Boxes), Fragments: share(s.Fragments, s.Boxes-s.Predicted), Explained: share(s.Explained, s.Confident),
	}, true}
}

func (v healthView) value(m measure) float64 {
	if v.Health == nil || v.pooled && !m.pooled {
		return math.NaN()
	}
	return m.of(v.Health)
}

func (v healthView) cells(chosen []measure) (cells []cell) {
	for _, m := range chosen {
		switch value := v.value(m); {
		case v.pooled && !m.pooled:
			cells = append(cells, text(""))
		case math.IsNaN(value):
			cells = append(cells, blank)
		default:
			cells = append(cells, cell{numeric: true, known: true, value: value, decimals: m.Decimals})
		}
	}
	return cells
}

// classes lists the tracks by class, the most first, and counts the classes after the limit.
func (v healthView) classes(limit int) string {
	if v.Health == nil {
		return ""
	}
	names := slices.SortedFunc(maps.Keys(v.Classes), func(a, b string) int {
		return cmp.Or(cmp.Compare(v.Classes[b], v.Classes[a]), compareClassNames(a, b))
	})
	var parts []string
	for _, name := range names[:min(limit, len(names))] {
		part := fmt.Sprintf("%s: %d", name, v.Classes[name])
		if _, err := strconv.Atoi(name); err == nil {
			part = "class " + part
		}
		parts = append(parts, part)
	}
	if len(names) > limit {
		parts = append(parts, fmt.Sprintf("%d more", len(names)-limit))
	}
	return strings.Join(parts, ", ")
}

// shownClasses is how many classes a row of a table for people names.
const shownClasses = 3

var pooledMeasures = slices.DeleteFunc(slices.Clone(measures), func(m measure) bool { return !m.pooled })

// measureHeader heads a table for people. In a CSV file, csvHealthHeader does.
func measureHeader(chosen []measure) (cells []cell) {
	for _, m := range chosen {
		cells = append(cells, cell{text: m.heading(), numeric: true})
	}
	return cells
}

func (m measure) heading() string { return strings.ToLower(strings.ReplaceAll(m.Title, " ", "")) }

// legendOf explains the measures, two to a line.
func legendOf(chosen []measure) []string {
	legend := table{header: texts("", "")}
	for pair := range slices.Chunk(slices.DeleteFunc(slices.Clone(chosen), func(m measure) bool { return m.legend == "" }), 2) {
		var row []cell
		for _, m := range pair {
			row = append(row, text(m.heading()+": "+m.legend))
		}
		legend.add(row)
	}
	var out strings.Builder
	legend.plainText(&out)
	return strings.Split(strings.TrimSpace(out.String()), "\n")
}

func csvHealthHeader(chosen []measure) (cells []cell) {
	for _, m := range chosen {
		cells = append(cells, text(m.Key))
	}
	return append(cells, text("tracks_by_class"))
}

func (v healthView) csvCells(chosen []measure) []cell {
	return append(v.cells(chosen), text(v.classes(math.MaxInt)))
}

// healthTable returns a table that lacks only the rows of the sequences.
func (s Summary) healthTable() table {
	sums := &s.digest().Health
	t := table{header: slices.Concat(texts("sequence"), measureHeader(measures), texts("")), notes: legendOf(measures)}
	if sums.Classes != nil {
		t.header[len(t.header)-1] = text("classes")
	}
	if s.digest().Sequences > 1 {
		t.footer = slices.Concat(texts(s.label(combinedName)), sums.view().cells(measures), texts(sums.view().classes(shownClasses)))
	}
	return t
}

func (e entry) healthRow() []cell {
	view := healthView{Health: e.health}
	remark := view.classes(shownClasses)
	if e.health == nil {
		remark = e.status
	}
	return slices.Concat(texts(e.name), view.cells(measures), texts(remark))
}
