package storage

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"mime"
	"path"
	"time"

	"github.com/minio/minio-go/v7"
)

const (
	// S3 takes 10,000 parts of at least 5 MiB. Parts start small to bound memory, and double every
	// partsPerDoubling so that the largest object still fits.
	firstPartBytes   = 8 << 20
	partsPerDoubling = 1000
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
	var token string
	if err = write(u); err == nil {
		token, err = u.finish()
	}
	if err != nil {
		u.abandon()
		return Object{}, err
	}
	return Object{Key: key, Size: u.size, Modified: time.Now(), Token: token}, nil
}

// Create is always one request, because minio-go drops If-None-Match on multipart uploads.
func (s s3Store) Create(ctx context.Context, key string, data []byte) error {
	name, err := s.name(key)
	if err != nil {
		return err
	}
	options := putOptions(key)
	options.SetMatchETagExcept("*")
	_, err = s.putWhole(ctx, name, data, options)
	return s.explain(ctx, key, err)
}

func (s s3Store) putWhole(ctx context.Context, name string, data []byte, options minio.PutObjectOptions) (minio.UploadInfo, error) {
	ctx, cancel := context.WithTimeout(ctx, partTimeout)
	defer cancel()
	return s.client.PutObject(ctx, s.bucket, name, bytes.NewReader(data), int64(len(data)), "", payloadHash(data), options)
}

// putOptions turns chunked signing off: the payload's hash is signed instead, which every S3 server verifies.
func putOptions(key string) minio.PutObjectOptions {
	return minio.PutObjectOptions{DisableContentSha256: true, ContentType: mime.TypeByExtension(path.Ext(key))}
}

func payloadHash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// upload holds one part in memory. It becomes a multipart upload only when that part overflows.
type upload struct {
	ctx       context.Context
	store     s3Store
	key, name string

	id      string
	parts   []minio.CompletePart
	pending []byte
	size    int64
	err     error
}

func (u *upload) Write(p []byte) (int, error) {
	written := 0
	for u.err == nil && written < len(p) {
		room := firstPartBytes<<(len(u.parts)/partsPerDoubling) - len(u.pending)
		if room == 0 {
			u.err = u.store.explain(u.ctx, u.key, u.sendPart())
			continue
		}
		n := min(room, len(p)-written)
		u.pending = append(u.pending, p[written:written+n]...)
		written += n
	}
	u.size += int64(written)
	return written, u.err
}

func (u *upload) sendPart() (err error) {
	ctx, cancel := context.WithTimeout(u.ctx, partTimeout)
	defer cancel()
	client, bucket := u.store.client, u.store.bucket
	if u.id == "" {
		if u.id, err = client.NewMultipartUpload(ctx, bucket, u.name, putOptions(u.key)); err != nil {
			return err
		}
	}
	part, err := client.PutObjectPart(ctx, bucket, u.name, u.id, len(u.parts)+1,
		bytes.NewReader(u.pending), int64(len(u.pending)),
		minio.PutObjectPartOptions{Sha256Hex: payloadHash(u.pending), DisableContentSha256: true})
	if err != nil {
		return err
	}
	u.parts = append(u.parts, minio.CompletePart{PartNumber: part.PartNumber, ETag: part.ETag})
	u.pending = u.pending[:0]
	return nil
}

func (u *upload) finish() (token string, err error) {
	if u.err != nil {
		return "", u.err
	}
	var info minio.UploadInfo
	if u.id == "" {
		info, err = u.store.putWhole(u.ctx, u.name, u.pending, putOptions(u.key))
	} else if err = u.sendPart(); err == nil {
		info, err = u.store.client.CompleteMultipartUpload(u.ctx, u.store.bucket, u.name, u.id, u.parts, minio.PutObjectOptions{})
	}
	return info.ETag, u.store.explain(u.ctx, u.key, err)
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
