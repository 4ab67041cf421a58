package testenv_test

import (
	"context"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

// Tests that pass through a fault prove something only if the fault is real, so a plain client checks each.
func TestFaultsAreReal(t *testing.T) {
	server := testenv.StartS3(t)
	proxy := server.StartProxy()
	testenv.Setenv(t, proxy.Env()...)
	client, err := minio.New(strings.TrimPrefix(os.Getenv("AWS_ENDPOINT_URL"), "http://"),
		&minio.Options{Creds: credentials.NewEnvAWS(), Region: "us-east-1", MaxRetries: 1})
	if err != nil {
		t.Fatal(err)
	}
	put := func(ctx context.Context, text, unless string) error {
		options := minio.PutObjectOptions{DisableContentSha256: true}
		if unless != "" {
			options.SetMatchETagExcept(unless)
		}
		_, err := client.PutObject(ctx, testenv.Bucket, "a b", strings.NewReader(text), int64(len(text)), options)
		return err
	}
	puts := testenv.Match{Method: http.MethodPut, Key: "a b"}
	for _, c := range []struct {
		text, unless string
		fault        testenv.Fault
		fails        bool
		code, stored string
	}{
		{"1", "*", testenv.Exchange.Pass, false, "", "1"},
		{"2", "*", testenv.Exchange.Pass, true, "PreconditionFailed", "1"},
		{"3", "*", testenv.IgnoreIfNoneMatch, false, "", "3"},
		{"4", "*", testenv.RejectIfNoneMatch, true, "NotImplemented", "3"},
		{"5", "", testenv.RejectIfNoneMatch, false, "", "5"},
		{"6", "", testenv.LoseReply, true, "", "6"},
		{"7", "", testenv.ExpiredToken, true, "ExpiredToken", "6"},
	} {
		proxy.Next(1, puts, c.fault)
		err := put(t.Context(), c.text, c.unless)
		stored, _ := os.ReadFile(filepath.Join(server.Dir, "a b"))
		if (err != nil) != c.fails || minio.ToErrorResponse(err).Code != c.code || string(stored) != c.stored {
			t.Errorf("putting %s gave %v and left %s", c.text, err, stored)
		}
	}
	if uploaded, downloaded := proxy.Bytes(puts); proxy.Count(puts) != 7 || uploaded != 7 || downloaded == 0 {
		t.Errorf("counted %+v", proxy.Requests(puts))
	}

	stall, done := proxy.Always(puts, testenv.Stall), make(chan error, 1)
	go func() { done <- put(t.Context(), "8", "") }()
	testenv.Eventually(t, "the request", func() bool { return stall.Hits() == 1 })
	if stored, _ := os.ReadFile(filepath.Join(server.Dir, "a b")); string(stored) != "6" {
		t.Errorf("a stalled put left %s", stored)
	}
	stall.Lift()
	if err := <-done; err != nil {
		t.Error(err)
	}
}
