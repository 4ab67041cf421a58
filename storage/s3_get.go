package storage

import (
	"context"
	"crypto/md5"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"strconv"
	"strings"

	"github.com/minio/minio-go/v7"
)

func (s s3Store) Get(ctx context.Context, key string, offset, length int64) (io.ReadCloser, Object, error) {
	name, err := s.name(key)
	if err != nil {
		return nil, Object{}, err
	}
	if length == 0 { // HTTP has no empty range
		object, err := s.Stat(ctx, key)
		return io.NopCloser(strings.NewReader("")), object, err
	}
	var options minio.GetObjectOptions
	if length > 0 {
		options.Set("Range", fmt.Sprintf("bytes=%d-%d", offset, offset+length-1))
	} else if offset > 0 {
		options.Set("Range", fmt.Sprintf("bytes=%d-", offset))
	}
	body, info, header, err := s.client.GetObject(ctx, s.bucket, name, options)
	if err != nil {
		if offset == 0 && length > 0 && minio.ToErrorResponse(err).Code == "InvalidRange" {
			return s.Get(ctx, key, 0, -1) // no range fits an empty object
		}
		return nil, Object{}, s.explain(ctx, key, err)
	}
	reader := &download{ReadCloser: body, ctx: ctx, store: s, left: info.Size}
	if _, total, ranged := strings.Cut(header.Get("Content-Range"), "/"); ranged {
		info.Size, err = strconv.ParseInt(total, 10, 64)
	} else if offset > 0 || length > 0 && length < info.Size {
		err = errors.New("the server ignored the byte range")
	}
	if err != nil {
		reader.Close()
		return nil, Object{}, failure(ErrRefused, "%s: %v", s.url(key), err)
	}
	reader.object = s3Object(key, info)
	if strings.EqualFold(header.Get("Server"), "versitygw") && info.ETag != "" && offset+reader.left == info.Size {
		reader.unconfirmed = md5.New()
	}
	return reader, reader.object, nil
}

// download is the body of a GET, whose early end is an outage.
type download struct {
	io.ReadCloser
	ctx    context.Context
	store  s3Store
	object Object
	left   int64
	// unconfirmed, if not nil, sums the bytes of a reply whose token is to be confirmed at its end.
	unconfirmed hash.Hash
}

func (d *download) Read(p []byte) (int, error) {
	n, err := d.ReadCloser.Read(p)
	d.left -= int64(n)
	if d.unconfirmed != nil {
		d.unconfirmed.Write(p[:n])
		if d.left <= 0 {
			if err := d.confirm(); err != nil {
				return 0, err // with n, io.ReadFull would drop the error
			}
		}
	}
	switch {
	case err == nil:
		return n, nil
	case errors.Is(err, io.EOF) && d.left <= 0:
		return n, io.EOF
	case d.ctx.Err() != nil:
		return n, d.ctx.Err()
	}
	return n, failure(ErrUnavailable, "%s: the download was cut short: %v", d.store.url(d.object.Key), err)
}

// confirm makes up for versitygw, which reads the ETag before it opens the file, and so can send new bytes with the
// old ETag. A whole small object has its MD5 as its ETag; any other costs a request. Only a reply that reaches the
// object's end is confirmed, since after any other a reader's next request shows the new ETag.
func (d *download) confirm() error {
	if hex.EncodeToString(d.unconfirmed.Sum(nil)) != d.object.Token {
		now, err := d.store.Stat(d.ctx, d.object.Key)
		if errors.Is(err, fs.ErrNotExist) || err == nil && now.Token != d.object.Token {
			return changed(d.store.url(d.object.Key))
		}
		if err != nil {
			return err
		}
	}
	d.unconfirmed = nil
	return nil
}
