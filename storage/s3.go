package storage

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http/httptrace"
	"path"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/s3utils"
)

// Opening a store gives up soon on an address that takes no connection, but waits for a server that is only busy.
const connectTimeout, answerTimeout = 6 * time.Second, 20 * time.Second

type s3Store struct {
	s3Clients
	bucket string
	prefix string // empty, or ends in a slash
}

func openS3(ctx context.Context, location string) (Store, error) {
	bucket, prefix, _ := strings.Cut(strings.TrimPrefix(location, s3Scheme), "/")
	if strings.Contains(location[len(s3Scheme):], ":") && strings.Contains(location, "@") {
		return nil, failure(fs.ErrInvalid, "an s3:// location takes no credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
	}
	if s3utils.CheckValidBucketName(bucket) != nil || strings.Contains(bucket, ":") {
		return nil, failure(fs.ErrInvalid,
			"%q is not a bucket's name: write s3://bucket/prefix, and give the server in AWS_ENDPOINT_URL", bucket)
	}
	s := s3Store{bucket: bucket}
	var err error
	if prefix = strings.TrimRight(prefix, "/"); prefix != "" {
		if s.prefix, err = s.folder(prefix); err != nil {
			return nil, err
		}
	}
	if s.s3Clients, err = newS3Clients(); err != nil {
		return nil, err
	}
	if err := s.probe(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

// probe lists, because the reply to HEAD has no body and so cannot tell a missing bucket from a missing key.
func (s s3Store) probe(ctx context.Context) error {
	started := time.Now()
	brief, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	unconnected := time.AfterFunc(connectTimeout, cancel)
	defer unconnected.Stop()
	brief = httptrace.WithClientTrace(brief, &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { unconnected.Stop() }})
	var err error
	for first := range s.client.ListObjectsIter(brief, s.bucket, minio.ListObjectsOptions{Prefix: s.prefix, MaxKeys: 1}) {
		err = first.Err
		break
	}
	if brief.Err() != nil {
		err = fmt.Errorf("no answer within %v", time.Since(started).Round(time.Second))
	}
	return s.explain(ctx, ".", err)
}

func (s s3Store) String() string        { return s.url(".") }
func (s s3Store) url(key string) string { return s3Scheme + path.Join(s.bucket, s.prefix, key) }
func (s s3Store) host() string          { return s.client.EndpointURL().Host }

func (s s3Store) Sub(dir string) (Store, error) {
	prefix, err := s.folder(dir)
	if err != nil {
		return nil, err
	}
	s.prefix = prefix
	return s, nil
}

func (s s3Store) folder(dir string) (string, error) {
	if dir == "." {
		return s.prefix, nil
	}
	name, err := s.name(dir)
	return name + "/", err
}

func (s s3Store) name(key string) (string, error) {
	if err := CheckKey(key); err != nil {
		return "", err
	}
	return s.prefix + key, CheckKey(s.prefix + key)
}

func (s s3Store) Stat(ctx context.Context, key string) (Object, error) {
	name, err := s.name(key)
	if err != nil {
		return Object{}, err
	}
	info, err := s.client.StatObject(ctx, s.bucket, name, minio.StatObjectOptions{})
	if err != nil {
		return Object{}, s.explain(ctx, key, err)
	}
	return s3Object(key, info), nil
}

func (s s3Store) Delete(ctx context.Context, key string) error {
	name, err := s.name(key)
	if err != nil {
		return err
	}
	return s.deleteName(ctx, name)
}

func (s s3Store) deleteName(ctx context.Context, name string) error {
	err := s.explain(ctx, strings.TrimPrefix(name, s.prefix), s.client.RemoveObject(ctx, s.bucket, name, minio.RemoveObjectOptions{}))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func (s s3Store) List(ctx context.Context, dir string) ([]Object, error) {
	var objects []Object
	err := s.list(ctx, dir, false, func(object Object) error {
		objects = append(objects, object)
		return nil
	})
	if err != nil {
		return nil, err
	}
	sortByKey(objects)
	return objects, nil
}

func (s s3Store) Walk(ctx context.Context, dir string, visit func(Object) error) error {
	return s.list(ctx, dir, true, visit)
}

// list leaves out folder markers, claims, and keys such as "a/../b" that another program may have stored.
func (s s3Store) list(ctx context.Context, dir string, recursive bool, visit func(Object) error) error {
	prefix, err := s.folder(dir)
	if err != nil {
		return err
	}
	return s.listRaw(ctx, dir, minio.ListObjectsOptions{Prefix: prefix, Recursive: recursive}, func(info minio.ObjectInfo) error {
		key, isDir := strings.CutSuffix(strings.TrimPrefix(info.Key, s.prefix), "/")
		switch {
		case info.Key == prefix, isDir && recursive, CheckKey(key) != nil, strings.HasPrefix(path.Base(key), draftPrefix):
			return nil
		case isDir:
			return visit(Object{Key: key, IsDir: true})
		}
		return visit(s3Object(key, info))
	})
}

// listRaw visits all that the bucket has under a prefix. Its errors name key.
func (s s3Store) listRaw(ctx context.Context, key string, options minio.ListObjectsOptions, visit func(minio.ObjectInfo) error) error {
	options.FetchOwner = new(false)
	for info := range s.client.ListObjectsIter(ctx, s.bucket, options) {
		if info.Err != nil {
			return s.explain(ctx, key, info.Err)
		}
		if !strings.HasPrefix(info.Key, options.Prefix) {
			continue
		}
		if err := visit(info); err != nil {
			return err
		}
	}
	return ctx.Err() // a cancelled listing ends as if it were complete
}

func s3Object(key string, info minio.ObjectInfo) Object {
	// Listings give milliseconds, and headers only seconds.
	object := Object{Key: key, Size: info.Size, Modified: info.LastModified.Truncate(time.Second).UTC(), Token: etagToken(info.ETag)}
	if object.Token == "" { // a file put straight into a gateway's directory
		object.Token = timeToken(object.Size, object.Modified)
	}
	return object
}

// etagToken drops the mark of a weak ETag, which a proxy may add to a header but not to a listing.
func etagToken(etag string) string { return strings.Trim(strings.TrimPrefix(etag, "W/"), `"`) }
