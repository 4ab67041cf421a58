package testenv

import (
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"testing"
)

// The account and the one bucket of every test server.
const (
	AccessKey = "test-access-key"
	SecretKey = "test-secret-key"
	Bucket    = "bucket"
)

// S3 is a versitygw process.
type S3 struct {
	Address string
	// Dir is the folder behind the bucket. A file copied straight into it is an object without an ETag.
	Dir string

	t       testing.TB
	process *Process
}

// StartS3 starts a server with one empty bucket, and stops it when the test ends.
func StartS3(t testing.TB) *S3 {
	t.Helper()
	Versitygw(t) // a first build takes minutes, in which the port could be taken
	s := &S3{Address: FreeAddress(t), Dir: filepath.Join(t.TempDir(), Bucket), t: t}
	if err := os.Mkdir(s.Dir, 0o777); err != nil {
		t.Fatal(err)
	}
	s.Restart()
	return s
}

// Kill ends the server at once.
func (s *S3) Kill() { s.process.Kill() }

// Restart starts the server after Kill, with the same address and objects.
func (s *S3) Restart() {
	s.t.Helper()
	s.process = Start(s.t, nil, Versitygw(s.t), "--port", s.Address, "--access", AccessKey, "--secret", SecretKey,
		"--quiet", "--keep-alive", "posix", filepath.Dir(s.Dir))
	s.process.Await("S3 to listen", func() bool {
		connection, err := net.Dial("tcp", s.Address)
		return err == nil && connection.Close() == nil
	})
}

// Env returns the environment that points a client at the server; see Start and Setenv.
func (s *S3) Env() []string { return s3Env("http://" + s.Address) }

// Proxy puts intercept in front of the server, and returns the environment that points a client at it.
// intercept answers a request itself or hands it to server.
func (s *S3) Proxy(intercept func(w http.ResponseWriter, r *http.Request, server http.Handler)) []string {
	// This proxy keeps the Host header, which is signed.
	forward := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: s.Address})
	forward.ErrorLog = log.New(io.Discard, "", 0)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { intercept(w, r, forward) }))
	s.t.Cleanup(func() {
		proxy.CloseClientConnections()
		proxy.Close()
	})
	return s3Env(proxy.URL)
}

func s3Env(endpoint string) []string {
	return []string{"AWS_ENDPOINT_URL=" + endpoint, "AWS_ACCESS_KEY_ID=" + AccessKey, "AWS_SECRET_ACCESS_KEY=" + SecretKey}
}

// CutShort wraps a response so that the connection breaks after n bytes of its body.
func CutShort(w http.ResponseWriter, n int) http.ResponseWriter { return &cutWriter{w, n} }

type cutWriter struct {
	http.ResponseWriter
	left int
}

func (w *cutWriter) Write(p []byte) (int, error) {
	n, err := w.ResponseWriter.Write(p[:min(len(p), w.left)])
	w.left -= n
	if n < len(p) {
		_ = http.NewResponseController(w.ResponseWriter).Flush()
		panic(http.ErrAbortHandler)
	}
	return n, err
}
