package transfer

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/checksum"
	"github.com/rfstrack/rfstrack/storage"
)

const (
	cacheKey    = job.StateDir + "/upload.json"
	cacheFormat = 1
	// uploadsAtOnce also bounds memory, at one part of a multipart upload each.
	uploadsAtOnce = 8
	cacheTimeout  = 5 * time.Second
)

// inputPlace matches the places that a reader looks at. Upload never removes a file from any other.
var inputPlace = regexp.MustCompile(`^(\.shared/[^/]+|[^/]+/(seqinfo\.ini|rfstrack\.json|(det/det|gt/gt)\.(txt|npy|npz|json|jsonl|ndjson|tsv|parquet|xml)|(det/emb|gmc)\.(txt|npy|npz|json)|gt/(labels|companion)\.txt))$`)

// In the standard layout, a file of several videos lies in sharedDir, and each of its sequences names it in a linksFile.
const sharedDir, linksFile = ".shared", "rfstrack.json"

// checksumCache remembers the checksum behind each object's token, which spares downloading it to compare.
// It is only a cache: without it, every file is sent again.
type checksumCache struct {
	Format int                   `json:"format"`
	Files  map[string]cacheEntry `json:"files"`
}

type cacheEntry struct {
	SHA256 string `json:"sha256"`
	Token  string `json:"token"`
}

// Upload describes the copying of sequences to a dataset's folder, in the standard layout.
type Upload struct {
	From      fs.FS
	Sequences []dataset.Sequence
	// Reading has the image size and frame rate to store with them.
	Reading dataset.Options
	To      storage.Store
	// Prune removes the folder's other sequences.
	Prune    bool
	Progress Progress
}

// UploadResult adds the names of the other sequences that the dataset still has.
type UploadResult struct {
	Result
	Kept []string `json:"kept"`
}

type uploading struct {
	Upload
	tally
	stored map[string]storage.Object

	mu            sync.Mutex
	checksumCache checksumCache
}

// Run copies the files that differ. Then it removes the inputs that the sequences no longer have,
// since an old det.npy would be read in place of a new det.txt.
func (u Upload) Run(ctx context.Context) (UploadResult, error) {
	run := &uploading{Upload: u, tally: tally{progress: u.Progress}, stored: map[string]storage.Object{}}
	inputs, err := run.prepare(ctx)
	if err != nil {
		return UploadResult{}, err
	}
	err = run.sendAll(ctx, inputs)
	var stale, kept []string
	if err == nil {
		stale, kept, err = run.leftovers(ctx, inputs)
	}
	if err == nil {
		err = job.Folder{Store: u.To}.DeleteAll(ctx, stale)
	}
	// Also after a failure, so that the next upload goes on from here.
	err = cmp.Or(err, run.saveCache(ctx, stale))
	return UploadResult{run.result(stale), append([]string{}, kept...)}, err
}

// prepare returns the files to send, the largest first, and learns what the store has.
func (u *uploading) prepare(ctx context.Context) (inputs []dataset.Input, err error) {
	if inputs, err = dataset.Standard(u.From, u.Sequences, u.Reading); err != nil {
		return nil, err
	}
	for _, input := range inputs {
		if err := storage.CheckKey(input.Standard); err != nil {
			return nil, err
		}
		u.total += input.Size
	}
	slices.SortStableFunc(inputs, func(a, b dataset.Input) int { return cmp.Compare(b.Size, a.Size) })
	err = u.To.Walk(ctx, ".", func(object storage.Object) error {
		if inputPlace.MatchString(object.Key) {
			u.stored[object.Key] = object
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	text, err := storage.ReadFile(ctx, u.To, cacheKey)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if json.Unmarshal(text, &u.checksumCache) != nil || u.checksumCache.Format != cacheFormat || u.checksumCache.Files == nil {
		u.checksumCache = checksumCache{cacheFormat, map[string]cacheEntry{}}
	}
	return inputs, nil
}

func (u *uploading) sendAll(ctx context.Context, inputs []dataset.Input) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(uploadsAtOnce)
	for _, input := range inputs {
		group.Go(func() error { return u.send(groupCtx, input) })
	}
	return group.Wait()
}

func (u *uploading) send(ctx context.Context, input dataset.Input) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	u.mu.Lock()
	entry, known := u.checksumCache.Files[input.Standard]
	u.mu.Unlock()
	if object := u.stored[input.Standard]; known && object.Token == entry.Token && (object.Size == input.Size || input.Pattern != "") {
		if sum, err := u.read(ctx, input, io.Discard); err == nil && sum == entry.SHA256 {
			u.skip(input.Size)
			return nil
		}
	}
	object, err := u.put(ctx, u.To, input.Standard, func(w io.Writer) (err error) {
		entry.SHA256, err = u.read(ctx, input, w)
		return err
	})
	if err != nil {
		return err
	}
	entry.Token = object.Token
	u.mu.Lock()
	defer u.mu.Unlock()
	u.checksumCache.Files[input.Standard] = entry
	return nil
}

// read copies an input to w, and returns its checksum.
func (u *uploading) read(ctx context.Context, input dataset.Input, w io.Writer) (string, error) {
	summed := checksum.NewWriter()
	err := input.Copy(io.MultiWriter(interruptible{ctx, w}, summed), u.From)
	sum := summed.Sum()
	if err == nil && sum.Size != input.Size && input.Pattern == "" { // a pack adds the files' names
		err = fmt.Errorf("%s changed during the upload: it had %d bytes, and then %d", input.Path, input.Size, sum.Size)
	}
	return sum.SHA256, err
}

// interruptible lets Ctrl-C end the copy of a large file.
type interruptible struct {
	ctx context.Context
	to  io.Writer
}

func (w interruptible) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.to.Write(p)
}

// leftovers returns the stored files that must go, and the other sequences that stay.
func (u *uploading) leftovers(ctx context.Context, inputs []dataset.Input) (stale, kept []string, err error) {
	wanted := map[string]bool{}
	for _, input := range inputs {
		sequence, _, _ := strings.Cut(input.Standard, "/")
		wanted[sequence], wanted[input.Standard] = true, true
	}
	var shared []string
	for _, key := range slices.Sorted(maps.Keys(u.stored)) {
		switch sequence, _, _ := strings.Cut(key, "/"); {
		case wanted[key]:
		case sequence == sharedDir:
			shared = append(shared, key)
		case wanted[sequence] || u.Prune:
			stale = append(stale, key)
		default:
			kept = append(kept, sequence)
		}
	}
	kept = slices.Compact(kept)
	if shared, err = u.unused(ctx, shared, kept); err != nil {
		return nil, nil, err
	}
	return append(stale, shared...), kept, nil
}

// unused returns the shared files that none of the sequences names.
func (u *uploading) unused(ctx context.Context, shared, sequences []string) ([]string, error) {
	for _, sequence := range sequences {
		key := sequence + "/" + linksFile
		if _, ok := u.stored[key]; !ok || len(shared) == 0 {
			continue
		}
		links, err := storage.ReadFile(ctx, u.To, key)
		if err != nil {
			return nil, err
		}
		shared = slices.DeleteFunc(shared, func(key string) bool { return strings.Contains(string(links), path.Base(key)) })
	}
	return shared, nil
}

func (u *uploading) saveCache(ctx context.Context, removed []string) error {
	if u.copied.Load() == 0 && len(removed) == 0 {
		return nil
	}
	for _, key := range removed {
		delete(u.checksumCache.Files, key)
	}
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), cacheTimeout)
		defer cancel()
	}
	_, err := u.To.Put(ctx, cacheKey, func(w io.Writer) error { return json.NewEncoder(w).Encode(u.checksumCache) })
	return err
}
