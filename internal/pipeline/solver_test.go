package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/tracker"
)

func TestTheSolverGivesWhatTrackWritesAndReadsOnlyWhenItMust(t *testing.T) {
	rows := append(walkers(rand.New(rand.NewPCG(1, 1))), row{150, 1800, 10, 50, 120, 0.001})
	fsys, sequence := fileOf(rows)
	readings := 0
	solver := NewSolver(hinted().Settings, func(read func(*dataset.Reader) error) error {
		readings++
		return dataset.Stream(fsys, sequence, dataset.Options{}, read)
	})
	defer solver.Close()
	swap, ignored := pair(2, tracker.Same, 0, len(rows)-5, 1), pair(3, tracker.Same, 1, len(rows)-1, 1)
	for _, c := range []struct {
		rows     []hints.Row
		readings int
	}{{nil, 1}, {[]hints.Row{swap}, 1}, {[]hints.Row{swap, ignored}, 2}, {nil, 2}} {
		options, solved := hinted(c.rows...), 0
		solution := must(solver.Solve(t.Context(), options.Hints, func(p Progress) { solved = p.LastFrame }))
		var got, want []string
		for _, track := range solution.Tracks {
			got = append(got, fmt.Sprint(track.Frame, track.ID, track.Detection-1))
		}
		for _, cells := range parseCSV(t, trackRows(t, rows, options).files["export/@s.csv"]) {
			want = append(want, cells["frame"]+" "+cells["id"]+" "+cmp.Or(cells["detection"], "-1"))
		}
		if len(got) == 0 || !slices.Equal(got, want) || readings != c.readings || solved != 150 {
			t.Errorf("with %d hints: %d tracks against %d, %d readings, and %d frames solved", len(c.rows), len(got), len(want), readings, solved)
		}
	}
	_, err := solver.Solve(t.Context(), hinted(swap, pair(3, tracker.Different, 0, len(rows)-5, 1)).Hints, func(Progress) { t.Error("it began to solve") })
	if !errors.As(err, new(*dataset.InputError)) {
		t.Errorf("a contradiction gives %v", err)
	}
}
