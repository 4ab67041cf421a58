package pipeline

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/internal/synth"
	"github.com/rfstrack/rfstrack/tracker"
)

// trackBare reads, tracks and formats rows, and nothing else.
func trackBare(frames *dataset.Reader) error {
	filter := must(tracker.New(tracker.Settings{}, frames.Video))
	var rows []byte
	for {
		frame, err := frames.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		rows = dataset.AppendTracks(rows[:0], must(filter.Step(frame)))
	}
}

// twentyRegions has ten lines and ten zones all over the picture, and ground points.
func twentyRegions() *count.File {
	text := "ground: [{image: [0, 0], metres: [0, 0]}, {image: [900, 0], metres: [9, 0]}, {image: [900, 900], metres: [9, 9]}, {image: [0, 900], metres: [0, 9]}]\nlines:\n"
	for i := 1; i <= 5; i++ {
		text += fmt.Sprintf("  upright %d: [[%d, 0], [%[2]d, 720]]\n  level %[1]d: [[0, %[3]d], [1280, %[3]d]]\n", i, 213*i, 120*i)
	}
	text += "zones:\n"
	for i := range 10 {
		x, y := 20+i%5*250, 30+i/5*340
		text += fmt.Sprintf("  zone %d: [[%d, %d], [%d, %[3]d], [%[4]d, %d], [%[2]d, %[5]d]]\n", i, x, y, x+230, y+320)
	}
	return must(count.Parse([]byte(text)))
}

// BenchmarkTrack gives the cost of the health, of 20 regions and of each export, as the median ratio to trackBare. The boxes
// have no embeddings, so that tracking is at its cheapest.
func BenchmarkTrack(b *testing.B) {
	dir := b.TempDir()
	must(synth.Write(dir, synth.Config{Sequences: 1, Frames: 1000, Walkers: 20, Embedding: -1}))
	found := must(dataset.Find(dataset.Search{Dataset: dataset.Location{FS: os.DirFS(dir), Path: "."}}))
	timed := func(use func(*dataset.Reader) error) float64 {
		started := time.Now()
		must(0, dataset.Stream(found.FS, found.Sequences[0], dataset.Options{}, use))
		return time.Since(started).Seconds()
	}
	for _, format := range append([]string{"health", "regions"}, export.Names()...) {
		b.Run(format, func(b *testing.B) {
			var options Options
			if format == "regions" {
				options.Regions = twentyRegions()
			} else if format != "health" {
				options.Exports = export.Formats{format}
			}
			var ratios []float64
			for b.Loop() {
				ratios = append(ratios, timed(func(frames *dataset.Reader) error {
					_, err := Track(b.Context(), "s", frames, options, []io.Writer{io.Discard, io.Discard}, func(int) {})
					return err
				})/timed(trackBare))
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[len(ratios)/2], "x-bare")
		})
	}
}
