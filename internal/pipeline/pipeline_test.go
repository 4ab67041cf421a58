package pipeline

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/internal/health"
	"github.com/rfstrack/rfstrack/tracker"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func optionsOf(settings string, exports ...string) Options {
	values := map[string]string{}
	for pair := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(pair, "=")
		values[key] = value
	}
	return Options{Settings: must(tracker.NewSettings(values)), Exports: exports}
}

// made is a sequence's result, and its files by key.
type made struct {
	Result
	files    map[string]string
	warnings []string
}

func trackSequence(t *testing.T, fsys fs.FS, sequence dataset.Sequence, options Options) made {
	t.Helper()
	m, err := tryTracking(t, fsys, sequence, dataset.Options{}, options)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func tryTracking(t *testing.T, fsys fs.FS, sequence dataset.Sequence, reading dataset.Options, options Options) (made, error) {
	m := made{files: map[string]string{}}
	put := func(key string, write func(io.Writer) error) error {
		var text strings.Builder
		err := write(&text)
		m.files[key] = text.String()
		return err
	}
	err := dataset.Stream(fsys, sequence, reading, func(frames *dataset.Reader) error {
		return PutAll(options.Files().Keys(sequence.Name), put, func(outs []io.Writer) (err error) {
			m.Result, err = Track(t.Context(), sequence.Name, frames, options, outs, func(int) {})
			m.warnings = frames.Warnings
			return err
		})
	})
	return m, err
}

// row is a detection: frame, left, top, width, height and score.
type row [6]float64

func fileOf(rows []row) (fs.FS, dataset.Sequence) {
	var text bytes.Buffer
	text.WriteString("frame,left,top,width,height,score,label\n")
	for _, r := range rows {
		fmt.Fprintf(&text, "%g,%g,%g,%g,%g,%g,=fish\n", r[0], r[1], r[2], r[3], r[4], r[5])
	}
	return fstest.MapFS{"s.csv": {Data: text.Bytes()}}, dataset.Sequence{Name: "@s", Detections: dataset.File{Path: "s.csv"}}
}

func trackRows(t *testing.T, rows []row, options Options) made {
	t.Helper()
	fsys, sequence := fileOf(rows)
	return trackSequence(t, fsys, sequence, options)
}

// walkers cross one another for 150 frames. One box in ten is missed, and some weak and some empty ones are added.
func walkers(random *rand.Rand) (rows []row) {
	for frame := 1.0; frame <= 150; frame++ {
		for i := range 12 {
			left := math.Round(10*(900+(frame-75)*float64(i-6)+random.NormFloat64())) / 10
			if random.IntN(10) > 0 {
				rows = append(rows, row{frame, left, float64(100 + 40*i), 50, 120, float64(800+random.IntN(150)) / 1000})
			}
		}
		rows = append(rows, row{frame, float64(random.IntN(1800)), 900, float64(20 * random.IntN(2)), 20, 0.125})
	}
	return rows
}

func parseCSV(t *testing.T, text string) (rows []map[string]string) {
	t.Helper()
	cells := must(csv.NewReader(strings.NewReader(text)).ReadAll())
	for _, line := range cells[1:] {
		named := map[string]string{}
		for i, name := range cells[0] {
			named[name] = line[i]
		}
		rows = append(rows, named)
	}
	return rows
}

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

func TestEachBoxNamesItsRowInAShuffledFile(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	rows := walkers(random)
	random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	for _, settings := range []string{"", "offline=true", "delay=0.01", "delay=1", "delay=60", "filter=lmb class.model=vote", "preset=paper"} {
		m := trackRows(t, rows, optionsOf(settings, "csv"))
		tracks, predicted := strings.Split(m.files["tracks/@s.txt"], "\n"), Predicted(m.Taken)
		exported, taken := parseCSV(t, m.files["export/@s.csv"]), map[row]bool{}
		if len(exported) != len(tracks)-1 || len(predicted) != len(exported) || m.Health.Boxes != len(exported) {
			t.Fatalf("%q: %d rows for %d of tracks", settings, len(exported), len(tracks)-1)
		}
		for i, e := range exported {
			own := strings.Split(tracks[i], ",")
			for column, name := range []string{"frame", "id", "left", "top", "width", "height", "existence", "class"} {
				if number(e[name]) != number(own[column]) || predicted[i] != (e["detection"] == "") || predicted[i] != (e["score"] == "") {
					t.Fatalf("%q: %v is not %s", settings, e, tracks[i])
				}
			}
			if predicted[i] {
				continue
			}
			want := rows[int(number(e["detection"]))]
			got := row{number(e["frame"]), number(e["detection_left"]), number(e["detection_top"]), number(e["detection_width"]), number(e["detection_height"]), number(e["score"])}
			if got != want || taken[want] || math.Hypot(number(e["left"])-want[1], number(e["top"])-want[2]) > 25 {
				t.Fatalf("%q: %v names the row %v", settings, e, want)
			}
			taken[want] = true
		}
		if len(taken) < len(rows)*3/4 || settings == "" && len(taken) == len(exported) {
			t.Errorf("%q: %d of %d boxes have a detection", settings, len(taken), len(exported))
		}

		fsys, sequence := fileOf(rows)
		input, err := ReadDetections(fsys, sequence, dataset.Options{}, m.Taken, func(d health.Detection) {
			r := row{float64(d.Frame), d.Box.Left, d.Box.Top, d.Box.Width, d.Box.Height, d.Score}
			if d.Taken != taken[r] {
				t.Fatalf("%q: %+v", settings, d)
			}
			delete(taken, r)
		})
		if err != nil || len(taken) > 0 || input.Frames != 150 || input.ClassNames[1] != "=fish" {
			t.Errorf("%q: %v, %+v, %d detections are missing", settings, err, input, len(taken))
		}
	}
}

func TestOtherDetectionsAreNotTakenForThoseTracked(t *testing.T) {
	rows := walkers(rand.New(rand.NewPCG(1, 1)))
	taken := trackRows(t, rows, Options{}).Taken
	for name, c := range map[string]struct {
		rows  []row
		taken []byte
	}{"fewer": {rows[1:], taken}, "more": {append(rows[:1:1], rows...), taken}, "no record": {rows, nil}, "a cut record": {rows, taken[:len(taken)-1]}} {
		fsys, sequence := fileOf(c.rows)
		if _, err := ReadDetections(fsys, sequence, dataset.Options{}, c.taken, func(health.Detection) {}); !errors.Is(err, ErrOtherDetections) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestTheTableSumsUpTheBoxes(t *testing.T) {
	rows := walkers(rand.New(rand.NewPCG(2, 2)))
	for _, settings := range []string{"", "offline=true", "delay=1"} {
		m := trackRows(t, rows, optionsOf(settings, export.Names()...))
		if plain := trackRows(t, rows, optionsOf(settings)); !bytes.Equal(plain.Table, m.Table) || plain.files["tracks/@s.txt"] != m.files["tracks/@s.txt"] {
			t.Errorf("%q: the exports change the table or the tracks", settings)
		}
		byID := map[string][]map[string]string{}
		for _, e := range parseCSV(t, m.files["export/@s.csv"]) {
			byID[e["id"]] = append(byID[e["id"]], e)
		}
		table := parseCSV(t, tableOf(optionsOf(settings), m))
		if len(table) != len(byID) || len(table) < 12 || m.Health.Tracks != len(table) || m.Health.Classes["=fish"] != len(table) {
			t.Fatalf("%q: %d rows for %d ids; %+v", settings, len(table), len(byID), m.Health)
		}
		for _, track := range table {
			boxes := byID[track["id"]]
			first, last := boxes[0], boxes[len(boxes)-1]
			var seen, scores float64
			for _, box := range boxes {
				if box["score"] != "" {
					seen, scores = seen+1, scores+number(box["score"])
				}
			}
			for column, want := range map[string]float64{
				"first_frame": number(first["frame"]), "last_frame": number(last["frame"]), "seconds": (number(last["frame"]) - number(first["frame"]) + 1) / 30,
				"seen": seen, "predicted": float64(len(boxes)) - seen, "mean_score": scores / seen, "class": 1,
				"first_x": number(first["left"]) + number(first["width"])/2, "first_y": number(first["top"]) + number(first["height"])/2,
				"last_x": number(last["left"]) + number(last["width"])/2, "last_y": number(last["top"]) + number(last["height"])/2,
			} {
				if math.Abs(number(track[column])-want) > 0.0002*want || track["sequence"] != "'@s" || track["class_name"] != "'=fish" {
					t.Errorf("%q: %s must be %g in %v", settings, column, want, track)
				}
			}
		}
		if names := must(TableNames(strings.NewReader(tableOf(optionsOf(settings), m)))); names["@s"].Classes[1] != "=fish" {
			t.Errorf("the names are read back as %v", names)
		}
	}
}

func TestHealthHasWhatTheTrackerLearnt(t *testing.T) {
	// The walkers' median speed is 3 pixels a frame, their size is 77 pixels, and one detection in twenty is clutter.
	learnt := trackRows(t, walkers(rand.New(rand.NewPCG(2, 2))), optionsOf("")).Health.Learnt
	if math.Abs(learnt.Speed-3*30/77.0) > 0.4 || learnt.Precision <= 0 || learnt.Clutter < 0.02 || learnt.Clutter > 0.1 {
		t.Errorf("learnt %+v", learnt)
	}
}

func TestAnExportsWarningReachesTheUser(t *testing.T) {
	m := trackRows(t, walkers(rand.New(rand.NewPCG(2, 2))), optionsOf("", "kitti"))
	if all := strings.Join(m.warnings, "\n"); !strings.Contains(all, `KITTI has no class "=fish"`) || m.Health.Warnings != nil {
		t.Errorf("the warnings are %q, and those of the health %q", all, m.Health.Warnings)
	}
}

func TestOfflineNeedsNoTemporaryFolder(t *testing.T) {
	var rows []row
	for i := range 10_000 {
		rows = append(rows, row{float64(1 + i/5), float64(300*(i%5) + i%7), 100, 50, 120, 0.9})
	}
	want := trackRows(t, rows, optionsOf("offline=true", "csv"))
	t.Setenv("TMPDIR", t.TempDir()+"/absent")
	if got := trackRows(t, rows, optionsOf("offline=true", "csv")); !maps.Equal(got.files, want.files) {
		t.Error("the files differ")
	}
}

func TestFilesOfASequence(t *testing.T) {
	if got := optionsOf("offline=true", "kitti", "csv").Files().Keys("a.b"); !slices.Equal(got, []string{"tracks/a.b.txt", "doubts/a.b.csv", "questions/a.b.csv", "overruled/a.b.csv", "export/a.b.csv", "export/a.b.txt"}) {
		t.Errorf("the keys are %q", got)
	}
	const header = "frame,id,other_id,probability\n"
	if got := appendDoubts(nil, []tracker.Doubt{{Frame: 3, ID: 1, OtherID: 2, Probability: 0.25}, {Frame: 9, ID: 4, Probability: 1}}); string(got) != header+"3,1,2,0.2500\n9,4,,1.0000\n" {
		t.Errorf("the doubts are\n%s", got)
	}
	if m := trackRows(t, nil, optionsOf("offline=true", "csv")); m.files["doubts/@s.csv"] != header || len(m.files) != 5 {
		t.Errorf("an empty sequence gives %q", m.files)
	}
}

func TestPutAllPublishesTheFirstKeyLast(t *testing.T) {
	for _, failure := range []error{nil, io.ErrShortWrite} {
		published := ""
		err := PutAll([]string{"a", "b", "c"}, func(key string, write func(io.Writer) error) error {
			err := write(io.Discard)
			if err == nil {
				published += key
			}
			return err
		}, func([]io.Writer) error { return failure })
		if want := map[bool]string{true: "cba"}[failure == nil]; published != want || !errors.Is(err, failure) {
			t.Errorf("%q were published, with %v", published, err)
		}
	}
}

func TestUnhealthySequencesGetACause(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	randomBoxes := func(each int, spread float64) (rows []row) {
		for i := range 60 * each {
			rows = append(rows, row{float64(1 + i/each), 1700 * random.Float64(), 900 * random.Float64(), 50 + spread*random.Float64(), 120 + spread*random.Float64(), 0.9})
		}
		return rows
	}
	changed := func(change func(i int, r *row)) []row {
		rows := walkers(random)
		for i := range rows {
			change(i, &rows[i])
		}
		return slices.DeleteFunc(rows, func(r row) bool { return r[3] == 0 })
	}
	order := random.Perm(150)
	var belt, parked []row
	for frame := 1.0; frame <= 100; frame++ {
		for parcel := range 600 {
			if top := 40*frame - 23*float64(parcel) + 1000; top > 0 && top < 1000 && parcel%3 == 0 {
				belt = append(belt, row{frame, float64(parcel * parcel % 211), top, 30, 30, 0.9})
			}
		}
		for car := range 10 {
			if random.IntN(4) > 0 {
				parked = append(parked, row{frame, float64(150*car) + random.NormFloat64(), 300 + random.NormFloat64(), 100, 60, 0.9})
			}
		}
	}
	for name, c := range map[string]struct {
		rows []row
		want string
	}{
		"walkers":                  {changed(func(int, *row) {}), ""},
		"parked cars that flicker": {parked, ""},
		"a fast belt":              {belt, ""},
		"a few random boxes":       {randomBoxes(3, 150), "may be false detections"},
		"many of one size":         {randomBoxes(40, 0), "may be false detections"},
		"shuffled frames":          {changed(func(_ int, r *row) { r[0] = float64(1 + order[int(r[0])-1]) }), "frames shuffled"},
		"one box in each frame":    {randomBoxes(1, 0), "may number the rows"},
		"all in one frame":         {changed(func(_ int, r *row) { r[0] = 1 }), "only one frame"},
		"low scores":               {changed(func(_ int, r *row) { r[5] /= 100 }), "multiply the scores"},
		"no detections":            {nil, "no detections"},
	} {
		for _, settings := range []string{"", "offline=true"} {
			m := trackRows(t, c.rows, optionsOf(settings))
			if got := strings.Join(m.Health.Warnings, ""); !strings.Contains(got, c.want) || (got == "") != (c.want == "") || got != "" && !slices.Contains(m.warnings, got) {
				t.Errorf("%s, %q: %+v", name, settings, m.Health)
			}
		}
	}
}

func TestRealSequencesAreHealthy(t *testing.T) {
	for _, folder := range []string{"data", "shapes"} {
		t.Run(folder, func(t *testing.T) {
			wantHealthy(t, must(filepath.Glob(filepath.Join(testenv.Shared(t, folder), "*-*"))))
		})
	}
}

func wantHealthy(t *testing.T, sets []string) {
	if len(sets) == 0 {
		t.Fatal("no datasets")
	}
	for _, set := range sets {
		found := must(dataset.Find(dataset.Search{Dataset: dataset.Location{FS: os.DirFS(set), Path: "."}}))
		for _, sequence := range found.Sequences {
			for _, settings := range []string{"", "offline=true"} {
				if h := trackSequence(t, found.FS, sequence, optionsOf(settings)).Health; h.Warnings != nil || h.Tracks == 0 {
					t.Errorf("%s, %s, %q: %+v", filepath.Base(set), sequence.Name, settings, h)
				}
			}
		}
	}
}
