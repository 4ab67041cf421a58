package pipeline

import (
	"io"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/tracker"
)

// The folders of an output folder that have a file for each sequence.
const (
	TracksDir    = "tracks"
	DoubtsDir    = "doubts"
	QuestionsDir = "questions"
	OverruledDir = "overruled"
	ExportDir    = "export"
)

// Dirs lists those folders.
func Dirs() []string { return []string{TracksDir, DoubtsDir, QuestionsDir, OverruledDir, ExportDir} }

// Options say how a sequence is tracked, and what is written of it.
type Options struct {
	Settings tracker.Settings
	Exports  export.Formats
	// Hints need the setting offline.
	Hints hints.Sequence
	// Regions, if not nil, asks for counts.
	Regions *count.File
}

// Offline reports whether the settings revise the tracks once the video has ended.
func (o Options) Offline() bool { return o.choices().offline }

// Files lists the kinds of file that are written for each sequence.
type Files []struct{ Dir, Extension string }

// Files has the tracks, if the tracker is offline the doubts, the questions and the overruled hints, and then each export.
func (o Options) Files() Files {
	files := Files{{TracksDir, ".txt"}}
	if o.Offline() {
		files = append(files, Files{{DoubtsDir, ".csv"}, {QuestionsDir, ".csv"}, {OverruledDir, ".csv"}}...)
	}
	return append(files, ExportFiles(o.Exports)...)
}

// ExportFiles is the part of [Options.Files] that the exports make.
func ExportFiles(formats export.Formats) (files Files) {
	for _, format := range formats.List() {
		files = append(files, Files{{ExportDir, format.Extension}}...)
	}
	return files
}

// Keys returns the places of a sequence's files in an output folder.
func (f Files) Keys(sequence string) []string {
	keys := make([]string, len(f))
	for i, file := range f {
		keys[i] = file.Dir + "/" + sequence + file.Extension
	}
	return keys
}

// TracksKey is the place of a sequence's tracks in an output folder.
func TracksKey(sequence string) string { return TracksDir + "/" + sequence + ".txt" }

// PutAll calls write with a writer for each key, inside a put for each. So nothing is published if write fails, and the first key is published last.
func PutAll(keys []string, put func(key string, write func(io.Writer) error) error, write func(outs []io.Writer) error) error {
	outs := make([]io.Writer, len(keys))
	var putFrom func(i int) error
	putFrom = func(i int) error {
		if i == len(keys) {
			return write(outs)
		}
		return put(keys[i], func(w io.Writer) error {
			outs[i] = w
			return putFrom(i + 1)
		})
	}
	return putFrom(0)
}

// choices are the settings that matter outside the tracker.
type choices struct {
	preset                   string
	offline, separateClasses bool
}

func (o Options) choices() (c choices) {
	for _, s := range o.Settings.List() {
		switch s.Key {
		case "preset":
			c.preset, _ = s.Value.(string)
		case "offline":
			c.offline = s.Value == true
		case "class.model":
			c.separateClasses = s.Value == "separate"
		}
	}
	return c
}
