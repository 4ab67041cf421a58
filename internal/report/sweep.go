package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// Variant is one of several runs over the same sequences.
type Variant struct {
	// Name, in a sweep, is KEY=VALUE,… after the name that a study gives the variant, if any.
	Name string
	// Values holds the swept settings, as the user wrote them.
	Values  map[string]string
	Summary Summary
}

// value falls back on the setting in force where the variant does not name the key.
func (v Variant) value(key string) string {
	if value, ok := v.Values[key]; ok {
		return value
	}
	if value, ok := v.Summary.Settings[key]; ok {
		return fmt.Sprint(value)
	}
	return ""
}

// Sweep is the outcome of running every variant of some settings.
type Sweep struct {
	Title string
	// Keys are the settings that vary.
	Keys     []string
	Variants []Variant
}

// axis is something to plot the scores against.
type axis struct {
	name  string
	value func(Variant) string
}

// axes returns the swept keys. A study's named variants each change several keys
// at once, so they make one axis, which stands in for those keys.
func (s Sweep) axes() (axes []axis) {
	studyName := func(v Variant) string {
		first, _, _ := strings.Cut(v.Name, ",")
		return first
	}
	if !strings.Contains(studyName(s.Variants[0]), "=") {
		axes = append(axes, axis{"variant", studyName})
	}
	for _, key := range s.Keys {
		if strings.Contains(","+s.Variants[0].Name, ","+key+"=") {
			axes = append(axes, axis{key, func(v Variant) string { return v.value(key) }})
		}
	}
	return axes
}

type rankedVariant struct {
	Variant
	combined *metrics.Counts
	classes  *classScores
	hota     float64
	missing  int
	// isDefault is set if each swept setting has its default value.
	isDefault bool
}

// label marks the name of a variant that is the default or has only a partial score.
func (v rankedVariant) label() string {
	if v.isDefault {
		return v.Summary.label(v.Name + " (default)")
	}
	return v.Summary.label(v.Name)
}

// isDefault reports whether a variant has the values that the swept settings would have without the sweep.
func (s Sweep) isDefault(v Variant) bool {
	differing := presetValues(v.Summary.Settings)
	if differing == nil {
		return false
	}
	for _, setting := range (tracker.Settings{}).List() {
		if key := setting.Key; (key == "preset" || key == "filter") && v.Summary.Settings[key] != setting.Value {
			differing[key] = setting.Value
		}
	}
	return !slices.ContainsFunc(s.Keys, func(key string) bool { return differing[key] != nil })
}

// byHealth reports whether health takes the place of scores. It says too little of accuracy to rank by.
func (s Sweep) byHealth() bool {
	return s.anyVariant(func(d *digest) bool { return d.byHealth() }) && !s.anyVariant(func(d *digest) bool { return d.Scored > 0 })
}

func (s Sweep) anyVariant(holds func(*digest) bool) bool {
	return slices.ContainsFunc(s.Variants, func(v Variant) bool { return holds(v.Summary.digest()) })
}

// ranked sorts by HOTA. A variant that lacks sequences comes after those that
// have them, since leaving out a hard sequence would raise its score.
func (s Sweep) ranked() []rankedVariant {
	ranking := make([]rankedVariant, len(s.Variants))
	for i, v := range s.Variants {
		ranking[i] = rankedVariant{Variant: v, combined: v.Summary.Combined(), classes: v.Summary.classScores(), missing: v.Summary.digest().missing(), isDefault: s.isDefault(v)}
		if ranking[i].combined != nil {
			ranking[i].hota = ranking[i].combined.Scores().HOTA
		}
	}
	slices.SortStableFunc(ranking, func(a, b rankedVariant) int {
		return cmp.Or(cmp.Compare(a.missing, b.missing), cmp.Compare(b.hota, a.hota))
	})
	return ranking
}

// WriteJSON writes sweep.json, with the best variant first.
func (s Sweep) WriteJSON(w io.Writer) error { return WriteJSON(w, s) }

// MarshalJSONTo writes the content of sweep.json, also as a part of another document.
func (s Sweep) MarshalJSONTo(e *jsontext.Encoder) error {
	type variant struct {
		Name     string         `json:"name"`
		Rank     int            `json:"rank"`
		Default  bool           `json:"default,omitzero"`
		Settings map[string]any `json:"settings"`
		combinedJSON
		Failed object[string] `json:"failed"`
	}
	variants, ranking := []variant{}, s.ranked()
	for i, v := range ranking {
		variants = append(variants, variant{v.Name, i + 1, v.isDefault, v.Summary.Settings, v.Summary.combinedDocument(), v.Summary.failures})
	}
	return jsonv2.MarshalEncode(e, struct {
		Version  int       `json:"version"`
		Keys     []string  `json:"keys"`
		Variants []variant `json:"variants"`
		Leads    []lead    `json:"leads,omitempty"`
	}{formatVersion, s.Keys, variants, leadsIn(ranking)})
}

func (s Summary) failures(yield func(name, cause string) bool) {
	if s.digest().Failed == 0 {
		return
	}
	for sequence := range s.inOrderOfName() {
		if sequence.Failure != "" && !yield(sequence.Name, sequence.Failure) {
			return
		}
	}
}

// WriteCSV writes sweep.csv: each variant's swept values and combined scores, the best first.
func (s Sweep) WriteCSV(w io.Writer) error {
	t := table{header: append(scoreHeader(allScores, append([]string{"rank", "variant"}, s.Keys...)...), text("status"))}
	ranking := s.ranked()
	classes := classColumnsOf(ranking, math.MaxInt)
	t.header = append(t.header, classes.header()...)
	hasHealth := s.anyVariant(func(d *digest) bool { return d.Health.Sequences > 0 })
	if hasHealth {
		t.header = append(t.header, csvHealthHeader(pooledMeasures)...)
	}
	for i, v := range ranking {
		row := texts(strconv.Itoa(i+1), v.Name)
		for _, key := range s.Keys {
			_, err := strconv.ParseFloat(v.value(key), 64)
			row = append(row, cell{text: v.value(key), numeric: err == nil})
		}
		row = slices.Concat(row, scoreRow(allScores, v.combined), texts(v.Summary.digest().status()), classes.cells(v.classes))
		if hasHealth {
			row = append(row, v.Summary.digest().Health.view().csvCells(pooledMeasures)...)
		}
		t.add(row)
	}
	return t.writeCSV(w)
}

// WriteTable writes the ranking for a terminal.
func (s Sweep) WriteTable(w io.Writer) error { return s.writeRanking(w, len(s.Variants)) }

// WriteBrief is WriteTable cut to fit on a screen.
func (s Sweep) WriteBrief(w io.Writer) error { return s.writeRanking(w, briefRows) }

func (s Sweep) writeRanking(w io.Writer, limit int) error {
	const widestTerminal = 8 // classes
	if s.byHealth() {
		return s.writeHealth(w, limit)
	}
	ranking := s.ranked()
	classes := classColumnsOf(ranking, widestTerminal)
	t := table{header: append(scoreHeader(headlineScores, "rank", "variant"), classes.header()...), notes: notesOn(ranking)}
	if len(ranking) > limit {
		t.caption = fmt.Sprintf("The best %d of %d variants", limit, len(ranking))
	}
	for i, v := range ranking {
		if i < limit || v.isDefault {
			t.add(scoreRow(headlineScores, v.combined, strconv.Itoa(i+1), v.label()), classes.cells(v.classes)...)
		}
	}
	return writeTables(w, Text, t)
}

func (s Sweep) writeHealth(w io.Writer, limit int) error {
	t := table{caption: "Without ground truth, the variants are not ranked", header: append(texts("variant"), measureHeader(pooledMeasures)...)}
	t.header, t.notes = append(t.header, cell{text: "unhealthy", numeric: true}), legendOf(pooledMeasures)
	if len(s.Variants) > limit {
		t.caption += fmt.Sprintf("; these are the first %d of %d", limit, len(s.Variants))
	}
	for _, v := range s.Variants[:min(limit, len(s.Variants))] {
		sums := &v.Summary.digest().Health
		warned := cell{text: fmt.Sprintf("%d of %d", sums.Warned, sums.Sequences), numeric: true}
		t.add(append(texts(rankedVariant{Variant: v, isDefault: s.isDefault(v)}.label()), sums.view().cells(pooledMeasures)...), warned)
	}
	return writeTables(w, Text, t)
}

// WriteRemarks writes the notes, the warnings and the causes of failures, for standard error.
func (s Sweep) WriteRemarks(w io.Writer) error { return writeRemarks(w, s.Variants) }
