package inputs

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"
	"sync/atomic"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/storage"
)

// ErrChanged marks an input that is no longer what the plan saw.
var ErrChanged = errors.New("changed after the job was planned, and a job never mixes two versions of its inputs")

// Version is a sequence's files as the plan saw them.
type Version struct {
	// FS is for reading them. What comes of that counts only if Check passes afterwards.
	FS fs.FS

	sequence *job.Sequence
	// mismatch is the key of an object that came with another token.
	mismatch atomic.Pointer[string]
}

// Version returns the planned version of a sequence. On S3, neither it nor Check adds a request.
func (s Source) Version(ctx context.Context, sequence *job.Sequence) *Version {
	v := &Version{sequence: sequence}
	switch {
	case s.Local != nil:
		v.FS = s.Local.FS
	case storage.IsS3(s.Store.String()):
		planned := map[string]storage.Object{}
		for i, input := range sequence.Inputs() {
			if token := v.token(i); input.Pattern == "" && token != unreadable {
				planned[input.Path] = storage.Object{Key: input.Path, Size: input.Size, Token: token}
			}
		}
		v.FS = storage.FS(ctx, &plannedStore{Store: s.Store, planned: planned, version: v})
	default:
		v.FS = storage.FS(ctx, s.Store)
	}
	return v
}

func (v *Version) token(input int) string {
	if input < len(v.sequence.Tokens) {
		return v.sequence.Tokens[input]
	}
	return unreadable
}

// Check returns ErrChanged if the files are not the planned ones, and otherwise the error that reading them gave, if any.
func (v *Version) Check(ctx context.Context, reading error) error {
	if errors.Is(reading, ErrChanged) {
		return reading
	}
	if key := v.mismatch.Load(); key != nil {
		return fmt.Errorf("its input %s %w", *key, ErrChanged)
	}
	if IsOutage(ctx, reading) && !errors.Is(reading, storage.ErrChanged) || job.IsRefusal(reading) {
		return reading
	}
	for i, input := range v.sequence.Inputs() {
		token, err := tokenOf(ctx, v.FS, input.File)
		if err != nil {
			return err
		}
		if token != v.token(i) && v.token(i) != unreadable {
			return fmt.Errorf("its input %s %w", cmp.Or(input.Origin, input.Path), ErrChanged)
		}
	}
	if errors.Is(reading, storage.ErrChanged) {
		return fmt.Errorf("one of its inputs %w", ErrChanged)
	}
	return reading
}

// plannedStore describes some objects without a request, and gives their content only if it is the described one.
type plannedStore struct {
	storage.Store
	planned map[string]storage.Object
	version *Version
	// small has the content of the small objects that have been read, since a task reads some, such as seqinfo.ini, twice.
	small sync.Map
}

const smallBytes = 64 << 10

func (s *plannedStore) Stat(ctx context.Context, key string) (storage.Object, error) {
	if object, ok := s.planned[key]; ok {
		return object, nil
	}
	return s.Store.Stat(ctx, key)
}

func (s *plannedStore) Get(ctx context.Context, key string, offset, length int64) (io.ReadCloser, storage.Object, error) {
	object, ok := s.planned[key]
	if !ok || object.Size > smallBytes || offset > 0 || length >= 0 && length < object.Size {
		return s.getPlanned(ctx, key, offset, length)
	}
	if content, ok := s.small.Load(key); ok {
		return io.NopCloser(bytes.NewReader(content.([]byte))), object, nil
	}
	body, object, err := s.getPlanned(ctx, key, offset, length)
	if err != nil {
		return nil, object, err
	}
	defer body.Close()
	content, err := io.ReadAll(body)
	if err != nil {
		return nil, object, err
	}
	s.small.Store(key, content)
	return io.NopCloser(bytes.NewReader(content)), object, nil
}

func (s *plannedStore) getPlanned(ctx context.Context, key string, offset, length int64) (io.ReadCloser, storage.Object, error) {
	body, object, err := s.Store.Get(ctx, key, offset, length)
	planned, ok := s.planned[key]
	if !ok || err == nil && object.Token == planned.Token || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return body, object, err
	}
	if body != nil {
		body.Close()
	}
	s.version.mismatch.Store(&key)
	return nil, storage.Object{}, storage.ErrChanged
}
