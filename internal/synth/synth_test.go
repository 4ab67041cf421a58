package synth_test

import (
	"bytes"
	"io"
	"io/fs"
	"os"
	"testing"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/synth"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func generate(t *testing.T, config synth.Config) *dataset.Dataset {
	t.Helper()
	dir := t.TempDir()
	names := must(synth.Write(dir, config))
	found := must(dataset.Find(dataset.Search{Dataset: dataset.Location{FS: os.DirFS(dir)}}))
	if len(found.Sequences) != len(names) {
		t.Fatalf("found %d sequences of %v", len(found.Sequences), names)
	}
	return found
}

func TestTheSeedDecidesTheFiles(t *testing.T) {
	content := func(seed uint64) []byte {
		found := generate(t, synth.Config{Seed: seed, Sequences: 6, Frames: 20})
		var all []byte
		for _, sequence := range found.Sequences {
			for _, input := range sequence.Inputs() {
				all = append(all, must(fs.ReadFile(found.FS, input.Path))...)
			}
		}
		return all
	}
	if first := content(1); !bytes.Equal(first, content(1)) || bytes.Equal(first, content(2)) {
		t.Error("want the same files for the same seed, and others for another")
	}
}

func TestFilesAreClean(t *testing.T) {
	for embedding, size := range map[int]int{0: 64, 16: 16, -1: 0} {
		found := generate(t, synth.Config{Frames: 60, Embedding: embedding})
		for _, sequence := range found.Sequences {
			report := must(dataset.Check(found.FS, sequence, dataset.Options{}))
			if len(report.Problems)+len(report.Warnings) > 0 || report.Frames != 60 || report.Detections.EmbeddingSize != size {
				t.Errorf("embedding %d: %+v", embedding, report)
			}
		}
	}
}

func TestDemoIsNeitherTrivialNorHopeless(t *testing.T) {
	found := generate(t, synth.Config{})
	var total metrics.Counts
	returns := 0
	for _, sequence := range found.Sequences {
		reader := must(dataset.Open(found.FS, sequence, dataset.Options{}))
		filter := must(tracker.New(tracker.Settings{}, reader.Video))
		var rows []byte
		for frame, err := reader.Next(); err != io.EOF; frame, err = reader.Next() { //nolint:errorlint // Next returns it bare
			rows = dataset.AppendTracks(rows, must(filter.Step(must(frame, err))))
		}
		_ = reader.Close()
		truth := must(reader.ReadTruth())
		counts := must(metrics.Evaluate(truth.Rows, must(truth.ReadTracks(rows)).Rows))
		total = total.Add(counts)
		t.Logf("%s: %+v", sequence.Name, counts.Scores())

		lastSeen := map[int64]int{}
		for _, row := range truth.Rows {
			if last := lastSeen[row.ID]; last > 0 && row.Frame > last+10 {
				returns++
			}
			lastSeen[row.ID] = row.Frame
		}
	}
	if scores := total.Scores(); scores.HOTA < 50 || scores.HOTA > 90 || scores.IDSW == 0 || returns == 0 {
		t.Errorf("HOTA %.1f, %d switches, %d walkers come back", scores.HOTA, scores.IDSW, returns)
	}
}
