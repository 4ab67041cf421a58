package stream

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/rfstrack/rfstrack/tracker"
)

// sent is a frame that a test can write in either form.
type sent struct {
	Boxes      [][4]float64 `json:"xyxy,omitempty"`
	Oriented   [][5]float64 `json:"xywhr,omitempty"`
	Points     [][2]float64 `json:"xy,omitempty"`
	Scores     []float64    `json:"scores,omitempty"`
	Classes    []float64    `json:"classes,omitempty"`
	Camera     []float64    `json:"camera,omitempty"`
	Embeddings [][]float32  `json:"embeddings,omitempty"`
	Skipped    bool         `json:"skipped,omitempty"`
	Frame      *int64       `json:"frame,omitempty"`
	Elapsed    float64      `json:"elapsed,omitempty"`
}

func (s sent) line() []byte {
	line, _ := json.Marshal(s)
	return append(line, '\n')
}

// message follows docs/reference/stream.md, and uses none of the reader's constants.
func (s sent) message() []byte {
	var body []byte
	for _, array := range []any{s.Boxes, s.Oriented, s.Points, s.Scores, s.Classes, s.Camera, slices.Concat(s.Embeddings...)} {
		body, _ = binary.Append(body, le, array)
	}
	var flags, size uint32
	for bit, set := range []bool{s.Scores != nil, s.Classes != nil, s.Camera != nil, s.Skipped, s.Frame != nil, s.Oriented != nil, s.Points != nil} {
		if set {
			flags |= 1 << bit
		}
	}
	if len(s.Embeddings) > 0 {
		size = uint32(len(s.Embeddings[0]))
	}
	if s.Frame == nil {
		s.Frame = new(int64)
	}
	b := []byte("rfstrack")
	for _, field := range []any{uint32(1), flags, uint32(len(s.Boxes) + len(s.Oriented) + len(s.Points)), size, uint64(len(body)), *s.Frame, s.Elapsed} {
		b, _ = binary.Append(b, le, field)
	}
	return append(append(b, body...), "endframe"...)
}

type received struct {
	jsonAnswer
	Error   string
	Waiting bool
}

func nextLine(in *bufio.Reader) (r received, err error) {
	line, err := in.ReadBytes('\n')
	if err == nil {
		err = json.Unmarshal(line, &r)
	}
	return r, err
}

func nextMessage(in *bufio.Reader) (r received, err error) {
	var head struct {
		Mark                          [8]byte
		Version, Status, Tracks, Text uint32
		Frame                         int64
	}
	if err := binary.Read(in, le, &head); err != nil {
		return r, err
	}
	r.Waiting, r.More, head.Status = head.Status&2 != 0, head.Status&4 != 0, head.Status&^6
	numbers := map[uint32]int{0: 4, 32: 5, 64: 2}[head.Status]
	rows := make([]uint64, int(head.Tracks)*(numbers+4))
	text := make([]byte, head.Text)
	if binary.Read(in, le, rows) != nil || binary.Read(in, le, text) != nil || string(head.Mark[:]) != "rfstrack" {
		return r, fmt.Errorf("a damaged answer: %+v", head)
	}
	if r.Version = int(head.Version); head.Status == 1 || r.Waiting {
		r.Error = string(text)
		return r, nil
	}
	r.Frame, r.Tracks = int(head.Frame), []jsonTrack{}
	if len(text) > 0 {
		r.Warnings = strings.Split(string(text), "\n")
	}
	for row := range slices.Chunk(rows, numbers+4) {
		track := jsonTrack{ID: int(row[0]), Class: int(row[2]), Existence: math.Float64frombits(row[numbers+3])}
		place := map[uint32]*[]float64{0: &track.Corners, 32: &track.Oriented, 64: &track.Point}[head.Status]
		for _, bits := range row[3 : numbers+3] {
			*place = append(*place, math.Float64frombits(bits))
		}
		if detection := int(row[1]); detection != -1 {
			track.Detection = &detection
		}
		r.Tracks = append(r.Tracks, track)
	}
	return r, nil
}

type form struct {
	name      string
	codec     func(io.Reader, io.Writer) Codec
	encode    func(sent) []byte
	next      func(*bufio.Reader) (received, error)
	greetings int
	settings  tracker.Settings
}

var (
	jsonForm   = form{"JSON", JSON, sent.line, nextLine, 0, tracker.Settings{}}
	binaryForm = form{"binary", Binary, sent.message, nextMessage, 1, tracker.Settings{}}
)

func inBothForms(t *testing.T, test func(*testing.T, form)) {
	for _, f := range []form{jsonForm, binaryForm} {
		t.Run(f.name, func(t *testing.T) { test(t, f) })
	}
}

var video = tracker.Video{Width: 1920, Height: 1080, FrameRate: 30}

func (f form) serve(t testing.TB, in io.Reader) (answers []received) {
	t.Helper()
	var out bytes.Buffer
	refused, err := Serve(f.codec(in, &out), f.settings, video)
	for written := bufio.NewReader(&out); err == nil; {
		var r received
		if r, err = f.next(written); err == nil {
			answers = append(answers, r)
		}
		if r.Error != "" {
			refused--
		}
	}
	if err != io.EOF || refused != 0 { //nolint:errorlint // a wrapped one would be Serve's
		t.Fatalf("%v; the count of refusals is off by %d", err, refused)
	}
	return answers[f.greetings:]
}

func (f form) bytes(frames ...sent) (data []byte) {
	for _, frame := range frames {
		data = append(data, f.encode(frame)...)
	}
	return data
}

func (f form) track(t testing.TB, frames ...sent) []received {
	t.Helper()
	return f.serve(t, bytes.NewReader(f.bytes(frames...)))
}

// walk returns frames in which two objects of the classes 3 and 5 move apart.
func walk(frames int) (all []sent) {
	for i := range frames {
		x := 4 * float64(i)
		all = append(all, sent{
			Boxes:  [][4]float64{{900 + x, 300, 960 + x, 450}, {500 - x, 600, 580 - x, 800}},
			Scores: []float64{0.9, 0.8}, Classes: []float64{3, 5}, Embeddings: [][]float32{{1, 0, 0.1}, {0, 1, 0.1}},
		})
	}
	return all
}

func TestTracksNameTheirDetectionsAsSent(t *testing.T) {
	frames := walk(12)
	for i := 5; i < len(frames); i++ { // an inverted box comes first, and is skipped
		f := &frames[i]
		f.Boxes, f.Scores = slices.Insert(f.Boxes, 0, [4]float64{50, 50, 40, 90}), slices.Insert(f.Scores, 0, 1)
		f.Classes, f.Embeddings = slices.Insert(f.Classes, 0, 0), slices.Insert(f.Embeddings, 0, []float32{1, 1, 1})
	}
	frames = append(frames, sent{Skipped: true})
	answers := jsonForm.track(t, frames...)
	if other := binaryForm.track(t, frames...); !reflect.DeepEqual(answers, other) {
		t.Errorf("the forms differ:\n%+v\n%+v", answers, other)
	}
	for i, a := range answers[3:] {
		frame := frames[i+3]
		if a.Version != 1 || a.Frame != i+4 || len(a.Tracks) != 2 || a.Tracks[0].ID != 1 || a.Tracks[1].ID != 2 || (len(a.Warnings) > 0) != (a.Frame == 6) {
			t.Fatalf("frame %d: %+v", i+4, a)
		}
		for _, track := range a.Tracks {
			if (track.Detection == nil) != frame.Skipped {
				t.Fatalf("frame %d: %+v", a.Frame, track)
			}
			if d := track.Detection; d != nil && (float64(track.Class) != frame.Classes[*d] || math.Abs(track.Corners[2]-frame.Boxes[*d][2]) > 5) {
				t.Errorf("frame %d: %+v did not take detection %d", a.Frame, track, *d)
			}
		}
	}
}

func TestClassesThatFlickerAreToldOnce(t *testing.T) {
	frames := walk(60)
	for i := range frames {
		frames[i].Classes[0] = float64(i % 2)
	}
	var warnings []string
	for _, a := range jsonForm.track(t, frames...) {
		warnings = append(warnings, a.Warnings...)
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "class.model=vote") {
		t.Errorf("got %q", warnings)
	}
}

// expectRefusal puts bad between good frames, and expects one error and otherwise the answers without it.
func (f form) expectRefusal(t *testing.T, bad io.Reader, message string) {
	t.Helper()
	frames := walk(8)
	got := f.serve(t, io.MultiReader(bytes.NewReader(f.bytes(frames[:4]...)), bad, bytes.NewReader(f.bytes(frames[4:]...))))
	if len(got) != 9 || !strings.Contains(got[4].Error, message) || !strings.Contains(got[4].Error, " 5: ") {
		t.Errorf("want %q as the fifth of nine answers, got %+v", message, got[4:])
	} else if !reflect.DeepEqual(slices.Delete(got, 4, 5), f.track(t, frames...)) {
		t.Errorf("the frame that was refused with %q changed the tracks", message)
	}
}

func TestBadValuesAreRefusedAndChangeNothing(t *testing.T) {
	box := [][4]float64{{1, 1, 9, 9}}
	inBothForms(t, func(t *testing.T, f form) {
		for message, bad := range map[string]sent{
			"past the limit of 1e+09 pixels": {Boxes: [][4]float64{{1, 1, 9, 1e10}}},
			"the class 1.5":                  {Boxes: box, Classes: []float64{1.5}},
			"the class 100000":               {Boxes: box, Classes: []float64{1e5}},
			"the class 1e+30":                {Boxes: box, Classes: []float64{1e30}},
			"earlier ones have 3":            {Boxes: box, Embeddings: [][]float32{{1, 2}}},
			"no motion of a camera":          {Camera: make([]float64, 6)},
			"marked as skipped":              {Boxes: box, Skipped: true},
			"elapsed is -1":                  {Elapsed: -1},
			"does not come after frame 4":    {Frame: new(int64(4))},
			"not be a time stamp":            {Frame: new(int64(1_700_000_000))},
			"not a whole number from 0":      {Frame: new(int64(-1))},
			"detection [0]":                  {Frame: new(int64(50)), Boxes: box, Classes: []float64{1e5}},
			"10000":                          {Boxes: make([][4]float64, 10_001)},
			"4096":                           {Boxes: box, Embeddings: [][]float32{make([]float32, 4097)}},
		} {
			f.expectRefusal(t, bytes.NewReader(f.encode(bad)), message)
		}
	})
}

func TestBadLines(t *testing.T) {
	for line, message := range map[string]string{
		`hello`:                                          "expected a frame such as",
		`[[1, 1, 9, 9]]`:                                 "expected a frame such as",
		"rfstrack\x01\x00\x00\x00":                       "needs --binary",
		`{"xyxy": [[1, 1, 9`:                             "the line ends inside the frame",
		`{"xyxy": [[1, 1, 9, 9]]`:                        "the line ends inside the frame",
		`{} {}`:                                          "follows the frame",
		`{'xyxy': []}`:                                   "not JSON at byte 2",
		`{"xyxy": [[1, 1, 9, 9,]]}`:                      "not JSON",
		`{"score": []}`:                                  `did you mean "scores"?`,
		`{"boxes": []}`:                                  "a frame may have xyxy",
		`{"xyxy": [], "xyxy": []}`:                       "twice",
		`{"xyxy": [], "ltwh": []}`:                       "both xyxy and ltwh",
		`{"xy": [[1, 1]], "xyxy": []}`:                   "both xyxy and xy",
		`{"xy": [[1, 1, 1]]}`:                            "a third dimension",
		`{"xy": [[1, 1]], "z": [0]}`:                     "a third dimension",
		`{"xy": [[1]]}`:                                  "/xy/0 has 1 number; expected 2",
		`{"xy": [[1, 1]], "scores": []}`:                 "0 scores for 1 point",
		`{"xywhr": [[1, 1, 9, 9]]}`:                      "/xywhr/0 has 4 numbers; expected 5",
		`{"xyxy": [1, 1, 9, 9]}`:                         "/xyxy/0 is 1; expected a list",
		`{"xyxy": [[1, 1, 9, 9], [1, 1, 9]]}`:            "/xyxy/1 has 3 numbers",
		`{"xyxy": [[1, 1, 9, 9, 0.5]]}`:                  "/xyxy/0 has more than 4",
		`{"xyxy": [[1, 1, 9, NaN]]}`:                     "/xyxy/0/3 is not finite",
		`{"xyxy": [[1, 1, 9, 1e999]]}`:                   "/xyxy/0/3 is not finite",
		`{"xyxy": [[1, 1, 9, 9]], "scores": []}`:         "0 scores for 1 box",
		`{"xyxy": [[1, 1, 9, 9]], "scores": [null]}`:     "/scores/0 is null",
		`{"xyxy": [[1, 1, 9, 9]], "classes": ["car"]}`:   `/classes/0 is "car"; expected a number`,
		`{"classes": [1]}`:                               "1 class for 0 boxes",
		`{"xyxy": [[1, 1, 9, 9]], "embeddings": []}`:     "0 embeddings for 1 box",
		`{"xyxy":[[1,1,9,9]],"embeddings":[[1,1,1e39]]}`: "too large for a float32",
		`{"camera": [1, 0]}`:                             "camera has 2 numbers",
		`{"skipped": 1}`:                                 "expected true or false",
		`{"frame": 7.5}`:                                 "not a whole number",
		`{"version": 2}`:                                 "version 2",
	} {
		jsonForm.expectRefusal(t, strings.NewReader(line+"\n"), message)
	}
}

func TestDamagedMessages(t *testing.T) {
	good := walk(1)[0].message()
	changed := func(at int, value byte) []byte {
		b := slices.Clone(good)
		b[at] = value
		return b
	}
	box := [][4]float64{{1, 1, 9, 9}}
	for message, bad := range map[string][]byte{
		"starts with the bytes":          []byte("{\"xyxy\": []}\nrfstrac"),
		"version 2":                      changed(8, 2),
		"unknown flags 0x8000":           changed(13, 0x80),
		"both oriented boxes and points": changed(12, 32+64),
		"boxes are past the limit":       changed(19, 0xff),
		"counts and flags need":          changed(31, 0x7f),
		"does not end with":              changed(len(good)-8, 'x'),
		"of the protocol":                good[:8],
		"the score is NaN":               sent{Boxes: box, Scores: []float64{math.NaN()}}.message(),
		"is not finite":                  sent{Boxes: [][4]float64{{math.NaN(), 1, 9, 9}}}.message(),
		"elapsed is NaN":                 sent{Elapsed: math.NaN()}.message(),
	} {
		binaryForm.expectRefusal(t, bytes.NewReader(bad), message)
	}
}

func TestInputThatIsCutOffAnywhere(t *testing.T) {
	inBothForms(t, func(t *testing.T, f form) {
		frames := walk(2)
		data, first := f.bytes(frames...), len(f.bytes(frames[0]))
		for end := first + 1; end < len(data)-1; end++ {
			if got := f.serve(t, bytes.NewReader(data[:end])); len(got) != 2 || got[0].Error != "" || !strings.Contains(got[1].Error, "ends inside the frame") {
				t.Fatalf("cut after %q: %+v", data[first:end], got)
			}
		}
	})
}

// A frame that lacks some bytes takes those of the next, which must not be tracked as its boxes.
func TestMessageThatIsCutOffMidstream(t *testing.T) {
	frames := walk(4)
	short := frames[0].message()[:100]
	got := binaryForm.serve(t, bytes.NewReader(append(short, binaryForm.bytes(frames[1:]...)...)))
	if len(got) != 3 || !strings.Contains(got[0].Error, "does not end with") || !reflect.DeepEqual(got[1:], binaryForm.track(t, frames[2:]...)) {
		t.Errorf("got %+v", got)
	}
}

// repeated reads as its text without end.
type repeated struct {
	text []byte
	at   int
}

func (r *repeated) Read(p []byte) (int, error) {
	n := copy(p, r.text[r.at:])
	r.at = (r.at + n) % len(r.text)
	return n, nil
}

func TestHugeFrameIsRefusedWithoutBeingHeld(t *testing.T) {
	const size = 8 * maxLineBytes
	allocated := func(work func()) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		work()
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	huge := func(start []byte) io.Reader {
		return io.MultiReader(bytes.NewReader(start), io.LimitReader(&repeated{text: bytes.Repeat([]byte("0,"), 1<<15)}, size), strings.NewReader("\n"))
	}
	if n := allocated(func() { jsonForm.expectRefusal(t, huge([]byte(`{"scores": [`)), "limit of 64 MB") }); n > size/2 {
		t.Errorf("a line of %d bytes took %d", size, n)
	}
	head := sent{}.message()[:48]
	le.PutUint32(head[16:], size/32)
	le.PutUint64(head[24:], size)
	if n := allocated(func() { binaryForm.expectRefusal(t, huge(head), "past the limit") }); n > size/32 {
		t.Errorf("a message of %d bytes took %d", size, n)
	}
}

func TestTextAsOtherSystemsWriteIt(t *testing.T) {
	frames := append(walk(5), sent{})
	want, clean := jsonForm.track(t, frames...), string(jsonForm.bytes(frames...))
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
	for name, text := range map[string]string{
		"CR":              strings.ReplaceAll(clean, "\n", "\r"),
		"blank lines":     "\n" + strings.ReplaceAll(clean, "\n", " \r\n\t\n"),
		"byte-order mark": "\ufeff" + clean,
		"UTF-16":          wide,
		"no last ending":  strings.TrimSpace(clean),
		"nulls":           strings.ReplaceAll(clean, `{"`, `{"camera": null, "version": 1, "`),
	} {
		if got := jsonForm.serve(t, iotest.OneByteReader(strings.NewReader(text))); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v", name, got)
		}
	}
	if got := jsonForm.serve(t, strings.NewReader("{}\r\n\r\n{}\rx\n")); !strings.HasPrefix(got[2].Error, "line 4:") {
		t.Errorf("got %+v", got)
	}
}

func TestFramesThatAreLeftOutHaveNoDetections(t *testing.T) {
	inBothForms(t, func(t *testing.T, f form) {
		for _, first := range []int{0, 1} {
			frames := walk(30)
			var numbered []sent
			for i, frame := range frames {
				if frame.Frame = new(int64(first + i)); i%3 == 0 {
					frame.Elapsed = min(0.3, 0.1+float64(i))
					numbered = append(numbered, frame)
				} else {
					frames[i] = sent{}
				}
				frames[i].Elapsed = 0.1
			}
			want := f.track(t, frames...)
			for i, got := range f.track(t, numbered...) {
				if got.Frame != first+3*i || !reflect.DeepEqual(got.Tracks, want[3*i].Tracks) || i > 2 && len(got.Tracks) != 2 {
					t.Fatalf("got %+v, want %+v", got, want[3*i])
				}
			}
		}
	})
}

// An io.Pipe has no buffer, so this ends only if no answer waits for a later byte.
func TestEachFrameIsAnsweredBeforeTheNext(t *testing.T) {
	inBothForms(t, func(t *testing.T, f form) {
		in, send := io.Pipe()
		written, out := io.Pipe()
		defer send.Close()
		go func() { _, _ = Serve(f.codec(in, out), tracker.Settings{}, video) }()
		answers := bufio.NewReader(written)
		for range f.greetings {
			if greeting, err := f.next(answers); err != nil || greeting.Version != 1 || greeting.Frame != 0 {
				t.Fatal(greeting, err)
			}
		}
		for i, message := range [][]byte{f.encode(sent{}), []byte("x\n"), f.encode(walk(1)[0])} {
			_, _ = send.Write(message)
			if got, err := f.next(answers); err != nil || (got.Error != "") != (i == 1) {
				t.Fatal(got, err)
			}
		}
	})
}

// probe is an input that measures the heap when it is reached.
type probe struct{ heap *[]uint64 }

func (p probe) Read([]byte) (int, error) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	*p.heap = append(*p.heap, stats.HeapAlloc)
	return 0, io.EOF
}

func TestMemoryDoesNotGrow(t *testing.T) {
	for _, f := range []form{jsonForm, binaryForm, binaryForm.delayed("1")} {
		// In each round the objects come and go, and a frame is refused.
		round := f.bytes(slices.Concat(walk(30), make([]sent, 169), []sent{{Elapsed: -1}})...)
		rounds := func(n int) io.Reader { return io.LimitReader(&repeated{text: round}, int64(n*len(round))) }
		// A delay's window has reached its full size before the first probe.
		var heap []uint64
		refused, err := Serve(f.codec(io.MultiReader(rounds(200), probe{&heap}, rounds(300), probe{&heap}), io.Discard), f.settings, video)
		t.Log(heap)
		if err != nil || refused != 500 {
			t.Fatal(refused, err)
		}
		if grown := int64(heap[1] - heap[0]); grown > 60_000 {
			t.Errorf("60,000 frames grew the heap by %d bytes", grown)
		}
	}
}

func FuzzServe(f *testing.F) {
	frames := append(walk(2), sent{Frame: new(int64(5)), Elapsed: 0.1, Camera: []float64{1, 0, 2, 0, 1, 3}})
	f.Add(jsonForm.bytes(frames...))
	f.Add(binaryForm.bytes(frames...))
	f.Add(jsonForm.bytes(walkAs(tracker.Point, 3)...))
	f.Add(binaryForm.bytes(walkAs(tracker.Oriented, 3)...))
	f.Fuzz(func(t *testing.T, data []byte) {
		jsonForm.serve(t, bytes.NewReader(data))
		binaryForm.serve(t, bytes.NewReader(data))
		jsonForm.delayed("0.1").serve(t, bytes.NewReader(data))
	})
}
