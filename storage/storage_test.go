package storage_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/fstest"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/storage"
)

// acceptance is what every back end must do. Each test gets an empty store.
var acceptance = map[string]func(*testing.T, storage.Store){
	"round trip":      testRoundTrip,
	"absent":          testAbsent,
	"ranges":          testRanges,
	"large object":    testLargeObject,
	"failed put":      testFailedPut,
	"concurrent puts": testConcurrentPuts,
	"create":          testCreate,
	"delete":          testDelete,
	"listing":         testListing,
	"bad keys":        testBadKeys,
	"file system":     testFileSystem,
	"one version":     testOneVersion,
	"delete keys":     testDeleteKeys,
	"delete folder":   testDeleteFolder,
	"cancelled":       testCancelled,
}

func TestDirectory(t *testing.T) {
	for name, test := range acceptance {
		t.Run(name, func(t *testing.T) { test(t, open(t, t.TempDir()+"/new")) })
	}
}

func TestS3(t *testing.T) {
	testenv.Setenv(t, testenv.StartS3(t).Env()...)
	for name, test := range acceptance {
		t.Run(name, func(t *testing.T) { test(t, open(t, "s3://"+testenv.Bucket+"/"+name+"/")) })
	}
}

func open(t *testing.T, location string) storage.Store {
	t.Helper()
	s, err := storage.Open(t.Context(), location)
	check(t, err)
	return s
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantKind(t *testing.T, err, kind error) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Fatalf("got error %v, want one of the kind %q", err, kind)
	}
}

// put stores each key with itself as the content.
func put(t *testing.T, s storage.Store, keys ...string) {
	t.Helper()
	for _, key := range keys {
		check(t, storage.WriteFile(t.Context(), s, key, []byte(key)))
	}
}

func putBytes(t *testing.T, s storage.Store, key string, data []byte) storage.Object {
	t.Helper()
	object, err := s.Put(t.Context(), key, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
	check(t, err)
	return object
}

// wantToken asks for the token of an object at the top in every way there is.
func wantToken(t *testing.T, s storage.Store, key, want string) {
	t.Helper()
	stated, err := s.Stat(t.Context(), key)
	check(t, err)
	body, got, err := s.Get(t.Context(), key, 0, 1)
	check(t, err)
	defer body.Close()
	file, err := storage.FS(t.Context(), s).Open(key)
	check(t, err)
	defer file.Close()
	info, err := file.Stat()
	check(t, err)
	objects, err := s.List(t.Context(), ".")
	check(t, err)
	check(t, s.Walk(t.Context(), ".", func(o storage.Object) error {
		objects = append(objects, o)
		return nil
	}))
	tokens := []string{stated.Token, got.Token, storage.Token(info)}
	for _, o := range objects {
		if o.Key == key {
			tokens = append(tokens, o.Token)
		}
	}
	if want == "" || !slices.Equal(tokens, slices.Repeat([]string{want}, 5)) {
		t.Errorf("Stat, Get, Open, List and Walk give the tokens %q, want %q", tokens, want)
	}
}

func wantContent(t *testing.T, s storage.Store, key string, want []byte) {
	t.Helper()
	got, err := storage.ReadFile(t.Context(), s, key)
	check(t, err)
	if !bytes.Equal(got, want) {
		t.Fatalf("%s holds %d bytes %.20q, want %d bytes %.20q", key, len(got), got, len(want), want)
	}
}

func walk(t *testing.T, s storage.Store, dir string) (keys []string) {
	t.Helper()
	check(t, s.Walk(t.Context(), dir, func(o storage.Object) error {
		keys = append(keys, o.Key)
		return nil
	}))
	slices.Sort(keys)
	return keys
}

func wantKeys(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("got keys %q, want %q", got, want)
	}
}

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func testRoundTrip(t *testing.T, s storage.Store) {
	keys := []string{".state/a", "=1+1 & 50%#?.txt", "a/<b>/café 日本.txt"}
	put(t, s, keys...)
	for _, key := range keys {
		wantContent(t, s, key, []byte(key))
	}
	wantKeys(t, walk(t, s, "."), keys...)
	wantContent(t, open(t, s.String()), keys[0], []byte(keys[0]))

	var tokens []string
	for _, content := range []string{"", "one", "two"} {
		testenv.AwaitNextFileTime(t)
		written, err := s.Put(t.Context(), "x", func(w io.Writer) error {
			_, err := io.WriteString(w, content)
			return err
		})
		check(t, err)
		wantContent(t, s, "x", []byte(content))
		stated, err := s.Stat(t.Context(), "x")
		check(t, err)
		listed, err := s.List(t.Context(), ".")
		check(t, err)
		if written.Token != stated.Token || stated != listed[len(listed)-1] || stated.Size != int64(len(content)) {
			t.Errorf("Put says %+v, Stat %+v and List %+v", written, stated, listed[len(listed)-1])
		}
		wantToken(t, s, "x", written.Token)
		if slices.Contains(tokens, stated.Token) {
			t.Errorf("the token %q did not change with the content", stated.Token)
		}
		tokens = append(tokens, stated.Token)
	}
}

func testAbsent(t *testing.T, s storage.Store) {
	put(t, s, "folder/file")
	for _, key := range []string{"nothing", "no/where", "folder", "folder/file/below"} {
		_, err := s.Stat(t.Context(), key)
		wantKind(t, err, fs.ErrNotExist)
		_, err = storage.ReadFile(t.Context(), s, key)
		wantKind(t, err, fs.ErrNotExist)
	}
	wantKeys(t, walk(t, s, "nothing"))
	wantKeys(t, walk(t, s, "folder/file"))
}

func testRanges(t *testing.T, s storage.Store) {
	put(t, s, "0123456789")
	check(t, storage.WriteFile(t.Context(), s, "empty", nil))
	for _, c := range []struct {
		key                  string
		offset, length, size int64
		want                 string
	}{
		{"0123456789", 0, 1, 10, "0"}, {"0123456789", 3, 4, 10, "3456"}, {"0123456789", 7, -1, 10, "789"},
		{"0123456789", 8, 100, 10, "89"}, {"0123456789", 2, 0, 10, ""}, {"empty", 0, 5, 0, ""},
	} {
		body, object, err := s.Get(t.Context(), c.key, c.offset, c.length)
		check(t, err)
		got, err := io.ReadAll(body)
		check(t, errors.Join(err, body.Close()))
		if string(got) != c.want || object.Size != c.size {
			t.Errorf("%+v: got %q of %d bytes", c, got, object.Size)
		}
	}
}

func testLargeObject(t *testing.T, s storage.Store) {
	for _, size := range []int{8 << 20, 16 << 20, 17<<20 + 3} { // a full part, two, and a short third
		data := noise(size)
		wantToken(t, s, "large", putBytes(t, s, "large", data).Token)
		wantContent(t, s, "large", data)
	}
	data := noise(17<<20 + 3)
	file, err := storage.FS(t.Context(), s).Open("large")
	check(t, err)
	defer file.Close()
	random := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		offset := random.IntN(len(data))
		got := make([]byte, min(random.IntN(1<<20), len(data)-offset))
		_, err := file.(io.ReaderAt).ReadAt(got, int64(offset))
		check(t, err)
		if !bytes.Equal(got, data[offset:offset+len(got)]) {
			t.Fatalf("wrong bytes at %d", offset)
		}
	}
}

func testFailedPut(t *testing.T, s storage.Store) {
	put(t, s, "kept")
	broken := errors.New("the writer gave up")
	for _, size := range []int{10, 9 << 20} {
		_, err := s.Put(t.Context(), "kept", func(w io.Writer) error {
			_, err := w.Write(noise(size))
			wantContent(t, s, "kept", []byte("kept"))
			wantKeys(t, walk(t, s, "."), "kept")
			return errors.Join(err, broken)
		})
		wantKind(t, err, broken)
		wantContent(t, s, "kept", []byte("kept"))
	}
}

func testConcurrentPuts(t *testing.T, s storage.Store) {
	const size = 200_000
	var group sync.WaitGroup
	for writer := range byte(6) {
		group.Go(func() {
			for range 5 {
				if err := storage.WriteFile(t.Context(), s, "contested", bytes.Repeat([]byte{writer}, size)); err != nil {
					t.Error(err)
				}
				got, err := storage.ReadFile(t.Context(), s, "contested")
				if err != nil || len(got) != size || bytes.Count(got, got[:1]) != size {
					t.Errorf("read a mixed object of %d bytes: %v", len(got), err)
				}
			}
		})
	}
	group.Wait()
}

func testCreate(t *testing.T, s storage.Store) {
	var group sync.WaitGroup
	var wins atomic.Int32
	var winner atomic.Value
	for i := range 8 {
		group.Go(func() {
			data := fmt.Append(nil, i)
			if err := s.Create(t.Context(), "jobs/id", data); err == nil {
				wins.Add(1)
				winner.Store(data)
			} else if !errors.Is(err, fs.ErrExist) {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if wins.Load() != 1 {
		t.Fatalf("%d calls created one key", wins.Load())
	}
	wantKind(t, s.Create(t.Context(), "jobs/id", []byte("late")), fs.ErrExist)
	wantKind(t, s.Create(t.Context(), "jobs/id", winner.Load().([]byte)), fs.ErrExist)
	wantContent(t, s, "jobs/id", winner.Load().([]byte))
}

func testDelete(t *testing.T, s storage.Store) {
	put(t, s, "a/b/c", "d")
	for _, key := range []string{"a/b/c", "a/b/c", "never"} {
		check(t, s.Delete(t.Context(), key))
	}
	left, err := s.List(t.Context(), ".")
	check(t, err)
	if len(left) != 1 || left[0].Key != "d" {
		t.Errorf("left %+v, want only d", left)
	}
}

func testListing(t *testing.T, s storage.Store) {
	put(t, s, "a/x", "a/y/z", "a-b", "a.c/x", "ab/x")
	objects, err := s.List(t.Context(), ".")
	check(t, err)
	var top []string
	for _, o := range objects {
		top = append(top, fmt.Sprint(o.Key, " ", o.IsDir))
	}
	wantKeys(t, top, "a true", "a-b false", "a.c true", "ab true")
	wantKeys(t, walk(t, s, "a"), "a/x", "a/y/z")
	sub, err := s.Sub("a")
	check(t, err)
	wantKeys(t, walk(t, sub, "."), "x", "y/z")
	wantKind(t, s.Walk(t.Context(), ".", func(storage.Object) error { return io.ErrClosedPipe }), io.ErrClosedPipe)
}

func testBadKeys(t *testing.T, s storage.Store) {
	for _, key := range []string{"", "..", "../x", "a/../../x", "/etc/x", "a//b", "a/", `..\x`, "a\x00b", "a\nb", "\xff", strings.Repeat("a/", 600) + "a"} {
		wantKind(t, storage.WriteFile(t.Context(), s, key, nil), fs.ErrInvalid)
		wantKind(t, s.Create(t.Context(), key, nil), fs.ErrInvalid)
		wantKind(t, s.Delete(t.Context(), key), fs.ErrInvalid)
		_, err := storage.ReadFile(t.Context(), s, key)
		wantKind(t, err, fs.ErrInvalid)
		_, err = s.List(t.Context(), key)
		wantKind(t, err, fs.ErrInvalid)
		_, err = s.Sub(key)
		wantKind(t, err, fs.ErrInvalid)
	}
	for _, name := range []string{"", ".", "..", "a/b", "-x", ".hidden", "a b", strings.Repeat("a", 129)} {
		_, err := storage.Job(s, name)
		wantKind(t, err, fs.ErrInvalid)
	}
	dataset, err := storage.Dataset(s, "MOT17-väl_1.0")
	check(t, err)
	put(t, dataset, "x")
	wantKeys(t, walk(t, s, "."), "datasets/MOT17-väl_1.0/x")
}

func testFileSystem(t *testing.T, s storage.Store) {
	keys := []string{"seq 1/det/det.txt", "seq 1/seqinfo.ini", "seq 1.5/gt/gt.txt", "top.txt"}
	put(t, s, keys...)
	check(t, storage.WriteFile(t.Context(), s, "empty", nil))
	check(t, fstest.TestFS(storage.FS(t.Context(), s), append(keys, "empty")...))

	// A fresh view has listed nothing yet.
	_, err := fs.Stat(storage.FS(t.Context(), s), "seq 1/gt")
	wantKind(t, err, fs.ErrNotExist)
	folder, err := fs.Stat(storage.FS(t.Context(), s), "seq 1/det")
	check(t, err)
	file, err := fs.Stat(storage.FS(t.Context(), s), "top.txt")
	check(t, err)
	object, err := s.Stat(t.Context(), "top.txt")
	check(t, err)
	if !folder.IsDir() || storage.Token(file) != object.Token {
		t.Errorf("the view says %v and token %q, the store %q", folder.Mode(), storage.Token(file), object.Token)
	}
}

func testCancelled(t *testing.T, s storage.Store) {
	put(t, s, "a")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := s.List(ctx, ".")
	wantKind(t, err, context.Canceled)
	wantKind(t, storage.WriteFile(ctx, s, "b", nil), context.Canceled)
	wantKeys(t, walk(t, s, "."), "a")
}

func testOneVersion(t *testing.T, s storage.Store) {
	for name, change := range map[string]func() error{
		"replaced": func() error { return storage.WriteFile(t.Context(), s, "data", make([]byte, 1<<20)) },
		"shrunk":   func() error { return storage.WriteFile(t.Context(), s, "data", make([]byte, 10)) },
		"removed":  func() error { return s.Delete(t.Context(), "data") },
	} {
		old := putBytes(t, s, "data", noise(1<<20))
		file, err := storage.FS(t.Context(), s).Open("data")
		check(t, err)
		defer file.Close()
		testenv.AwaitNextFileTime(t)
		check(t, change())
		got, err := io.ReadAll(file)
		info, _ := file.Stat()
		if !bytes.HasPrefix(noise(1<<20), got) || storage.Token(info) != old.Token {
			t.Errorf("%s: read other bytes than those of the token %q", name, storage.Token(info))
		}
		if errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: %v looks as if the file had never been there", name, err)
		}
		// A directory may go on giving the whole old file.
		if err != nil || len(got) != 1<<20 {
			wantKind(t, err, storage.ErrChanged)
			wantKind(t, err, storage.ErrUnavailable)
		}
	}
}

// wrapped is a caller's type that embeds a store.
type wrapped struct{ storage.Store }

// foreign is a store of another package, whose parts are its own too.
type foreign struct{ storage.Store }

func (f foreign) Sub(dir string) (storage.Store, error) {
	sub, err := f.Store.Sub(dir)
	return foreign{sub}, err
}

func testDeleteKeys(t *testing.T, s storage.Store) {
	put(t, s, "a/<b> & c", "a/ d ", "e", "kept")
	check(t, storage.DeleteKeys(t.Context(), wrapped{s}, []string{"a/<b> & c", "a/ d ", "never", "e", "e"}))
	check(t, storage.DeleteKeys(t.Context(), s, nil))
	wantKind(t, storage.DeleteKeys(t.Context(), s, []string{"never", "a/../kept"}), fs.ErrInvalid)
	wantKeys(t, walk(t, s, "."), "kept")
}

func testDeleteFolder(t *testing.T, s storage.Store) {
	put(t, s, "jobs/a.txt", "jobs/ab/x")
	for _, s := range []storage.Store{foreign{s}, wrapped{s}} {
		put(t, s, "jobs/a/.state/spec", "jobs/a/x", "jobs/a/y/z")
		job, err := s.Sub("jobs/a")
		check(t, err)
		deleted, err := storage.DeleteFolder(t.Context(), job, ".", "absent", ".state/spec")
		check(t, err)
		_, own := s.(wrapped) // only there can an empty folder be removed
		if left, _ := s.List(t.Context(), "jobs"); deleted != 3 || own && len(left) != 2 {
			t.Errorf("deleted %d objects, and left %+v", deleted, left)
		}
		for _, dir := range []string{"jobs/a", "jobs/a.txt"} {
			if deleted, err := storage.DeleteFolder(t.Context(), s, dir); deleted != 0 || err != nil {
				t.Errorf("deleted %d objects in %s, which is no folder: %v", deleted, dir, err)
			}
		}
		_, err = storage.DeleteFolder(t.Context(), s, "")
		wantKind(t, err, fs.ErrInvalid)
		wantKeys(t, walk(t, s, "."), "jobs/a.txt", "jobs/ab/x")
	}
}
