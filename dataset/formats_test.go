package dataset

import (
	"bytes"
	"fmt"
	"io/fs"
	"math"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// wordsFormat is unlike every real one: a folder that all sequences share, with a file <sequence>_<frame> for each
// frame from 0, and rows of "class id left" in which the class and the id are words, and the id may be empty.
var wordsFormat = format.Format{
	Recognise: func(in *format.Input) (bool, error) { return in.Path == "words", nil },
	Detections: format.Reader[*format.Detections]{Read: func(in *format.Input) (*format.Detections, error) {
		boxes := table.NewMemory()
		boxes.Reserve(1, table.CornerColumns, true, false)
		classes, err := scanWords(in, func(frame, _ float64, row metrics.Row) error {
			boxes.Append([]float64{frame, row.Box.Left, 0, row.Box.Left + 9, 9, 1, float64(row.Class)}, 1)
			return nil
		})
		return &format.Detections{Kind: "words", Boxes: boxes, Layout: table.CornerLayout(true), ClassNames: classes}, err
	}},
	Tracks: format.Reader[*validate.Tracks]{Read: func(in *format.Input) (tracks *validate.Tracks, err error) {
		tracks = &validate.Tracks{Name: in.Name, Place: func(file int) string { return fmt.Sprint(in.Sequence, "_", file) }}
		tracks.ClassNames, err = scanWords(in, func(frame, id float64, row metrics.Row) error {
			added, err := tracks.Add(frame, id, row.Box, int(frame)-1)
			if added != nil {
				added.Class = row.Class
			}
			return err
		})
		return tracks, err
	}},
}

func scanWords(in *format.Input, add func(frame, id float64, row metrics.Row) error) (classes []string, err error) {
	var ids []string
	number := func(words *[]string, word []byte) int {
		if !slices.Contains(*words, string(word)) {
			*words = append(*words, string(word))
		}
		return 1 + slices.Index(*words, string(word))
	}
	for frame, name := range must(fs.Glob(in.FS, in.Path+"/"+in.Sequence+"_*")) {
		for line := range bytes.Lines(must(fs.ReadFile(in.FS, name))) {
			cells, id := text.SplitFields(nil, line, ','), validate.NoID
			if len(cells[1]) > 0 {
				id = number(&ids, cells[1])
			}
			left, _ := text.ParseNumber(cells[2])
			row := metrics.Row{Box: tracker.Box{Left: left, Width: 9, Height: 9}, Class: number(&classes, cells[0])}
			if err := add(float64(frame+1), float64(id), row); err != nil {
				return nil, err
			}
		}
	}
	return classes, nil
}

func TestANewFormatGetsTheSharedChecks(t *testing.T) {
	setFor(t, &formats, append([]format.Format{wordsFormat}, formats...))
	tree := files{
		"words/a_0": "bus,x,10\ncar,y,20\n", "words/a_1": "car,y,21\n",
		"words/b_0": "car,y,20\nbus,,10\n",
		"words/c_0": "car,y,20\n", "words/c_1": "car,y,20\ncar,y,30\n",
	}.fs()
	words, cars := File{Path: "words"}, Options{Classes: []string{"car"}}

	got := must(streamSequence(tree, Sequence{Name: "a", Detections: words}, cars))
	if len(got.frames) != 2 || got.boxes() != 2 || got.frames[1].Detections[0].Box.Left != 21 {
		t.Errorf("got %+v", got.frames)
	}
	truth := must(ReadTruth(tree, Sequence{Name: "a", Truth: words}, cars))
	wantRemark(t, truth.Notes, "2 (car)")

	truth.known.sequence.Name = "b" // in which the cars are class 1
	results := must(truth.ReadResults(tree, words))
	if len(results.Rows) != 1 || results.Rows[0].Box.Left != 20 {
		t.Errorf("got %+v", results.Rows)
	}
	wantRemark(t, results.Warnings, "dropped 1 row", "b_0")

	_, err := ReadTruth(tree, Sequence{Name: "c", Truth: words}, cars)
	wantBadInput(t, err, "words, c_1", "twice")
}

func TestTheTableGivesTheNamesAndExtensions(t *testing.T) {
	got := fmt.Sprint(Formats(), detectionExtensions, trackExtensions, cameraExtensions)
	// A new format's extensions come after these, so that it never changes which file an existing dataset uses.
	if want := `^\[auto mot deepsort7 boxmot.*\] \[.npy .npz .txt .csv .*\] \[.txt .csv .*\] \[.txt .json\]$`; !regexp.MustCompile(want).MatchString(got) {
		t.Errorf("got %s", got)
	}
}

func TestEveryEntryReturnsTheExportedError(t *testing.T) {
	damaged := []byte(files{"gt.txt": goodRow}.zip())
	damaged[bytes.Index(damaged, []byte("gt.txt"))+len("gt.txt")+8] ^= 1
	tree := files{"good": goodRow, "zero": "0" + goodRow[1:], "bad": "1,2\n", "a.zip": string(damaged), "nan": asNpy(changed(sampleRows(2, 8), 0, 12, math.NaN())...)}
	fsys, bad := tree.fs(), File{Path: "bad"}
	truth := must(ReadTruth(fsys, Sequence{Truth: File{Path: "good"}}, Options{}))
	reader := must(Open(fsys, Sequence{Detections: File{Path: "nan"}, Truth: File{Path: "zero"}}, Options{}))
	defer reader.Close()
	zipped := must(Find(Search{Dataset: tree.at("a.zip")}))
	defer zipped.Close()

	errOf := func(_ any, err error) error { return err }
	for name, err := range map[string]error{
		"Find":             errOf(Find(Search{Dataset: tree.at("none")})),
		"FindResults":      errOf(FindResults(tree.at("none"), nil)),
		"Open":             errOf(Open(fsys, Sequence{Detections: bad}, Options{})),
		"Next":             errOf(reader.Next()),
		"Reader.ReadTruth": errOf(reader.ReadTruth()),
		"Check":            errOf(Check(fsys, Sequence{}, Options{Format: "none"})),
		"ReadTruth":        errOf(ReadTruth(fsys, Sequence{Truth: bad}, Options{})),
		"ReadTruth of zip": errOf(ReadTruth(zipped.FS, zipped.Sequences[0], Options{})),
		"ReadResults":      errOf(truth.ReadResults(fsys, bad)),
		"ReadTracks":       errOf(truth.ReadTracks([]byte(goodRow + goodRow))),
	} {
		if reflect.TypeOf(err) != reflect.TypeFor[*InputError]() {
			t.Errorf("%s: got %T: %v", name, err, err)
		}
	}
	wantBadInput(t, errOf(fs.ReadFile(zipped.FS, zipped.Sequences[0].Truth.Path)), "a.zip", "damaged")
}
