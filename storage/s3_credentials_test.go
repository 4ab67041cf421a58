//go:build unix

package storage_test

import (
	"crypto/sha1"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/storage"
)

// home is a user's home folder, which holds all the credentials there are.
type home struct {
	t   *testing.T
	dir string
}

func newHome(t *testing.T, env []string) home {
	h := home{t, t.TempDir()}
	testenv.Setenv(t, append(env, "AWS_ACCESS_KEY_ID=", "AWS_SECRET_ACCESS_KEY=", "HOME="+h.dir,
		"AWS_CONFIG_FILE="+h.path("config"), "AWS_SHARED_CREDENTIALS_FILE="+h.path("credentials"))...)
	return h
}

func (h home) path(name string) string { return filepath.Join(h.dir, name) }

func (h home) write(name, format string, args ...any) {
	h.t.Helper()
	check(h.t, storage.WriteFile(h.t.Context(), open(h.t, h.dir), name, fmt.Appendf(nil, format, args...)))
}

// helper makes the default profile run a script, which notes its arguments and prints the file "answer".
func (h home) helper(arguments string) {
	h.write("my tools/helper", "#!/bin/sh\necho \"$#:$*\" >> \"$HOME/calls\"\ncat \"$HOME/answer\"\n")
	check(h.t, os.Chmod(h.path("my tools/helper"), 0o700))
	h.write("config", "[default]\ncredential_process = \"%s\" %s\n", h.path("my tools/helper"), arguments)
}

func (h home) answer(life time.Duration) {
	expiration := ""
	if life > 0 {
		expiration = fmt.Sprintf(`, "Expiration": %q`, time.Now().Add(life).Format(time.RFC3339Nano))
	}
	h.write("answer", `{"Version": 1, "AccessKeyId": %q, "SecretAccessKey": %q%s}`, testenv.AccessKey, testenv.SecretKey, expiration)
}

func (h home) calls() string {
	calls, _ := os.ReadFile(h.path("calls"))
	return string(calls)
}

func TestRenewedCredentialsFileIsPickedUp(t *testing.T) {
	h := newHome(t, testenv.StartS3(t).Env())
	const profile = "[default]\naws_access_key_id = %s\naws_secret_access_key = %s\n"
	h.write("credentials", profile, testenv.AccessKey, testenv.SecretKey)
	s := open(t, bucket)
	for _, text := range []string{fmt.Sprintf(profile, testenv.AccessKey, "revoked"), "[default]\n" + testenv.SecretKey, ""} {
		h.write("credentials", "%s", text)
		_, err := s.Stat(t.Context(), "a")
		wantKind(t, err, storage.ErrRefused)
		if strings.Contains(err.Error(), testenv.SecretKey) {
			t.Errorf("%v shows the key", err)
		}
		h.write("credentials", profile, testenv.AccessKey, testenv.SecretKey)
		put(t, s, "a")
	}
}

func TestCredentialProcessTakesQuotesAndRunsOnce(t *testing.T) {
	env := testenv.StartS3(t).Env()
	for arguments, want := range map[string]string{"": "0:\n", `--role "a #1; b" 'c d'`: "3:--role a #1; b c d\n"} {
		h := newHome(t, env)
		h.helper(arguments)
		h.answer(0)
		put(t, open(t, bucket), "a", "b")
		if h.calls() != want {
			t.Errorf("the calls were %q, want %q", h.calls(), want)
		}
	}
}

func TestCredentialProcessIsAskedAgain(t *testing.T) {
	proxy := testenv.StartS3(t).StartProxy()
	h := newHome(t, proxy.Env())
	h.helper("")
	h.answer(time.Hour)
	s := open(t, bucket)
	var err error
	await := func(what string, ready func() bool) {
		testenv.Eventually(t, what, func() bool {
			_, err = s.List(t.Context(), ".")
			if errors.Is(err, storage.ErrUnavailable) {
				t.Fatalf("%v is no outage", err)
			}
			return ready()
		})
	}

	// After a refusal, long before their end. If no new ones come, the old ones serve while they last.
	check(t, os.Remove(h.path("answer")))
	proxy.Next(1, all, testenv.ExpiredToken)
	await("a second call", func() bool { return strings.Count(h.calls(), "\n") >= 2 })
	check(t, err)

	h.answer(time.Millisecond)
	proxy.Next(1, all, testenv.ExpiredToken)
	await("a third call", func() bool { return strings.Count(h.calls(), "\n") >= 3 })

	// At their end, without a refusal.
	h.write("answer", "please log in: %s", testenv.SecretKey)
	await("a failure", func() bool { return err != nil })
	wantKind(t, err, storage.ErrRefused)
	if !strings.Contains(err.Error(), "credential_process") || strings.Contains(err.Error(), testenv.SecretKey) {
		t.Errorf("got %q", err)
	}

	h.answer(time.Hour)
	await("recovery", func() bool { return err == nil })
}

// The token has run out, so minio-go stops before it would call AWS.
func TestExpiredSSOLoginSaysWhatToDo(t *testing.T) {
	h := newHome(t, []string{"AWS_ENDPOINT_URL=http://" + testenv.FreeAddress(t)})
	h.write("config", "[default]\nsso_session = lab\nsso_account_id = 1\nsso_role_name = r\n")
	h.write(fmt.Sprintf(".aws/sso/cache/%x.json", sha1.Sum([]byte("lab"))), `{"accessToken": "t", "expiresAt": "2001-01-01T00:00:00Z"}`)
	_, err := storage.Open(t.Context(), bucket)
	wantKind(t, err, storage.ErrRefused)
	if !strings.Contains(err.Error(), "expired") || !strings.Contains(err.Error(), "aws sso login") {
		t.Errorf("got %q", err)
	}
}
