package testenv

import (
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
	s.process.Await("S3 to listen", func() bool { return isListening(s.Address) })
}

// Env returns the environment that points a client at the server; see Start and Setenv.
func (s *S3) Env() []string { return s3Env("http://" + s.Address) }

func s3Env(endpoint string) []string {
	return []string{"AWS_ENDPOINT_URL=" + endpoint, "AWS_ACCESS_KEY_ID=" + AccessKey, "AWS_SECRET_ACCESS_KEY=" + SecretKey}
}
