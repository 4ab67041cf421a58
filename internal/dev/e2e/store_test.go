//go:build unix

package e2e

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"net/http"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

func TestReusedIDHarmsNoJobOnAnyStore(t *testing.T) {
	t.Parallel()
	p := newPool(t)
	worker := p.s3.StartProxy()
	p.with(worker.Env()...).start("worker", "--slots", "1").AwaitLog("worker started")
	want := p.track(p.dataset)
	for id, fault := range map[string]testenv.Fault{"ignores": testenv.IgnoreIfNoneMatch, "rejects": testenv.RejectIfNoneMatch, "honours": testenv.Exchange.Pass} {
		proxy := p.s3.StartProxy()
		proxy.Always(testenv.Match{}, fault)
		client := p.with(proxy.Env()...)
		specPut := testenv.Match{Method: http.MethodPut, Key: "spec.json"}
		conflict := proxy.Next(1, specPut, testenv.Conflict)
		lost := proxy.Next(2, specPut, testenv.LoseReply)
		held := worker.Always(testenv.Match{Method: http.MethodGet, Key: heldInput}, testenv.Stall)
		reuse := func() {
			refused := client.exits(1, "submit", "walkers", "--job", id, "--sequences", "plaza")
			wantText(t, refused.Stderr(), id, "already")
		}

		client.run("submit", "walkers", "--job", id)
		if conflict.Hits() == 0 || lost.Hits() == 0 {
			t.Fatal("the submission met no fault")
		}
		testenv.Eventually(t, "the job to run", func() bool { return held.Hits() > 0 })
		wantUntouched := snapshot(t, p.jobDir(id), ".rfstrack/spec.json")
		reuse()
		wantUntouched()

		held.Lift()
		client.run("status", id, "--wait")
		finished := readTree(t, p.jobDir(id))
		reuse()
		wantFiles(t, readTree(t, p.jobDir(id)), finished)
		wantTracks(t, p.fetch(id), want)
	}
}

func TestWorkerTakesUpARenewedCredentialsFile(t *testing.T) {
	t.Parallel()
	p := newPool(t)
	file := filepath.Join(t.TempDir(), "credentials")
	var session atomic.Value
	renew := func(token string) {
		writeFile(t, file, fmt.Sprintf("[default]\naws_access_key_id = a\naws_secret_access_key = b\naws_session_token = %s\n", token))
		session.Store(token)
	}
	proxy := p.s3.StartProxy()
	proxy.Always(testenv.Match{}, func(e testenv.Exchange) {
		if e.Request.Header.Get("X-Amz-Security-Token") == session.Load() {
			e.PassWithout("X-Amz-Security-Token")
		} else {
			testenv.ExpiredToken(e)
		}
	})
	renew("first")
	p.with(proxy.Env()...).with("AWS_ACCESS_KEY_ID=", "AWS_SECRET_ACCESS_KEY=", "AWS_SHARED_CREDENTIALS_FILE="+file).
		start("worker").AwaitLog("worker started")
	renew("second")
	p.run("submit", "walkers", "--job", "j")
	p.wantFinished()
}

// fortranArray returns a .npy file of float32 in Fortran order.
func fortranArray(rows, columns int, value func(row, column int) float32) []byte {
	dictionary := fmt.Sprintf("{'descr': '<f4', 'fortran_order': True, 'shape': (%d, %d)}", rows, columns)
	file := fmt.Appendf(make([]byte, 0, 128+4*rows*columns), "\x93NUMPY\x01\x00\x76\x00%-117s\n", dictionary)
	for column := range columns {
		for row := range rows {
			file = binary.LittleEndian.AppendUint32(file, math.Float32bits(value(row, column)))
		}
	}
	return file
}

// largeFortranFiles returns 84 MB of detections in each of two formats: a few people who stand still, and their embeddings.
func largeFortranFiles(t *testing.T) map[string][]byte {
	const frames, people, embedding = 1280, 8, 2048
	look := func(row, column int) float32 { return float32((column+row%people)%people - 3) }
	array := fortranArray(frames*people, 10+embedding, func(row, column int) float32 {
		if column >= 10 {
			return look(row, column)
		}
		return []float32{float32(1 + row/people), -1, float32(100 + 200*(row%people)), 300, 50, 120, 0.9, -1, -1, -1}[column]
	})
	var archive bytes.Buffer
	members := zip.NewWriter(&archive)
	boxes := fortranArray(people, 5, func(row, column int) float32 {
		return []float32{float32(100 + 200*row), 300, float32(150 + 200*row), 420, 0.9}[column]
	})
	features := fortranArray(people, embedding, look)
	for frame := range frames {
		for i, content := range [][]byte{boxes, features} {
			member := check(members.CreateHeader(&zip.FileHeader{Name: fmt.Sprintf("%d_%s.npy", frame, []string{"det", "feat"}[i])}))(t)
			check(member.Write(content))(t)
		}
	}
	if err := members.Close(); err != nil {
		t.Fatal(err)
	}
	return map[string][]byte{"det.npy": array, "det.npz": archive.Bytes()}
}

func TestFortranArrayIsDownloadedOnce(t *testing.T) {
	t.Parallel()
	s3 := testenv.StartS3(t)
	proxy := s3.StartProxy()
	u := user{t: t, program: testenv.SlimProgram(t), env: proxy.Env()}
	for name, content := range largeFortranFiles(t) {
		dataset := strings.ReplaceAll(name, ".", "-")
		writeFile(t, filepath.Join(s3.Dir, dataset, "still", "det", name), string(content))
		wantFiles(t, u.track("s3://"+testenv.Bucket+"/"+dataset), u.track(filepath.Join(s3.Dir, dataset)))
		reads := testenv.Match{Key: name}
		_, downloaded := proxy.Bytes(reads)
		t.Logf("%s of %d bytes took %d requests and %d bytes", name, len(content), proxy.Count(reads), downloaded)
		if size := int64(len(content)); proxy.Count(reads) > 16 || downloaded < size || downloaded > size+size/20 {
			t.Error("want about its size in at most 16 requests")
		}
	}
}
