package report

import (
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/health"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// unscored is a sequence without ground truth, in which a share of some confident detections was explained.
func unscored(name string, explained float64, confident int) Sequence {
	h := &health.Health{
		Tracks: 3, Classes: map[string]int{formulaName: 2, tagName: 1}, MedianSeconds: 1.5, Boxes: 200, Predicted: 0.1, Fragments: 0.05,
		Detections: confident, Confident: confident, ConfidentScore: 0.5, Explained: explained, Rating: explained,
		Learnt: tracker.Learnt{Speed: 1.25, Precision: 0.03, Camera: 12},
	}
	if explained < 0.4 {
		h.Warnings = []string{"few detections ended in a track"}
	}
	return Sequence{Name: name, Health: h, Warnings: h.Warnings}
}

// withoutTruth has 400 confident detections, of which 290 are explained.
func withoutTruth() Summary {
	return Listed("yard", nil, []Sequence{unscored("good", 0.9, 300), {Name: "lost", Failure: "line 3"}, unscored("poor", 0.2, 100)})
}

func sweepWithoutTruth() Sweep {
	sweep := Sweep{Keys: []string{"k"}}
	for k, explained := range []float64{0.3, 0.8} {
		values := map[string]string{"k": fmt.Sprint(k)}
		sweep.Variants = append(sweep.Variants, Variant{fmt.Sprint("k=", k), values, listed(unscored("a", explained, 100))})
	}
	return sweep
}

// squeezed has one space between the cells of a table.
func squeezed(t testing.TB, write func(io.Writer) error) (table string) {
	for line := range strings.Lines(written(t, write)) {
		table += strings.Join(strings.Fields(line), " ") + "\n"
	}
	return table
}

func TestHealthTakesThePlaceOfTheDashes(t *testing.T) {
	s := withoutTruth()
	table := squeezed(t, s.WriteTable)
	wantAll(t, table, "sequence tracks seconds explained% fragments% predicted% speed jitter% clutter% camera classes\n",
		"in box sizes a second", "jitter%: error of", "camera: its motion, in pixels",
		"\npoor 3 1.5 20.0 5.0 10.0 1.25 3.0 - 12.0 "+formulaName+": 2, ", "- failed\n", "\nCOMBINED (partial) 6 72.5 5.0 10.0 "+formulaName+": 4")
	if strings.Contains(table, "HOTA") || table != squeezed(t, s.WriteBrief) {
		t.Errorf("got\n%s\nand in brief\n%s", table, squeezed(t, s.WriteBrief))
	}
	wantAll(t, squeezed(t, Summed("", nil, s.digest().Sums).WriteBrief), "\nCOMBINED (partial) 6 72.5 5.0 10.0\n")

	judged := scored(t, "judged", walk(0, 0))
	judged.Health = unscored("", 1, 100).Health
	if table := squeezed(t, listed(judged).WriteTable); strings.Contains(table, "explained") {
		t.Errorf("with ground truth:\n%s", table)
	}
	mixed := listed(judged, unscored("poor", 0.2, 100))
	if table := squeezed(t, mixed.WriteTable); strings.Contains(table, "poor -") || table != squeezed(t, mixed.WriteBrief) {
		t.Errorf("with some ground truth:\n%s", table)
	}
	wantAll(t, squeezed(t, mixed.WriteTable), "\njudged 100.00", "\npoor 3 1.5 20.0")
}

func TestHealthInTheFiles(t *testing.T) {
	s := withoutTruth()
	tracking := decoded[struct{ Tracking map[string]*health.Health }](t, s.WriteJSON).Tracking
	if len(tracking) != 2 || !reflect.DeepEqual(tracking["poor"], unscored("", 0.2, 100).Health) {
		t.Errorf("tracking = %v", tracking)
	}
	rows := records(t, s.WriteCSV)
	at := func(row int, column string) string { return rows[row][slices.Index(rows[0], column)] }
	if at(3, "explained") != "20" || at(3, "precision") != "3" || at(3, "clutter") != "" || at(2, "tracks") != "" || at(4, "explained") != "72.5" || at(1, "tracks_by_class")[0] != '\'' {
		t.Errorf("got %q", rows)
	}
}

func TestSweepWithoutTruthShowsHealthAndNoRanking(t *testing.T) {
	sweep := sweepWithoutTruth()
	wantAll(t, squeezed(t, sweep.WriteTable), "not ranked", "\nk=0 3 30.0 5.0 10.0 1 of 1\nk=1 3 80.0 5.0 10.0 0 of 1\n")
	if rows := records(t, sweep.WriteCSV); rows[2][slices.Index(rows[0], "explained")] != "80" {
		t.Errorf("got %q", rows)
	}
}

// manyUnscored has 5,000 sequences. Number 4,321 is the least healthy, and the healthiest has the most probable doubt.
func manyUnscored() Summary {
	var sequences []Sequence
	for i := range 5000 {
		s := unscored(fmt.Sprintf("clip-%04d", i), 0.5+float64((i+679)%5000)/10_000, 100)
		s.Doubts = SumDoubts([]Doubt{{Frame: 5, ID: 1, Probability: s.Health.Rating}}, nil)
		sequences = append(sequences, s)
	}
	return Listed("", nil, sequences)
}

func TestALargeJobShowsTheLeastHealthyAndTheMostDoubtful(t *testing.T) {
	s := manyUnscored()
	wantAll(t, squeezed(t, s.WriteBrief), "The least healthy 10 of 5000 sequences\n", "classes\nclip-4321 ")
	var first []string
	for _, c := range candidates([]Variant{{Summary: s}})[:5] {
		first = append(first, c.name)
	}
	if want := []string{"clip-4321", "clip-4322", "clip-4323", "clip-4320", "clip-4324"}; !slices.Equal(first, want) {
		t.Errorf("the replays start with %q", first)
	}
}

func TestASweepNeedsOnlyItsShareOfEachSummary(t *testing.T) {
	whole := manyUnscored()
	page := func(s Summary) string {
		sweep := Sweep{Variants: slices.Repeat([]Variant{{Name: "k=1", Summary: s}}, 40)}
		return written(t, func(w io.Writer) error { return sweep.WriteHTML(w, loadSample) })
	}
	if share := whole.ForSweep(40); len(share.digest().unhealthy) != pageBudget.Rows/40 || page(share) != page(whole) {
		t.Errorf("%d rows are kept, or the page differs", len(share.digest().unhealthy))
	}
}

// yard has the two walkers' tracks, of which the second is predicted in frames 40 to 59. From frame 70 on, a
// detection in the upper right is unexplained. The more probable doubt is at frame 50.
func yard() Replay {
	r := walk(0, 0)
	r.Truth, r.Predicted, r.Classes = nil, map[BoxKey]bool{}, map[int64]string{1: "car", 2: tagName}
	r.Doubts = []Doubt{{Frame: 10, ID: 2, Probability: 0.25}, {Frame: 50, ID: 1, Other: 2, Probability: 0.75}}
	for _, row := range r.Results {
		if row.ID == 2 && row.Frame >= 40 && row.Frame < 60 {
			r.Predicted[BoxKey{row.Frame, row.ID}] = true
			continue
		}
		r.Detections = append(r.Detections, Detection{row.Frame, row.Box, 0, 0.9, Taken})
		if row.ID == 1 && row.Frame >= 70 {
			r.Detections = append(r.Detections, Detection{row.Frame, metrics.Box{Left: 540, Top: 20, Width: 80, Height: 80}, 0, 0.8, Unexplained})
		}
	}
	return r
}

func loadYard(_, _ string) (Replay, error) { return yard(), nil }

func TestEachReplayUsesUpRoomForDetections(t *testing.T) {
	left := room{budget: budget{Boxes: 99, Detections: 5}, long: 99}
	for _, fits := range []bool{true, true, false} {
		replay := Replay{Detections: []Detection{{Fate: Taken}, {Fate: Weak}, {Fate: Unexplained}}}
		if !left.take(&replay) || replay.OnlyUnexplained == fits {
			t.Errorf("with room for %d more, got %+v", left.Detections, replay)
		}
	}
}

func TestTheUnexplainedDetectionsAreKeptWhenTheOthersDoNotFit(t *testing.T) {
	variants := []Variant{{Summary: withoutTruth()}}
	replays, _, err := budget{Boxes: 1000, Replays: 9, Detections: 200}.loadReplays(candidates(variants), variants, loadYard)
	if err != nil || len(replays) != 2 || replays[0].Sequence != "poor" || replays[0].OnlyUnexplained || !replays[1].OnlyUnexplained || len(replays[1].Boxes) >= len(replays[0].Boxes) {
		t.Errorf("got %+v, %v", replays, err)
	}
}
