package storage

import (
	"bytes"
	"context"
	"crypto/md5"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"io"
	"mime"
	"path"
	"time"

	"github.com/minio/minio-go/v7"
)

const (
	// S3 takes 10,000 parts. They are small to bound memory, and equal because R2 demands it. Only after
	// equalParts, which is 62.5 GiB, do they double every partsPerDoubling, so that 1 TiB still fits.
	firstPartBytes   = 8 << 20
	equalParts       = 8000
	partsPerDoubling = 250
	maxParts         = 10000
	// partTimeout ends a request whose peer has stopped reading.
	partTimeout  = 15 * time.Minute
	abortTimeout = 5 * time.Second
)

func (s s3Store) Put(ctx context.Context, key string, write func(io.Writer) error) (Object, error) {
	name, err := s.name(key)
	if err != nil {
		return Object{}, err
	}
	u := &upload{ctx: ctx, store: s, key: key, name: name}
	var etag string
	if err = write(u); err == nil {
		etag, err = u.finish()
	}
	if err != nil {
		u.abandon()
		return Object{}, err
	}
	if etag == "" { // the token is then made of the server's time
		return s.Stat(ctx, key)
	}
	return Object{Key: key, Size: u.size, Modified: time.Now(), Token: etagToken(etag)}, nil
}

func (s s3Store) putWhole(ctx context.Context, client *minio.Core, name string, data []byte, options minio.PutObjectOptions) (etag string, err error) {
	ctx, cancel := context.WithTimeout(ctx, partTimeout)
	defer cancel()
	info, err := client.PutObject(ctx, s.bucket, name, bytes.NewReader(data), int64(len(data)), contentMD5(data), payloadHash(data), options)
	return info.ETag, err
}

// writerField is the metadata by which a writer whose reply was lost tells its own object from another's.
const writerField = "Rfstrack-Writer"

// markedOptions returns options for one write, and the random mark that its object will bear.
func markedOptions(key string) (options minio.PutObjectOptions, mark string) {
	options, mark = putOptions(key), rand.Text()
	options.UserMetadata = map[string]string{writerField: mark}
	return options, mark
}

// hasMark reports whether the object has the mark, and gives its ETag.
func (s s3Store) hasMark(ctx context.Context, key, mark string) (etag string, own bool, err error) {
	info, err := s.client.StatObject(ctx, s.bucket, s.prefix+key, minio.StatObjectOptions{})
	return info.ETag, err == nil && info.UserMetadata[writerField] == mark, s.explain(ctx, key, err)
}

// putOptions turns chunked signing off: the payload's hash is signed instead, which every S3 server verifies.
func putOptions(key string) minio.PutObjectOptions {
	return minio.PutObjectOptions{DisableContentSha256: true, ContentType: mime.TypeByExtension(path.Ext(key))}
}

func payloadHash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// contentMD5 is the checksum that a bucket with Object Lock demands of every put and part.
func contentMD5(data []byte) string {
	sum := md5.Sum(data)
	return base64.StdEncoding.EncodeToString(sum[:])
}

// partBytes is the size of the part that follows so many others.
func partBytes(before int) int64 {
	if before < equalParts {
		return firstPartBytes
	}
	return firstPartBytes << (1 + (before-equalParts)/partsPerDoubling)
}

// upload holds one part in memory. It becomes a multipart upload only when that part overflows.
type upload struct {
	ctx       context.Context
	store     s3Store
	key, name string

	id, mark string
	parts    []minio.CompletePart
	pending  []byte
	size     int64
	err      error
}

func (u *upload) Write(p []byte) (int, error) {
	written := 0
	for u.err == nil && written < len(p) {
		room := partBytes(len(u.parts)) - int64(len(u.pending))
		if room == 0 {
			u.err = u.store.explain(u.ctx, u.key, u.sendPart())
			continue
		}
		n := int(min(room, int64(len(p)-written)))
		u.pending = append(u.pending, p[written:written+n]...)
		written += n
	}
	u.size += int64(written)
	return written, u.err
}

func (u *upload) sendPart() (err error) {
	if len(u.parts) == maxParts {
		return failure(ErrRefused, "%s cannot be stored: it is larger than 1 TiB", u.store.url(u.key))
	}
	ctx, cancel := context.WithTimeout(u.ctx, partTimeout)
	defer cancel()
	client, bucket := u.store.client, u.store.bucket
	if u.id == "" {
		var options minio.PutObjectOptions
		options, u.mark = markedOptions(u.key)
		if u.id, err = client.NewMultipartUpload(ctx, bucket, u.name, options); err != nil {
			return err
		}
	}
	part, err := client.PutObjectPart(ctx, bucket, u.name, u.id, len(u.parts)+1,
		bytes.NewReader(u.pending), int64(len(u.pending)),
		minio.PutObjectPartOptions{Md5Base64: contentMD5(u.pending), Sha256Hex: payloadHash(u.pending), DisableContentSha256: true})
	if err != nil {
		return err
	}
	u.parts = append(u.parts, minio.CompletePart{PartNumber: part.PartNumber, ETag: part.ETag})
	u.pending = u.pending[:0]
	return nil
}

func (u *upload) finish() (etag string, err error) {
	if u.err != nil {
		return "", u.err
	}
	if u.id == "" {
		etag, err = u.store.putWhole(u.ctx, u.store.client, u.name, u.pending, putOptions(u.key))
	} else if err = u.sendPart(); err == nil {
		etag, err = u.complete()
	}
	return etag, u.store.explain(u.ctx, u.key, err)
}

// complete looks at the object after a failure, since a repeat of a request whose reply was lost finds no upload.
func (u *upload) complete() (etag string, err error) {
	info, err := u.store.client.CompleteMultipartUpload(u.ctx, u.store.bucket, u.name, u.id, u.parts, minio.PutObjectOptions{})
	if err != nil {
		if etag, own, _ := u.store.hasMark(u.ctx, u.key, u.mark); own {
			return etag, nil
		}
	}
	return info.ETag, err
}

// abandon frees the parts, which are invisible but paid for. If it fails, a lifecycle rule must.
func (u *upload) abandon() {
	if u.id == "" {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(u.ctx), abortTimeout)
	defer cancel()
	_ = u.store.client.AbortMultipartUpload(ctx, u.store.bucket, u.name, u.id)
}
