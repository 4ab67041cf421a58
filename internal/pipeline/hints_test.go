package pipeline

import (
	"encoding/gob"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/tracker"
)

var withNames = dataset.Options{Columns: []string{"individual=plate"}}

// twoCars has 60 rows for a car, last frame first, and then 60 for one far below it. plates has the names in some rows.
func twoCars(plates map[int]string) string {
	table := "frame,left,top,width,height,plate\n"
	for i := range 120 {
		table += fmt.Sprintf("%d,%d,%d,80,40,%s\n", 60-i%60, 500-3*(i%60), 100+500*(i/60), plates[i])
	}
	return table
}

func hinted(rows ...hints.Row) Options {
	options := optionsOf("offline=true", "csv")
	options.Hints = hints.Sequence{File: "answers.csv", Rows: rows}
	return options
}

func pair(line int, kind tracker.HintKind, detection, other int, probability float64) hints.Row {
	return hints.Row{Line: line, Hint: tracker.Hint{Kind: kind, Detection: detection, Other: other, Probability: probability}}
}

func TestQuestionsAndHintsAsText(t *testing.T) {
	got := appendQuestions(nil, "@s", tracker.Point, []tracker.Question{{
		First:  tracker.Sighting{Number: 4, Frame: 2, ID: 1, Box: tracker.Box{Left: 5412345.678, Top: -1}},
		Second: tracker.Sighting{Number: 90, Frame: 30, ID: 3, Box: tracker.Box{Left: 2, Top: 3}}, Probability: 0.25, Gain: 12.5,
	}})
	if string(got) != `detection,other_detection,probability,gain,frame,id,x,y,other_frame,other_id,other_x,other_y,sequence,same
4,90,0.2500,12.5,2,1,5412345.678,-1,30,3,2,3,'@s,
` {
		t.Errorf("the questions are\n%s", got)
	}
	got = appendHints(nil, "s", []tracker.Hint{{Kind: tracker.Named, Detection: 9, Name: "=7,", Probability: 0.9}, {Kind: tracker.Different, Detection: 2, Other: 0}})
	if string(got) != `sequence,detection,other_detection,same,name,probability
s,2,0,no,,1
s,9,,,"'=7,",0.9
` {
		t.Errorf("the hints are\n%s", got)
	}
}

func TestNamesNeedOffline(t *testing.T) {
	m := must(trackTable(t, twoCars(map[int]string{3: "a", 70: "b"}), withNames, optionsOf("", "csv")))
	if !slices.Equal(m.warnings, []string{"the detections have names, which only --offline uses"}) || strings.Contains(m.files["export/@s.csv"], ",name") {
		t.Errorf("the warnings are %q", m.warnings)
	}
}

func TestAnErrorOfHintsGivesTheirPlaces(t *testing.T) {
	h := hinter{given: hints.Sequence{File: "answers.csv", Rows: []hints.Row{{Line: 9}, {Line: 4}, {Line: 4}}}}
	encoder := gob.NewEncoder(&h.names)
	for _, detection := range []int{7, 5, 0} {
		must(0, encoder.Encode(tracker.Hint{Kind: tracker.Named, Detection: detection}))
	}
	for want, places := range map[string][]int{
		"answers.csv, lines 4, 9: why": {0, 1, 2}, "the column of names, detections 0, 7: why": {5, 3}, "answers.csv, line 9, and the column of names at detection 7: why": {0, 3},
	} {
		if err := h.explain(&tracker.HintError{Hints: places, Reason: "why"}); !errors.As(err, new(*dataset.InputError)) || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestNamesReachTheTracksAndOverruledHintsAreListed(t *testing.T) {
	options := hinted(pair(2, tracker.Different, 20, 21, 0.6), hints.Row{Line: 3, Hint: tracker.Hint{Kind: tracker.Named, Detection: 100, Name: "=b"}})
	m := must(trackTable(t, twoCars(map[int]string{3: "a", 10: "a", 30: "a", 31: "misread", 32: "a", 50: "a"}), withNames, options))
	for _, e := range parseCSV(t, m.files["export/@s.csv"]) {
		if want := []string{"a", "'=b"}[int(number(e["detection"]))/60]; e["name"] != want || m.Health.Tracks != 2 {
			t.Fatalf("want the name %s in %v, of %d tracks", want, e, m.Health.Tracks)
		}
	}
	if names := Individuals("@s", m.Table); !slices.Equal(slices.Sorted(maps.Values(names)), []string{"=b", "a"}) {
		t.Errorf("the table has the names %v", names)
	}
	if got := m.files["overruled/@s.csv"]; !strings.HasSuffix(got, "probability\n'@s,20,21,no,,0.6\n'@s,31,,,misread,0.9\n") {
		t.Errorf("overruled are\n%s", got)
	}
	if len(m.warnings) != 1 || !strings.Contains(m.warnings[0], "2 of 8 hints were overruled") {
		t.Errorf("the warnings are %q", m.warnings)
	}
}

func TestUnusableHintsAreBadInput(t *testing.T) {
	for want, options := range map[string]Options{
		"answers.csv, lines 3, 8: ": hinted(pair(8, tracker.Same, 1, 5, 1), pair(5, tracker.Same, 70, 80, 1), pair(3, tracker.Different, 1, 5, 1)),
		"answers.csv, line 6: ":     hinted(pair(6, tracker.Same, 1, 120, 1)),
	} {
		if _, err := trackTable(t, twoCars(nil), dataset.Options{}, options); !errors.As(err, new(*dataset.InputError)) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
