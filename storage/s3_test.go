package storage_test

import (
	"bytes"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/storage"
)

const bucket = "s3://" + testenv.Bucket

func TestOpenExplainsWhatIsWrong(t *testing.T) {
	server := testenv.StartS3(t)
	for _, c := range []struct {
		name, location string
		env            []string
		kind           error
		says           string
	}{
		{"wrong secret", bucket, []string{"AWS_SECRET_ACCESS_KEY=wrong-secret"}, storage.ErrRefused, "rejected the credentials"},
		{"wrong key", bucket, []string{"AWS_ACCESS_KEY_ID=nobody"}, storage.ErrRefused, "rejected the credentials"},
		{"half a pair", bucket, []string{"AWS_ACCESS_KEY_ID="}, storage.ErrRefused, "only one of"},
		{"no credentials", bucket, []string{"AWS_ACCESS_KEY_ID=", "AWS_SECRET_ACCESS_KEY="}, storage.ErrRefused, "no S3 credentials"},
		{"no such profile", bucket, []string{"AWS_ACCESS_KEY_ID=", "AWS_SECRET_ACCESS_KEY=", "AWS_PROFILE=typo"}, storage.ErrRefused, `profile "typo"`},
		{"no bucket", "s3://other", nil, storage.ErrRefused, `bucket "other" does not exist`},
		{"no bucket in a region", "s3://other", []string{"AWS_REGION=us-east-1"}, storage.ErrRefused, `bucket "other" does not exist`},
		{"wrong region", bucket, []string{"AWS_REGION=eu-west-1"}, storage.ErrRefused, "region"},
		{"no scheme", bucket, []string{"AWS_ENDPOINT_URL=" + server.Address}, storage.ErrRefused, "must be http://"},
		{"password in the URL", bucket, []string{"AWS_ENDPOINT_URL=http://id:wrong-secret@" + server.Address}, storage.ErrRefused, "must be http://"},
		{"no TLS", bucket, []string{"AWS_ENDPOINT_URL=https://" + server.Address}, storage.ErrRefused, "does not speak TLS"},
		{"no server", bucket, []string{"AWS_ENDPOINT_URL=http://" + testenv.FreeAddress(t)}, storage.ErrUnavailable, "cannot reach S3"},
	} {
		t.Run(c.name, func(t *testing.T) {
			testenv.Setenv(t, append(server.Env(), c.env...)...)
			_, err := storage.Open(t.Context(), c.location)
			wantKind(t, err, c.kind)
			text := err.Error()
			if !strings.Contains(text, c.says) || strings.Contains(text, "\n") ||
				strings.Contains(text, testenv.SecretKey) || strings.Contains(text, "wrong-secret") {
				t.Errorf("got %q, want one line with %q and no secret", text, c.says)
			}
		})
	}
}

// AWS's reply for a bucket elsewhere is a redirect without a Location.
func TestOpenNamesTheBucketsRegion(t *testing.T) {
	proxy := testenv.StartS3(t).StartProxy()
	proxy.Always(all, func(e testenv.Exchange) {
		e.Reply.Header().Set("X-Amz-Bucket-Region", "eu-north-1")
		testenv.Answer(http.StatusMovedPermanently, "PermanentRedirect")(e)
	})
	testenv.Setenv(t, append(proxy.Env(), "AWS_REGION=us-east-1")...)
	_, err := storage.Open(t.Context(), bucket)
	wantKind(t, err, storage.ErrRefused)
	if !strings.Contains(err.Error(), "AWS_REGION=eu-north-1") {
		t.Errorf("got %q", err)
	}
}

func TestProfileGivesCredentialsAndAPrivateAuthority(t *testing.T) {
	server := testenv.StartS3(t)
	front := httptest.NewUnstartedServer(httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: server.Address}))
	front.Config.ErrorLog = log.New(io.Discard, "", 0)
	front.StartTLS()
	defer front.Close()
	dir := t.TempDir()
	files := open(t, dir)
	check(t, storage.WriteFile(t.Context(), files, "ca.pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: front.Certificate().Raw})))
	check(t, storage.WriteFile(t.Context(), files, "config", fmt.Appendf(nil,
		"[profile lab]\naws_access_key_id = %s\naws_secret_access_key = %s\n", testenv.AccessKey, testenv.SecretKey)))
	testenv.Setenv(t, "AWS_ENDPOINT_URL="+front.URL, "AWS_PROFILE=lab", "AWS_CONFIG_FILE="+filepath.Join(dir, "config"))

	_, err := storage.Open(t.Context(), bucket)
	wantKind(t, err, storage.ErrRefused)

	config, err := storage.ReadFile(t.Context(), files, "config")
	check(t, err)
	check(t, storage.WriteFile(t.Context(), files, "config", fmt.Appendf(config, "ca_bundle = %s\n", filepath.Join(dir, "ca.pem"))))
	s := open(t, bucket)
	put(t, s, "a")
	wantContent(t, s, "a", []byte("a"))
}

func TestOutagesPass(t *testing.T) {
	server := testenv.StartS3(t)
	s, proxy := behindProxy(t, server, "")
	busy := func(e testenv.Exchange) { http.Error(e.Reply, "<html>\nbusy\n</html>", http.StatusServiceUnavailable) }

	proxy.Next(2, all, busy)
	put(t, s, "a") // a blip is ridden out, and the body is sent again
	wantContent(t, s, "a", []byte("a"))

	outage := proxy.Always(all, busy)
	_, err := fs.ReadDir(storage.FS(t.Context(), s), ".")
	wantKind(t, err, storage.ErrUnavailable)
	outage.Lift()

	server.Kill()
	_, err = s.Stat(t.Context(), "a")
	wantKind(t, err, storage.ErrUnavailable)
	server.Restart()
	wantContent(t, s, "a", []byte("a"))
}

func TestShortDownloadIsNeverAnEndOfFile(t *testing.T) {
	s, proxy := behindProxy(t, testenv.StartS3(t), "")
	data, gets := noise(100_000), testenv.Match{Method: http.MethodGet, Key: "data"}
	check(t, storage.WriteFile(t.Context(), s, "data", data))

	cuts := proxy.Always(gets, testenv.CutShort(1000))
	_, whole := storage.ReadFile(t.Context(), s, "data")
	_, viewed := fs.ReadFile(storage.FS(t.Context(), s), "data")
	for _, err := range []error{whole, viewed} {
		wantKind(t, err, storage.ErrUnavailable)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%v looks like a truncated file", err)
		}
	}

	cuts.Lift()
	proxy.Next(2, gets, testenv.CutShort(1000))
	got, err := fs.ReadFile(storage.FS(t.Context(), s), "data")
	if err != nil || !bytes.Equal(got, data) {
		t.Errorf("the download was not resumed: %d bytes, %v", len(got), err)
	}
}

func TestViewMakesFewRequests(t *testing.T) {
	server := testenv.StartS3(t)
	s, proxy := behindProxy(t, server, "")
	// These files have no ETag, and more than fill a page of a listing.
	write := func(name string, data []byte) {
		check(t, os.MkdirAll(filepath.Dir(filepath.Join(server.Dir, name)), 0o777))
		check(t, os.WriteFile(filepath.Join(server.Dir, name), data, 0o666))
	}
	for i := range 1100 {
		write(fmt.Sprintf("many/%d/det/det.txt", i), nil)
	}
	for i := range 3500 {
		write(fmt.Sprintf("images/seq/img1/%d.jpg", i), nil)
	}
	write("small", noise(256<<10))
	write("images/seq/seqinfo.ini", noise(20<<20))

	within := func(limit int, what string, do func(fs.FS) error) {
		proxy.Reset()
		check(t, do(storage.FS(t.Context(), s)))
		if proxy.Count(all) > limit {
			t.Errorf("%s took %d requests, want at most %d", what, proxy.Count(all), limit)
		}
	}
	within(2, "finding 1,100 sequences", func(view fs.FS) error {
		_, err := fs.ReadDir(view, "many")
		if found, _ := fs.Glob(view, "many/*/det/det.txt"); len(found) != 1100 {
			t.Errorf("found %d sequences", len(found))
		}
		return err
	})
	within(2, "listing a folder beside 3,500 images", func(view fs.FS) error {
		entries, err := fs.ReadDir(view, "images/seq")
		if len(entries) != 2 {
			t.Errorf("got %v", entries)
		}
		return err
	})
	within(1, "opening and reading a small file", func(view fs.FS) error {
		_, err := fs.ReadFile(view, "small")
		return err
	})
	within(1, "storing a full part", func(fs.FS) error { return storage.WriteFile(t.Context(), s, "part", noise(8<<20)) })
	within(5, "reading 20 MiB in small pieces", func(view fs.FS) error {
		file, err := view.Open("images/seq/seqinfo.ini")
		check(t, err)
		defer file.Close()
		_, err = io.CopyN(io.Discard, file, 20<<20)
		return err
	})
}
