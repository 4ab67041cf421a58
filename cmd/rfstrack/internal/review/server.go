package review

import (
	"bytes"
	"context"
	"crypto/subtle"
	"embed"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/report"
)

//go:embed page
var pageFiles embed.FS

func pageFile(names ...string) (text string) {
	for _, name := range names {
		content, _ := pageFiles.ReadFile("page/" + name) // the files are compiled in
		text += string(content)
	}
	return text
}

const (
	policy = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; media-src 'self' blob:; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
	// longestPoll ends a request for news before a browser or a tunnel gives up on it.
	longestPoll = 25 * time.Second
)

// Handler serves everything under /token/. The token is in the path, since a browser would send a cookie to every port of this machine.
func (r *Review) Handler(token string) http.Handler {
	mux := http.NewServeMux()
	for name, file := range map[string]struct{ kind, text string }{
		"{$}":        {"text/html", pageFile("page.html")},
		"review.css": {"text/css", report.Style() + pageFile("review.css")},
		"review.js":  {"text/javascript", report.PlayerScript() + pageFile("server.js", "dialogs.js", "moment.js", "questions.js", "editor.js", "main.js")},
	} {
		mux.HandleFunc("GET /"+name, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", file.kind+"; charset=utf-8")
			_, _ = io.WriteString(w, file.text)
		})
	}
	mux.Handle("GET /state", api(r.getState))
	mux.Handle("GET /question", api(r.getQuestion))
	mux.Handle("GET /tracks/{sequence}", api(r.getTracks))
	mux.Handle("POST /edit", api(r.postEdit))
	mux.Handle("POST /undo", api(r.postUndo))
	mux.HandleFunc("GET /media/{sequence}/{picture}", r.getMedia)
	return guard(token, http.StripPrefix("/"+token, mux))
}

// guard lets in only a page that was opened at the printed address.
func guard(token string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		for name, value := range map[string]string{
			"Content-Security-Policy": policy, "Cross-Origin-Resource-Policy": "same-origin", "X-Content-Type-Options": "nosniff",
			"Referrer-Policy": "same-origin", "Cache-Control": "no-store",
		} {
			w.Header().Set(name, value)
		}
		// The port is not checked, as a tunnel may change it.
		host, origin := (&url.URL{Host: request.Host}).Hostname(), request.Header.Get("Origin")
		given, _, hasSlash := strings.Cut(strings.TrimPrefix(request.URL.Path, "/"), "/")
		switch {
		case host != "127.0.0.1" && host != "localhost" && host != "::1",
			origin != "http://"+request.Host && (origin != "" || request.Method != http.MethodGet),
			subtle.ConstantTimeCompare([]byte(given), []byte(token)) != 1:
			http.Error(w, "Open the address that rfstrack review has printed. It is a new one each time.", http.StatusForbidden)
		case !hasSlash:
			http.Redirect(w, request, "/"+token+"/", http.StatusFound)
		default:
			next.ServeHTTP(w, request)
		}
	})
}

// api answers in JSON. A refusal is an answer too, which the page shows.
func api(handle func(*http.Request) (any, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		request.Body = http.MaxBytesReader(w, request.Body, 1<<16)
		var answer any
		if err := pipeline.CatchPanic(func() (err error) {
			answer, err = handle(request)
			return err
		}); err != nil {
			answer = map[string]string{"error": err.Error()}
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(answer) // the page may have gone
	})
}

// getState waits for a state after the one that the page has.
func (r *Review) getState(request *http.Request) (any, error) {
	after, _ := strconv.Atoi(request.FormValue("after"))
	ctx, cancel := context.WithTimeout(request.Context(), longestPoll)
	defer cancel()
	r.mu.Lock()
	defer r.mu.Unlock()
	_ = r.reload() // the state tells of a fault
	r.await(ctx, func() bool { return r.changes > after })
	return r.state(), nil
}

type question struct {
	Sequence int `json:"sequence"`
	// Gain is that of [tracker.Question].
	Gain float64 `json:"gain"`
	// Moments is empty if no question is open.
	Moments []moment `json:"moments"`
}

func (r *Review) getQuestion(request *http.Request) (any, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	_ = r.reload() // the state tells of a fault
	s, q := r.nextQuestion(request.Context())
	if s == nil {
		return question{}, nil
	}
	first, err := s.tracks.moment(s.name, q.First)
	second, otherErr := s.tracks.moment(s.name, q.Second)
	return question{s.index, q.Gain, []moment{first, second}}, errors.Join(err, otherErr)
}

func (r *Review) sequenceOf(request *http.Request) *sequence {
	if i, err := strconv.Atoi(request.PathValue("sequence")); err == nil && i >= 0 && i < len(r.sequences) {
		return r.sequences[i]
	}
	return nil
}

func (r *Review) getTracks(request *http.Request) (any, error) {
	s := r.sequenceOf(request)
	if s == nil {
		return nil, errors.New("there is no such sequence")
	}
	r.mu.Lock()
	t := s.tracks
	r.mu.Unlock()
	if t == nil {
		return nil, errors.New("the sequence has not been tracked")
	}
	return t.showAll(s.name)
}

func (r *Review) postEdit(request *http.Request) (any, error) {
	var e edit
	if err := json.NewDecoder(request.Body).Decode(&e); err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	found, err := r.apply(&e)
	return map[string]any{"conflict": found, "state": r.state()}, err
}

func (r *Review) postUndo(request *http.Request) (any, error) {
	var body struct{ Edit int }
	if err := json.NewDecoder(request.Body).Decode(&body); err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	undone, err := r.undo(body.Edit)
	return map[string]any{"undone": undone, "state": r.state()}, err
}

// getMedia takes only numbers from the request, and so can serve no file but those that were found at the start.
func (r *Review) getMedia(w http.ResponseWriter, request *http.Request) {
	s := r.sequenceOf(request)
	picture, err := strconv.Atoi(request.PathValue("picture"))
	if s == nil || err != nil {
		http.NotFound(w, request)
		return
	}
	media := r.config.Media[s.index]
	name := media.file(picture)
	if name == "" {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	file, err := media.fsys.Open(name)
	if err != nil {
		http.Error(w, err.Error(), http.StatusNotFound)
		return
	}
	defer file.Close()
	content, seekable := file.(io.ReadSeeker)
	if !seekable { // it lies in a zip
		data, err := io.ReadAll(io.LimitReader(file, mostUnzipped+1))
		if err != nil || len(data) > mostUnzipped {
			http.Error(w, "unpack the zip", http.StatusNotFound)
			return
		}
		content = bytes.NewReader(data)
	}
	w.Header().Set("Content-Type", mediaType(name))
	w.Header().Set("Cache-Control", "private, max-age=3600")
	http.ServeContent(w, request, "", time.Time{}, content)
}

// mostUnzipped is the size of the largest picture or video that is served from a zip.
const mostUnzipped = 64 << 20
