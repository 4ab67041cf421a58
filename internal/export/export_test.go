package export

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/tracker"
)

func written(t *testing.T, format string, s Sequence, rows []Row) (text string, warnings []string) {
	t.Helper()
	var out bytes.Buffer
	w := Formats{format}.List()[0].NewWriter(&out, s)
	err := w.Write(rows)
	if err == nil {
		warnings, err = w.Close()
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.String(), warnings
}

// A person is seen in frame 1 and predicted in frame 3. A car is seen in the last frame.
var (
	street     = Sequence{Name: "street", Frames: 4, LengthKnown: true, Video: tracker.Video{Width: 640, Height: 480}, Classes: map[int]string{0: "person", 2: "car"}}
	streetRows = []Row{
		{tracker.Track{Frame: 1, ID: 1, Box: tracker.Box{Left: 0.1, Top: 20, Width: 0.2, Height: 40.25}, Existence: 0.9, Detection: 1}, Detection{0, float64(float32(0.9)), [5]float64{0.1, 21, 30, 40}}, nil},
		{tracker.Track{Frame: 3, ID: 1, Box: tracker.Box{Left: -12, Top: 20, Width: 30, Height: 40}, Existence: 0.75}, Detection{}, nil},
		{tracker.Track{Frame: 4, ID: 2, Box: tracker.Box{Left: 1, Top: 2, Width: 0.0001234, Height: 4}, Class: 2, Existence: 1, Detection: 2}, Detection{7, 0.123456789012, [5]float64{1, 2, 3, 4}}, nil},
	}
)

const csvHeader = "frame,id,left,top,width,height,class,class_name,existence,detection,score,detection_left,detection_top,detection_width,detection_height\n"

func TestEachFormatOfAStreet(t *testing.T) {
	for format, want := range map[string]string{
		"csv": csvHeader + `1,1,0.1,20,0.2,40.25,0,person,0.9000,0,0.9,0.1,21,30,40
3,1,-12,20,30,40,0,person,0.7500,,,,,,
4,2,1,2,0.0001234,4,2,car,1.0000,7,0.123456789012,1,2,3,4
`,
		"kitti": `0 1 Pedestrian -1 -1 -10 0.1 20 0.3 60.25 -1 -1 -1 -1000 -1000 -1000 -10 0.9
2 1 Pedestrian -1 -1 -10 -12 20 18 60 -1 -1 -1 -1000 -1000 -1000 -10 0.75
3 2 Car -1 -1 -10 1 2 1.0001234 6 -1 -1 -1 -1000 -1000 -1000 -10 1
`,
		"bdd100k": `[
{"name":"street-0000001.jpg","videoName":"street","frameIndex":0,"index":0,"labels":[{"id":"1","category":"pedestrian","score":0.9,"box2d":{"x1":0.1,"y1":20,"x2":0.3,"y2":60.25}}]},
{"name":"street-0000002.jpg","videoName":"street","frameIndex":1,"index":1,"labels":[]},
{"name":"street-0000003.jpg","videoName":"street","frameIndex":2,"index":2,"labels":[{"id":"1","category":"pedestrian","score":0.75,"box2d":{"x1":-12,"y1":20,"x2":18,"y2":60}}]},
{"name":"street-0000004.jpg","videoName":"street","frameIndex":3,"index":3,"labels":[{"id":"2","category":"car","score":1,"box2d":{"x1":1,"y1":2,"x2":1.0001234,"y2":6}}]}
]
`,
		"cvat": `<?xml version="1.0" encoding="utf-8"?>
<annotations>
  <version>1.1</version>
  <meta>
    <task>
      <name>street</name>
      <size>4</size>
      <mode>interpolation</mode>
      <start_frame>0</start_frame>
      <stop_frame>3</stop_frame>
      <labels>
        <label><name>person</name><attributes></attributes></label>
        <label><name>car</name><attributes></attributes></label>
      </labels>
      <original_size><width>640</width><height>480</height></original_size>
    </task>
  </meta>
  <track id="1" label="person" source="auto">
    <box frame="0" keyframe="1" outside="0" occluded="0" xtl="0.1" ytl="20" xbr="0.3" ybr="60.25" z_order="0"></box>
    <box frame="1" keyframe="1" outside="1" occluded="0" xtl="0.1" ytl="20" xbr="0.3" ybr="60.25" z_order="0"></box>
    <box frame="2" keyframe="1" outside="0" occluded="0" xtl="-12" ytl="20" xbr="18" ybr="60" z_order="0"></box>
    <box frame="3" keyframe="1" outside="1" occluded="0" xtl="-12" ytl="20" xbr="18" ybr="60" z_order="0"></box>
  </track>
  <track id="2" label="car" source="auto">
    <box frame="3" keyframe="1" outside="0" occluded="0" xtl="1" ytl="2" xbr="1.0001234" ybr="6" z_order="0"></box>
  </track>
</annotations>
`,
	} {
		if got, warnings := written(t, format, street, streetRows); got != want || warnings != nil {
			t.Errorf("%s: %q\n%s", format, warnings, got)
		}
	}
	if got, _ := written(t, "bdd100k", street, nil); strings.Count(got, `"labels":[]`) != street.Frames {
		t.Errorf("every frame must be listed:\n%s", got)
	}
}

// parquetRow has the columns of csvHeader. Nil is null.
type parquetRow struct {
	Frame           int64    `parquet:"frame"`
	ID              int64    `parquet:"id"`
	Left            float64  `parquet:"left"`
	Top             float64  `parquet:"top"`
	Width           float64  `parquet:"width"`
	Height          float64  `parquet:"height"`
	Class           int64    `parquet:"class"`
	ClassName       string   `parquet:"class_name,optional,dict"`
	Existence       float64  `parquet:"existence"`
	Detection       *int64   `parquet:"detection"`
	Score           *float64 `parquet:"score"`
	DetectionLeft   *float32 `parquet:"detection_left"`
	DetectionTop    *float32 `parquet:"detection_top"`
	DetectionWidth  *float32 `parquet:"detection_width"`
	DetectionHeight *float32 `parquet:"detection_height"`
}

func TestParquetHasTheColumnsOfCSV(t *testing.T) {
	rows := slices.Repeat(streetRows, parquetBatch)
	text, _ := written(t, "parquet", street, rows)
	file, err := parquet.OpenFile(strings.NewReader(text), int64(len(text)))
	if err != nil {
		t.Fatal(err)
	}
	if got := strings.Join(slices.Concat(file.Schema().Columns()...), ",") + "\n"; got != csvHeader {
		t.Errorf("the columns are %s", got)
	}
	got, err := parquet.Read[parquetRow](strings.NewReader(text), int64(len(text)))
	if err != nil || len(got) != len(rows) {
		t.Fatalf("%d rows, %v", len(got), err)
	}
	for i, g := range got {
		back := Row{Track: tracker.Track{Frame: int(g.Frame), ID: int(g.ID), Box: tracker.Box{Left: g.Left, Top: g.Top, Width: g.Width, Height: g.Height}, Class: int(g.Class), Existence: g.Existence}}
		if g.Detection != nil || g.Score != nil {
			back.Detection, back.Source = rows[i].Detection, Detection{int(*g.Detection), *g.Score, rows[i].Source.Values}
			if own := [...]float32{*g.DetectionLeft, *g.DetectionTop, *g.DetectionWidth, *g.DetectionHeight, 0}; fmt.Sprint(own) != fmt.Sprint(back.Source.Values) {
				t.Fatalf("row %d has the detection %v", i, own)
			}
		}
		if back != rows[i] || g.ClassName != street.Classes[back.Class] || (g.Detection == nil) != (rows[i].Detection == 0) {
			t.Fatalf("row %d is %+v", i, g)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	for name, want := range map[string]struct{ cell, word string }{
		`=HYPERLINK("x","y")`:  {`'=HYPERLINK("x","y")`, "_HYPERLINK__x___y__"},
		"@a":                   {"'@a", "_a"},
		"-1":                   {"'-1", "_-1"},
		"+a;=b":                {"'+a;=b", "_a__b"},
		"</track><b x='&amp;>": {"</track><b x='&amp;>", "__track__b_x___amp__"},
		"two\nlines, 猫":        {"two\nlines, 猫", "two_lines__猫"},
		"DontCare":             {"DontCare", "_DontCare"},
	} {
		s := Sequence{Name: name, Frames: 1, Classes: map[int]string{0: name}}
		text, _ := written(t, "csv", s, streetRows[:1])
		if cells, err := csv.NewReader(strings.NewReader(text)).ReadAll(); err != nil || cells[1][7] != want.cell || Untext(cells[1][7]) != name {
			t.Errorf("%q in CSV: %v\n%s", name, err, text)
		}
		var annotations struct {
			Name  string `xml:"meta>task>name"`
			Label string `xml:"meta>task>labels>label>name"`
			Track struct {
				Label string `xml:"label,attr"`
			} `xml:"track"`
		}
		text, _ = written(t, "cvat", s, streetRows[:1])
		if err := xml.Unmarshal([]byte(text), &annotations); err != nil || annotations.Name != name || annotations.Label != name || annotations.Track.Label != name {
			t.Errorf("%q in XML: %v\n%s", name, err, text)
		}
		var frames []scalabelFrame
		text, _ = written(t, "bdd100k", s, streetRows[:1])
		if err := json.Unmarshal([]byte(text), &frames); err != nil || frames[0].VideoName != name || frames[0].Labels[0].Category != name || strings.Contains(text, "<") {
			t.Errorf("%q in JSON: %v\n%s", name, err, text)
		}
		if text, _ = written(t, "kitti", s, streetRows[:1]); len(strings.Fields(text)) != 18 || strings.Fields(text)[2] != want.word {
			t.Errorf("%q for KITTI: %s", name, text)
		}
	}
	if got := Text("a;=b"); got != `"a;=b"` {
		t.Errorf("a spreadsheet that splits at semicolons would run %s", got)
	}
}

func TestClassesThatABenchmarkLacksGetAWarning(t *testing.T) {
	for _, format := range []string{"kitti", "bdd100k"} {
		text, warnings := written(t, format, Sequence{Frames: 4, LengthKnown: true, Classes: map[int]string{0: "car"}}, streetRows)
		if !strings.Contains(text, "class_2") || len(warnings) != 1 || !strings.Contains(warnings[0], `no class "class_2",`) || !strings.Contains(warnings[0], `--class-map "2=NAME"`) {
			t.Errorf("%s: %q", format, warnings)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAFailedWriteIsAnError(t *testing.T) {
	for _, format := range formats {
		w := format.NewWriter(fullDisk{}, street)
		err := w.Write(streetRows)
		if err == nil {
			_, err = w.Close()
		}
		if !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s: %v", format.Name, err)
		}
	}
}

func TestFormatsAsAFlag(t *testing.T) {
	var f Formats
	if err := errors.Join(f.Set("kitti"), f.Set("CSV, kitti")); err != nil || f.String() != "csv,kitti" {
		t.Errorf("%v, %v", f, err)
	}
	for _, bad := range []string{"", "cvat,xlsx"} {
		if err := f.Set(bad); err == nil || !strings.Contains(err.Error(), "csv, parquet, cvat, kitti, bdd100k") || len(f) != 2 {
			t.Errorf("%q: %v, %v", bad, f, err)
		}
	}
	extensions := map[string]bool{}
	for _, format := range formats {
		extensions[format.Extension] = true
	}
	if len(extensions) != len(formats) {
		t.Error("two formats would write the same file")
	}
}

func TestRoundGivesWhatTheTracksHave(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	value := func() float64 {
		if random.IntN(2) == 0 { // half way between two hundredths
			return float64(random.IntN(100000)) / 200
		}
		return math.Pow(10, 14*random.Float64()-4)
	}
	for range 20000 {
		track := tracker.Track{Frame: 1, ID: 1, Box: tracker.Box{Left: value(), Top: -value(), Width: value(), Height: value()}, Existence: float64(random.IntN(20001)) / 20000}
		// As text, so that -0 is not 0.
		if want, err := parseTrack(tracker.Upright, dataset.AppendTracks(nil, []tracker.Track{track})); err != nil || fmt.Sprint(Round(tracker.Upright, track)) != fmt.Sprint(want) {
			t.Fatalf("%v is rounded to %v, and written as %v: %v", track, Round(tracker.Upright, track), want, err)
		}
	}
}

func TestReadTracks(t *testing.T) {
	const first, second = "1,7,1.5,2,3,4,0.5,-1,-1,-1", "2,0,1,2,3,4,1,3,-1,-1"
	rows, _, err := ReadTracks(strings.NewReader("\ufeff" + second + "\r\n\r\n" + first))
	if want := (tracker.Track{Frame: 1, ID: 7, Box: tracker.Box{Left: 1.5, Top: 2, Width: 3, Height: 4}, Existence: 0.5, Class: -1}); err != nil || len(rows) != 2 || rows[0].Track != want {
		t.Errorf("%+v, %v", rows, err)
	}
	for bad, want := range map[string]string{
		first: "id 7 twice", "2,1,1,2,3,4": "line 2", second + ",5": "line 2", "0" + second[1:]: "line 2", "2.5" + second[1:]: "line 2",
		"1e9" + second[1:]: "line 2", "2,1,NaN,2,3,4,1,3,-1,-1": "line 2", strings.Repeat("1", 1<<17): "expected frame",
	} {
		if _, _, err := ReadTracks(strings.NewReader(first + "\n" + bad)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: %v", bad, err)
		}
	}
}

func BenchmarkParquet(b *testing.B) {
	random, rows := rand.New(rand.NewPCG(1, 2)), make([]Row, 200_000)
	for i := range rows {
		rows[i] = streetRows[min(i%20, 2)]
		rows[i].Frame, rows[i].Box.Left, rows[i].Box.Top = 1+i/20, 1000*random.Float64(), 1000*random.Float64()
	}
	for b.Loop() {
		w := Formats{"parquet"}.List()[0].NewWriter(io.Discard, street)
		if err := w.Write(rows); err != nil {
			b.Fatal(err)
		} else if _, err := w.Close(); err != nil {
			b.Fatal(err)
		}
	}
}
