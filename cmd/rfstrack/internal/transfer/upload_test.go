package transfer_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/storage"
)

func inputTokens(t *testing.T, store storage.Store) map[string]string {
	t.Helper()
	tokens := map[string]string{}
	check(t, store.Walk(t.Context(), ".", func(object storage.Object) error {
		if !strings.HasPrefix(object.Key, job.StateDir) {
			tokens[object.Key] = object.Token
		}
		return nil
	}))
	return tokens
}

// A killed upload has saved no checksums, and other tools save none.
func TestUploadLeavesEqualFilesAloneWithoutItsChecksums(t *testing.T) {
	testenv.Setenv(t, testenv.StartS3(t).Env()...)
	for _, location := range []string{t.TempDir(), "s3://" + testenv.Bucket + "/data"} {
		store := open(t, location)
		source := files{"a/det/det.txt": "boxes", "a/gt/gt.txt": "truth", "b/det/det.npy": strings.Repeat("in parts ", 1<<20)}
		for key, content := range source {
			check(t, storage.WriteFile(t.Context(), store, key, []byte(content)))
		}
		before := inputTokens(t, store)
		wantCounts(t, run(t, newUpload(t, source, store)).Result, 0, 3)
		if after := inputTokens(t, store); !maps.Equal(after, before) {
			t.Errorf("the tokens were %q, and are %q", before, after)
		}

		_, err := storage.DeleteFolder(t.Context(), store, job.StateDir)
		check(t, err)
		source["a/gt/gt.txt"], source["b/det/det.npy"] = "TRUTH", strings.Repeat("IN PARTS ", 1<<20)
		wantCounts(t, run(t, newUpload(t, source, store)).Result, 2, 1)
		wantFiles(t, store, source)
	}
}

func TestUploadTakesOneRequestForEachNewFile(t *testing.T) {
	proxy := testenv.StartS3(t).StartProxy()
	testenv.Setenv(t, proxy.Env()...)
	store := open(t, "s3://"+testenv.Bucket+"/data")
	source := files{"large/det/det.npy": strings.Repeat("in parts ", 1<<20)}
	for i := range 200 {
		source[fmt.Sprintf("s%d/det/det.txt", i)] = fmt.Sprint(i)
	}
	within := func(limit int, source files, copied, unchanged int) {
		t.Helper()
		proxy.Reset()
		upload := newUpload(t, source, store)
		upload.Prune = true
		if got := run(t, upload); got.Copied != copied || got.Unchanged != unchanged || proxy.Count(testenv.Match{}) > limit {
			t.Errorf("copied %d and left %d in %d requests, want %d and %d in %d",
				got.Copied, got.Unchanged, proxy.Count(testenv.Match{}), copied, unchanged, limit)
		}
	}
	const look, inParts, saveChecksums = 2, 4, 1
	within(look+200+inParts+saveChecksums, source, 201, 0)
	within(look, source, 0, 201)
	within(look+1+saveChecksums, files{"s1/det/det.txt": "1"}, 0, 1)
	wantFiles(t, store, files{"s1/det/det.txt": "1"})
}
