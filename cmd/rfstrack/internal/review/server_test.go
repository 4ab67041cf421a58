package review

import (
	"io"
	"net/http"
	"strings"
	"testing"
)

func TestOnlyThePageGetsInAndOnlyToTheMedia(t *testing.T) {
	files := sceneFiles(lanes, nil)
	files["hall/video.mp4"] = "the video"
	s := open(t, writeFiles(t, files))
	s.solved()
	port := s.url[strings.LastIndex(s.url, ":"):]
	for _, c := range []struct {
		method, path, host, origin string
		want                       int
	}{
		{"GET", "/secret", "", "", http.StatusOK},
		{"GET", "/secret/media/0/0", "localhost:9", "", http.StatusOK},
		{"POST", "/secret/undo", "", s.url, http.StatusOK},
		{"GET", "/", "", "", http.StatusForbidden},
		{"GET", "/state", "", "", http.StatusForbidden},
		{"GET", "/secre/media/0/0", "", "", http.StatusForbidden},
		{"GET", "/secret/state", "other.example" + port, "", http.StatusForbidden},
		{"GET", "/secret/state", "", "http://other.example", http.StatusForbidden},
		{"POST", "/secret/edit", "", "", http.StatusForbidden},
		{"POST", "/secret/edit", "", "null", http.StatusForbidden},
		{"POST", "/secret/edit", "", "http://127.0.0.1:9", http.StatusForbidden},
		{"GET", "/secret/edit", "", "", http.StatusMethodNotAllowed},
		{"GET", "/secret/media/1/0", "", "", http.StatusNotFound},
		{"GET", "/secret/media/0/..%2fseqinfo.ini", "", "", http.StatusNotFound},
		{"GET", "/secret/hall/det/det.csv", "", "", http.StatusNotFound},
	} {
		request, err := http.NewRequestWithContext(t.Context(), c.method, s.url+c.path, strings.NewReader(`{"kind": "same", "detections": [2, 279]}`))
		check(t, err)
		if request.Host = c.host; c.origin != "" { // these are only headers; every request goes to the test's server
			request.Header.Set("Origin", c.origin)
		}
		response, err := http.DefaultClient.Do(request)
		check(t, err)
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
		if response.StatusCode != c.want || (string(body) == "the video") != (c.path == "/secret/media/0/0") || s.solved().LastEdit > 0 {
			t.Errorf("%+v: got %d and %.60q, with the hints %q", c, response.StatusCode, body, s.hints())
		}
	}
}
