package scoring

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/metrics"
)

const doubtsHeader = "frame,id,other_id,probability\n"

// rows writes a box of an id at a place, in each frame from first to last. The tail has the score, and what follows it.
func rows(id, first, last, left int, tail string) (text string) {
	for frame := first; frame <= last; frame++ {
		text += fmt.Sprintf("%d,%d,%d,100,50,100,%s\n", frame, id, left, tail)
	}
	return text
}

func sequenceOf(t *testing.T, files map[string]string) (*dataset.Dataset, dataset.Sequence) {
	t.Helper()
	fsys := fstest.MapFS{"yard/seqinfo.ini": {Data: []byte("[Sequence]\nframeRate=25\nseqLength=100\nimWidth=1280\nimHeight=720\n")}}
	for name, content := range files {
		fsys["yard/"+name] = &fstest.MapFile{Data: []byte(content)}
	}
	data, err := dataset.Find(dataset.Search{Dataset: dataset.Location{FS: fsys}})
	if err != nil {
		t.Fatal(err)
	}
	return data, data.Sequences[0]
}

// standing has three true objects, at 100, 300 and 500. The last is flagged as not to be scored.
var standing = map[string]string{
	"gt/gt.txt":   rows(1, 1, 100, 100, "1,1,1") + rows(2, 1, 100, 300, "1,1,1") + rows(3, 1, 100, 500, "0,1,1"),
	"det/det.txt": rows(-1, 1, 100, 100, "0.9"),
}

// track is id 7, which is at each place up to the frame that follows it in the list.
func track(placesAndFrames ...int) []byte {
	text, first := "", 1
	for pair := range slices.Chunk(placesAndFrames, 2) {
		text, first = text+rows(7, first, pair[1], pair[0], "1,-1,-1,-1"), pair[1]+1
	}
	return []byte(text)
}

func TestLastingErrors(t *testing.T) {
	data, sequence := sequenceOf(t, standing)
	truth, err := dataset.ReadTruth(data.FS, sequence, dataset.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for name, test := range map[string]struct {
		track []byte
		want  []int
	}{
		"ten frames on each":        {track(100, 10, 300, 20), []int{11}},
		"nine before":               {track(100, 9, 300, 50), nil},
		"nine after":                {track(100, 50, 300, 59), nil},
		"a short visit":             {track(100, 30, 300, 35, 100, 60), nil},
		"there and back":            {track(100, 30, 300, 60, 100, 90), []int{31, 61}},
		"unmatched frames in a run": {track(100, 5, 900, 30, 100, 35, 300, 45), []int{36}},
		"a box that is not scored":  {track(100, 30, 500, 60), nil},
		"too little overlap":        {track(100, 30, 320, 60), nil},
	} {
		results, err := truth.ReadTracks(test.track)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := lastingErrors(truth, results.Rows); err != nil || !slices.Equal(got[7], test.want) {
			t.Errorf("%s: errors in the frames %v, want %v; %v", name, got[7], test.want, err)
		}
	}
}

func opener(tracks []byte) func() (io.ReadCloser, error) {
	return func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(tracks)), nil }
}

func TestDoubtsAreJudgedByTheErrorsNearThem(t *testing.T) {
	data, sequence := sequenceOf(t, standing)
	truth, err := dataset.ReadTruth(data.FS, sequence, dataset.Options{})
	if err != nil {
		t.Fatal(err)
	}
	tracks := track(100, 30, 300, 85, 100, 100) // errors in frames 31 and 86
	doubts := []byte(doubtsHeader + "10,7,,0.1\n11,7,,0.2\n31,8,,0.5\n51,8,7,1\n52,7,,0.8\n")
	review, err := ReviewDoubts(truth, tracks, doubts)
	got, _ := json.Marshal(review)
	want := `{"count":5,"expected":2.6,"judged":{"errors":2,"found":1,"bins":[{"count":2,"expected":0.3,"real":1},{"count":1,"expected":0.5,"real":0},` +
		`{"count":2,"expected":1.8,"real":1}]},"top":[{"frame":51,"id":8,"other":7,"probability":1,"real":true},`
	if err != nil || !strings.HasPrefix(string(got), want) {
		t.Errorf("got %s, %v", got, err)
	}
	if review, err := ReviewDoubts(nil, nil, doubts); err != nil || review.Count != 5 || review.Judged != nil || review.Top[0].Real != nil {
		t.Errorf("without ground truth: %+v, %v", review, err)
	}
	replay, err := Finished{Data: data.FS, Sequence: sequence, Tracks: opener(tracks), Doubts: doubts, Frames: 100}.Replay()
	if err != nil || len(replay.Truth) != 200 || *replay.Doubts[0].Real || !*replay.Doubts[1].Real || replay.Detections != nil || replay.FrameRate != 25 {
		t.Errorf("the replay has %d true boxes and the doubts %+v, %v", len(replay.Truth), replay.Doubts, err)
	}
	for _, row := range []string{"1,7,,1.5", "1,7,,NaN", "1,x,,0.5", "1,7"} {
		if _, err := ReviewDoubts(nil, nil, []byte(doubtsHeader+row)); err == nil || !strings.Contains(err.Error(), "line 2") {
			t.Errorf("%s: %v", row, err)
		}
	}
}

func TestAReplaySaysWhatBecameOfEachDetection(t *testing.T) {
	// A car is missed in frame 50. Far from it, every frame has a false box, of which every tenth is confident.
	detections := rows(-1, 1, 49, 100, "0.9,2,-1,-1") + rows(-1, 51, 100, 100, "0.9,2,-1,-1")
	for frame := 1; frame <= 100; frame++ {
		score := 0.2
		if frame%10 == 0 {
			score = 0.5
		}
		detections += fmt.Sprintf("%d,-1,%d,%d,20,20,%v,2,-1,-1\n", frame, 300+frame*379%900, frame*frame*97%700, score)
	}
	data, sequence := sequenceOf(t, map[string]string{"det/det.txt": detections, "gt/labels.txt": "person\ncar\n"})
	frames, err := dataset.Open(data.FS, sequence, dataset.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer frames.Close()
	var tracks bytes.Buffer
	result, err := pipeline.Track(t.Context(), sequence.Name, frames, pipeline.Options{}, []io.Writer{&tracks}, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	load := func() (report.Replay, map[report.Fate][]int) {
		replay, err := Finished{Data: data.FS, Sequence: sequence, Tracks: opener(tracks.Bytes()), Frames: 100, Health: &result.Health, Taken: result.Taken}.Replay()
		if err != nil {
			t.Fatal(err)
		}
		fates := map[report.Fate][]int{}
		for _, d := range replay.Detections {
			fates[d.Fate] = append(fates[d.Fate], d.Frame)
		}
		return replay, fates
	}
	replay, fates := load()
	unexplained := len(fates[report.Unexplained])
	if len(replay.Detections) != 199 || len(fates[report.Taken]) != len(replay.Results)-len(replay.Predicted) || unexplained < 5 ||
		slices.ContainsFunc(fates[report.Unexplained], func(frame int) bool { return frame%10 != 0 }) ||
		slices.ContainsFunc(fates[report.Weak], func(frame int) bool { return frame%10 == 0 }) {
		t.Errorf("the frames of the detections, by fate: %v", fates)
	}
	if !replay.Predicted[report.BoxKey{Frame: 50, ID: 1}] || replay.Classes[1] != "car" || replay.Width != 1280 || replay.FrameRate != 25 {
		t.Errorf("predicted %v, classes %v, width %v, rate %v", replay.Predicted, replay.Classes, replay.Width, replay.FrameRate)
	}
	result.Health.Detections = report.MaxDetections + 1
	if replay, fates := load(); !replay.OnlyUnexplained || len(replay.Detections) != unexplained || len(fates[report.Unexplained]) != unexplained {
		t.Errorf("of too many detections were kept: %v", fates)
	}
	result.Health.Confident++
	if replay, _ := load(); replay.Detections != nil || len(replay.Notes) != 1 || len(replay.Results) == 0 {
		t.Errorf("with other scores than were tracked, it has %d detections and the notes %q", len(replay.Detections), replay.Notes)
	}
}

func TestALongReplayIsThinnedAsItIsRead(t *testing.T) {
	defer func(before int) { report.MaxBoxes = before }(report.MaxBoxes)
	report.MaxBoxes = 40
	replay, err := Finished{Tracks: opener([]byte(rows(7, 1, 99, 100, "1,-1,-1,-1") + rows(8, 5, 6, 300, "1,-1,-1,-1")))}.Replay()
	frames := map[int64][]int{}
	for _, row := range replay.Results {
		frames[row.ID] = append(frames[row.ID], row.Frame)
	}
	if err != nil || replay.Stride != 3 || len(frames[7]) != 34 || !slices.Equal(frames[7][31:], []int{94, 97, 99}) || !slices.Equal(frames[8], []int{5, 6}) {
		t.Errorf("at a stride of %d it kept %v, %v", replay.Stride, frames, err)
	}
}

func TestAReplayHasTheShapeAndTheNames(t *testing.T) {
	const truth = "frame,id,x,y\n1,4,-3,2\n"
	for _, c := range []struct {
		tracks, truth string
		distance      float64
		shape         metrics.Shape
		trueRows      int
	}{
		{"frame,id,cx,cy,w,h,angle,existence,class\n1,1,-3,2,4,2,0.5,1,-1\n", "", 0, metrics.OrientedBoxes, 0},
		{"frame,id,x,y,existence,class\n1,1,-3,2,1,-1\n", truth, 0, metrics.Points, 0},
		{"frame,id,x,y,existence,class\n1,1,-3,2,1,-1\n", truth, 2, metrics.Points, 1},
	} {
		files := map[string]string{"det/det.txt": ""}
		if c.truth != "" {
			files["gt/gt.txt"] = c.truth
		}
		data, sequence := sequenceOf(t, files)
		names := pipeline.Names{Individuals: pipeline.Individuals(sequence.Name, []byte(sequence.Name+",1,-1,,1,1,1,1,0,1,-3,2,-3,2,Ada\n"))}
		replay, err := Finished{Data: data.FS, Sequence: sequence, Options: dataset.Options{MatchDistance: c.distance}, Tracks: opener([]byte(c.tracks)), Names: names}.Replay()
		if err != nil || replay.Similarity != (metrics.Similarity{Shape: c.shape, MatchDistance: c.distance}) ||
			len(replay.Results) != 1 || len(replay.Truth) != c.trueRows || replay.Names[1] != "Ada" {
			t.Errorf("%+v gives %+v, %v", c, replay, err)
		}
	}
}
