package records_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/dataset/internal/datatest"
	"github.com/rfstrack/rfstrack/tracker"
)

func twoVideos() string {
	return lines("video,"+cornersHead+"\n", "clips/b.mp4,<f>,<id>,1,2,30,40,<s>,<c>\nclips/0001.mp4,"+cornersRow)
}

func TestAVideoColumnMakesSequences(t *testing.T) {
	want := datatest.Must(datatest.Files{"det.txt": lines("", motRow)}.Stream(dataset.Options{})).Frames
	truth := lines("", "<f>,<id>,<l>,<t>,<w>,<h>,1")
	tree := datatest.Files{
		"all.csv": twoVideos(), "own.csv": replace("video,", "take,")(twoVideos()), "dir/all.csv.gz": gzipped(twoVideos()), "a.zip": datatest.Files{"x/all.csv": twoVideos()}.Zip(),
		"data/0001/gt/gt.txt": truth, "data/b/gt/gt.txt": truth,
	}
	for _, search := range []dataset.Search{
		{Dataset: tree.At("all.csv")}, {Dataset: tree.At("dir")}, {Dataset: tree.At("a.zip")}, {Dataset: tree.At("own.csv"), Columns: []string{"video=take"}},
		{Dataset: tree.At("data"), Detections: tree.At("all.csv")}, {Dataset: tree.At("data"), Detections: tree.At("dir")}, {Dataset: tree.At("data"), Detections: tree.At("a.zip")},
	} {
		found := datatest.WantSequences(t, search, "0001", "b")
		if got, err := datatest.StreamSequence(found.FS, found.Sequences[0], dataset.Options{Columns: search.Columns}); err != nil || !reflect.DeepEqual(got.Frames, want) {
			t.Errorf("%s, %s: %v, %+v", search.Dataset.Path, search.Detections.Path, err, got)
		}
	}
	found := datatest.Must(dataset.Find(dataset.Search{Dataset: tree.At("data"), ForScoring: true}))
	results := datatest.Must(found.FindResults(tree.At("all.csv"), found.Sequences))
	if got := datatest.Must(datatest.Must(dataset.ReadTruth(found.FS, found.Sequences[1], dataset.Options{})).ReadResults(results.FS, results.Files[1])); len(got.Rows) != 12 || got.Rows[0].Box.Left != 1 {
		t.Errorf("got %+v", got.Rows)
	}
	_, err := dataset.FindResults(tree.At("all.csv"), []dataset.Sequence{{Name: "c"}})
	datatest.WantBadInput(t, err, "no results for c", "b, 0001")
}

func TestAColumnSeqNamesVideosUnlessItCountsTheFrames(t *testing.T) {
	for rows, want := range map[string][]string{"7,1# 7,1# 8,2# 9,3#": {"all"}, "7,1# 7,2# 8,1# 8,2#": {"7", "8"}, "7,5# 8,1#": {"7", "8"}} {
		table := strings.NewReplacer("#", ",1,2,30,40", " ", "\n").Replace("seq,frame,x1,y1,x2,y2 " + rows + " ")
		datatest.WantSequences(t, dataset.Search{Dataset: datatest.Files{"all.csv": table}.At("all.csv")}, want...)
	}
}

func TestTheStandardLayoutHasASharedFileOnce(t *testing.T) {
	found := datatest.Must(dataset.Find(dataset.Search{Dataset: datatest.Files{"all.csv": twoVideos()}.At("all.csv")}))
	copied := datatest.InStandardLayout(found, dataset.Options{Width: 640, Height: 480, FrameRate: 0.5})
	again := datatest.WantSequences(t, dataset.Search{Dataset: copied.At(".")}, "0001", "b")
	got := datatest.Must(datatest.StreamSequence(again.FS, again.Sequences[1], dataset.Options{}))
	if want := datatest.Must(datatest.StreamSequence(found.FS, found.Sequences[1], dataset.Options{})); len(copied) != 5 || !reflect.DeepEqual(got.Frames, want.Frames) || got.Video != (tracker.Video{Width: 640, Height: 480, FrameRate: 0.5}) {
		t.Errorf("%d files give %+v", len(copied), got)
	}
}

func TestATableOfVideosIsParsedOnce(t *testing.T) {
	datatest.WantParsedOnce(t, "[", `{"video":"v%d","frame":1,"id":1,"ltwh":[10,20,30,40]}`, "]")
}
