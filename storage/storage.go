// Package storage keeps datasets and jobs in a directory or an S3 bucket, behind one interface.
//
// A key is a slash-separated path inside the store; see [CheckKey]. Errors match, through [errors.Is],
// at most one of [fs.ErrNotExist], [fs.ErrExist], [fs.ErrInvalid], [ErrUnavailable] and [ErrRefused].
package storage

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"
)

// Object describes a stored file or, in the result of [Store.List], a folder.
type Object struct {
	Key      string
	Size     int64
	Modified time.Time
	// Token changes when the content does, and is the same from every method. It is not a checksum,
	// and means nothing in another store.
	Token string
	IsDir bool
}

// Store is a tree of objects. It is safe for concurrent use, also by several processes.
// Where a method takes a folder, "." is the whole store, and a folder that does not exist is empty.
type Store interface {
	// Stat describes one object. A folder is not an object.
	Stat(ctx context.Context, key string) (Object, error)

	// Get reads length bytes from offset, or up to the end if length is negative or reaches past it.
	// The offset must be 0 or lie inside the object. A transfer that is cut short fails with
	// ErrUnavailable, never with io.EOF or io.ErrUnexpectedEOF. One whose bytes prove not to be those
	// of the token fails with ErrChanged.
	Get(ctx context.Context, key string, offset, length int64) (io.ReadCloser, Object, error)

	// Put stores what write writes, in bounded memory; the writer is buffered. Readers see the old
	// object or the whole new one. If write fails, nothing changes and its error is returned.
	Put(ctx context.Context, key string, write func(io.Writer) error) (Object, error)

	// Create stores a small object unless the key is taken, which is fs.ErrExist.
	// Of several concurrent calls exactly one succeeds, also where S3 has no conditional put.
	// It takes up to seven requests. After ErrUnavailable the object may have been stored.
	Create(ctx context.Context, key string, data []byte) error

	// Delete removes an object. Removing an absent one is no error.
	Delete(ctx context.Context, key string) error

	// List returns the objects and folders directly in dir, sorted by key.
	List(ctx context.Context, dir string) ([]Object, error)

	// Walk visits every object below dir, in no stated order, and stops at visit's first error.
	Walk(ctx context.Context, dir string, visit func(Object) error) error

	// Sub returns the part of the store below dir.
	Sub(dir string) (Store, error)

	// String is the store's location in the form that Open takes. It holds no credentials.
	String() string
}

const s3Scheme = "s3://"

// Open opens "s3://bucket/prefix" or a directory, which the first write creates if need be.
// For S3 it makes one request, so that wrong credentials, a missing bucket and a dead server show at once.
//
// S3 is configured as the AWS tools are: AWS_ENDPOINT_URL, AWS_REGION, AWS_ACCESS_KEY_ID,
// AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN, AWS_CA_BUNDLE and AWS_PROFILE. The role of the instance
// or pod is asked for only with RFSTRACK_S3_IAM=true.
func Open(ctx context.Context, location string) (Store, error) {
	switch {
	case IsS3(location):
		return openS3(ctx, location)
	case location == "":
		return nil, failure(fs.ErrInvalid, "the store's location is empty: give a directory or s3://bucket/prefix")
	case strings.Contains(location, "://"):
		scheme, _, _ := strings.Cut(location, "://")
		return nil, failure(fs.ErrInvalid, "%s:// is not a kind of store: give a directory or s3://bucket/prefix", scheme)
	}
	return openDir(location)
}

// IsS3 reports whether Open takes location for a bucket.
func IsS3(location string) bool { return strings.HasPrefix(location, s3Scheme) }

// ReadFile returns a whole object, in one request unless the object changes meanwhile.
func ReadFile(ctx context.Context, s Store, key string) (data []byte, err error) {
	for range requestAttempts {
		if data, err = readOnce(ctx, s, key); !errors.Is(err, ErrChanged) {
			break
		}
	}
	return data, err
}

func readOnce(ctx context.Context, s Store, key string) ([]byte, error) {
	body, _, err := s.Get(ctx, key, 0, -1)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	return io.ReadAll(body)
}

// WriteFile stores data under key, as Put does.
func WriteFile(ctx context.Context, s Store, key string, data []byte) error {
	_, err := s.Put(ctx, key, writeAll(data))
	return err
}

func writeAll(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func sortByKey(objects []Object) {
	slices.SortFunc(objects, func(a, b Object) int { return strings.Compare(a.Key, b.Key) })
}

// timeToken is the change token of an object that has no ETag.
func timeToken(size int64, modified time.Time) string {
	return fmt.Sprintf("%d@%d", size, modified.UnixNano())
}
