package review

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/batch"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/output"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

const (
	token       = "secret"
	sceneFrames = 100
)

// lane is where an object of the scene walks to the right, and in which frames.
type lane struct{ top, first, last int }

// In the scene, tracks 1 and 2 are always in view. Track 3, with detection 2, ends long before track 4, with detection 279, begins far away.
var lanes = []lane{{10, 1, sceneFrames}, {70, 1, sceneFrames}, {130, 1, 40}, {400, 61, sceneFrames}}

// In doubtfulLanes, the tracker cannot tell whether track 4 is track 3 again.
var doubtfulLanes = []lane{lanes[0], lanes[1], lanes[2], {172, 59, sceneFrames}}

func (l lane) box(frame int) (left, top, width, height int) { return 10 + 2*frame, l.top, 20, 40 }

// sceneFiles gives each detection a name by its lane and frame, if there is a function for that.
func sceneFiles(lanes []lane, name func(lane, frame int) string) map[string]string {
	rows := "frame,left,top,width,height,score,individual,individual_probability\n"
	for frame := 1; frame <= sceneFrames; frame++ {
		for i, l := range lanes {
			left, top, width, height := l.box(frame)
			individual := ""
			if name != nil {
				individual = name(i, frame)
			}
			if frame >= l.first && frame <= l.last {
				rows += fmt.Sprintf("%d,%d,%d,%d,%d,0.9,%s,1\n", frame, left, top, width, height, individual)
			}
		}
	}
	return map[string]string{"hall/det/det.csv": rows, "hall/seqinfo.ini": "[Sequence]\nframeRate=10\nimWidth=320\nimHeight=480\n"}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFiles(t testing.TB, files map[string]string) (dir string) {
	dir = t.TempDir()
	for name, content := range files {
		name = filepath.Join(dir, name)
		check(t, os.MkdirAll(filepath.Dir(name), 0o777))
		check(t, os.WriteFile(name, []byte(content), 0o666))
	}
	return dir
}

func readFile(t testing.TB, elem ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(elem...))
	check(t, err)
	return string(data)
}

func find(t testing.TB, dir string) *dataset.Dataset {
	data, err := dataset.Find(dataset.Search{Dataset: dataset.Location{FS: os.DirFS(dir), Root: filepath.ToSlash(dir)}})
	check(t, err)
	return data
}

// session is a review behind its server, which is asked as the page does.
type session struct {
	*Review
	t        testing.TB
	out, url string
}

// open uses the real solver, unless it is given a function that starts the review.
func open(t testing.TB, dir string, begin ...func(Config) (*Review, error)) *session {
	s := &session{t: t, out: t.TempDir()}
	config := Config{Track: batch.Track{Data: find(t, dir), Inputs: &output.Inputs{}, Slots: 1}}
	var err error
	config.Track.Options.Settings, err = tracker.NewSettings(map[string]string{"offline": "true"})
	check(t, err)
	config.Track.Out, err = storage.Open(t.Context(), s.out)
	check(t, err)
	config.Media, err = FindMedia(config.Track.Data, "", 1)
	check(t, err)
	config.Hints, err = OpenFile(filepath.Join(s.out, DefaultHints))
	check(t, err)
	t.Cleanup(config.Hints.Close)
	s.Review, err = append(begin, Start)[0](config)
	check(t, err)
	t.Cleanup(s.close)
	server := httptest.NewServer(s.Handler(token))
	t.Cleanup(server.Close)
	t.Cleanup(server.CloseClientConnections) // a page always waits for news
	s.url = server.URL
	return s
}

// reply has the fields of every answer.
type reply struct {
	state
	question
	Error    string
	Conflict *conflict
}

// ask posts a body, unless that is nil.
func (s *session) ask(path string, body any) (r reply) {
	s.t.Helper()
	method, content := http.MethodGet, io.Reader(nil)
	if body != nil {
		data, err := json.Marshal(body)
		check(s.t, err)
		method, content = http.MethodPost, bytes.NewReader(data)
	}
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+"/"+token+"/"+path, content)
	check(s.t, err)
	request.Header.Set("Origin", s.url)
	response, err := http.DefaultClient.Do(request)
	check(s.t, err)
	defer response.Body.Close()
	check(s.t, json.NewDecoder(response.Body).Decode(&r))
	return r
}

func (s *session) solved() state {
	st := s.ask("state", nil).state
	for st.Sequences[0].Solving {
		st = s.ask(fmt.Sprint("state?after=", st.Changes), nil).state
	}
	return st
}

// edit is made on the latest tracks, of which it picks some in its frame.
func (s *session) edit(e edit, ids ...int) reply {
	e.Revision = s.solved().Sequences[0].Revision
	for _, id := range ids {
		e.Picks = append(e.Picks, pick{id, e.Frame})
	}
	return s.ask("edit", e)
}

func (s *session) mustEdit(e edit, ids ...int) {
	s.t.Helper()
	if r := s.edit(e, ids...); r.Error != "" || r.Conflict != nil {
		s.t.Fatalf("%+v: %s %+v", e, r.Error, r.Conflict)
	}
}

func (s *session) undo() reply { return s.ask("undo", map[string]int{"edit": s.solved().LastEdit}) }

func (s *session) hints() string { return readFile(s.t, s.out, DefaultHints) }

func (s *session) typeHints(text string) {
	check(s.t, os.WriteFile(filepath.Join(s.out, DefaultHints), []byte(text), 0o666))
}

func (s *session) latest() *tracks {
	s.solved()
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.sequences[0].tracks
}

// expect takes the ids and names of the scene's lanes, each in its first and its last frame, with 0 for none.
func (s *session) expect(want string) {
	s.t.Helper()
	var got []string
	rows := s.latest().Tracks
	for _, l := range lanes {
		ends := []string{"0", "0"}
		for _, row := range rows {
			for i, frame := range []int{l.first, l.last} {
				if row.Frame == frame && row.Detection > 0 && math.Abs(row.Box.Top-float64(l.top)) < 10 {
					ends[i] = fmt.Sprint(row.ID, row.Name)
				}
			}
		}
		got = append(got, strings.ReplaceAll(strings.Join(ends, "-"), " ", ""))
	}
	if strings.Join(got, " ") != want {
		s.t.Fatalf("the lanes have the tracks %s, want %s, with the hints\n%s", got, want, s.hints())
	}
}
