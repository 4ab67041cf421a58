package dataset

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/tracker"
)

func TestRows(t *testing.T) {
	got := string(AppendTracks([]byte("kept\n"), []tracker.Track{
		{Frame: 1, ID: 23, Box: tracker.Box{Left: -0.004, Top: -12.345678, Width: 99.999, Height: 12345.5}, Class: table.NoClass, Existence: 0.99996},
		{Frame: 123456, ID: 456, Box: tracker.Box{Left: 0.25, Top: 0.5, Width: 0.001, Height: 1e-9}, Class: 2, Existence: 0.01234},
	}))
	if want := "kept\n1,23,0.00,-12.35,100.00,12345.50,1.0000,-1,-1,-1\n123456,456,0.25,0.5,0.001,1e-09,0.0123,2,-1,-1\n"; got != want {
		t.Errorf("got %q", got)
	}
}

func TestRowsRoundToTheNearestAndKeepTheirSize(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	size := func() float64 { return math.Pow(10, 16*rng.Float64()-6) }
	for range 20_000 {
		track := tracker.Track{Frame: int(size()), ID: rng.IntN(20_000), Box: tracker.Box{Left: -size(), Top: size(), Width: size(), Height: size()}, Existence: rng.Float64()}
		fields := strings.Split(string(AppendTracks(nil, []tracker.Track{track})), ",")
		for i, want := range []float64{float64(track.Frame), float64(track.ID), track.Box.Left, track.Box.Top, track.Box.Width, track.Box.Height, track.Existence} {
			got := must(strconv.ParseFloat(fields[i], 64))
			if math.Abs(got-want) > max(0.005, 1e-6*math.Abs(want))+1e-9 || (i == table.WidthColumn || i == table.HeightColumn) && got <= 0 {
				t.Fatalf("%+v became %q", track, fields)
			}
		}
	}
}
