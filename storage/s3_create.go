package storage

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	mathrand "math/rand/v2"
	"net/http"
	"path"
	"strconv"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
)

const (
	// The holder of a claim must be done within minLease, plus a second for every slowBytesPerSecond.
	// Others heed the claim for twice as long, and then take its holder for dead.
	minLease           = 15 * time.Second
	slowBytesPerSecond = 50 << 10
	// maxContention ends the wait for other creators.
	maxContention = 2 * time.Minute
	// The pause before another try is random. Its limit starts at firstPause, and doubles up to maxPause.
	firstPause = 200 * time.Millisecond
	maxPause   = 2 * time.Second
)

var (
	errContended     = errors.New("another creator is at work")
	errUnconditional = errors.New("the store has no conditional put")
)

// Create relies on If-None-Match only where it has just seen it work, for Google Cloud Storage ignores the header
// and Backblaze B2 rejects it. Google's own header cannot be sent in a request with AWS's signature.
//
// On such stores creators take turns. Each puts a claim beside the key, and then lists the claims. Of two that overlap
// at least one sees the other's, so only one at a time finds itself alone. It looks at the key once more, and writes.
func (s s3Store) Create(ctx context.Context, key string, data []byte) error {
	if _, err := s.name(key); err != nil {
		return err
	}
	c := &creation{store: s, key: key, data: data, lease: minLease + time.Duration(len(data)/slowBytesPerSecond)*time.Second}
	c.options, c.mark = markedOptions(key)
	for round, start := 0, time.Now(); ; round++ {
		if taken, err := c.look(ctx); taken || err != nil {
			return err
		}
		if err := c.claimAndWrite(ctx); !errors.Is(err, errContended) {
			return err
		}
		if time.Since(start) > maxContention {
			return failure(ErrUnavailable, "%s: other writes have kept it from being created for %v", s.url(key), maxContention)
		}
		pause(ctx, round)
	}
}

// creation is one call of Create.
type creation struct {
	store     s3Store
	key, mark string
	data      []byte
	options   minio.PutObjectOptions
	lease     time.Duration
	// unsettled is set if a put without a condition got no answer, and so may still take effect.
	unsettled bool
}

// look reports whether the key is taken, with fs.ErrExist unless this call took it.
func (c *creation) look(ctx context.Context) (taken bool, err error) {
	switch _, own, err := c.store.hasMark(ctx, c.key, c.mark); {
	case errors.Is(err, fs.ErrNotExist):
		return false, nil
	case err != nil || own:
		return own, err
	}
	return true, failure(fs.ErrExist, "%s exists already", c.store.url(c.key))
}

func (c *creation) claimAndWrite(ctx context.Context) error {
	claim := fmt.Sprintf("%s%d-%s", c.claimPrefix(), c.lease/time.Second, rand.Text())
	leased, cancel := context.WithTimeout(ctx, c.lease)
	defer cancel()
	defer func() {
		if !c.unsettled {
			c.withdraw(ctx, claim)
		}
	}()
	err := c.putClaim(ctx, claim)
	if err == nil {
		err = c.write(ctx, true)
	}
	if !errors.Is(err, errUnconditional) {
		return err
	}
	err = c.writeIfAlone(leased, claim)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return failure(ErrUnavailable, "%s: S3 at %s did not answer within %v", c.store.url(c.key), c.store.host(), c.lease)
	}
	return err
}

// claimPrefix starts the name of every claim on the key. The lease in seconds and a random word follow.
func (c *creation) claimPrefix() string {
	dir, base := path.Split(c.store.prefix + c.key)
	sum := sha256.Sum256([]byte(base))
	return fmt.Sprintf("%s%s%x-", dir, draftPrefix, sum[:6])
}

// putClaim puts the claim twice, and returns errUnconditional if If-None-Match does not stop the second.
func (c *creation) putClaim(ctx context.Context, claim string) error {
	s, options := c.store, putOptions(claim)
	_, err := s.putWhole(ctx, s.client, claim, nil, options)
	if err == nil {
		options.SetMatchETagExcept("*")
		if _, err = s.putWhole(ctx, s.client, claim, nil, options); err == nil || rejectsCondition(err) {
			return errUnconditional
		}
	}
	switch minio.ToErrorResponse(err).StatusCode {
	case http.StatusPreconditionFailed:
		return nil
	case http.StatusConflict:
		return errContended
	}
	return s.explain(ctx, c.key, err)
}

func rejectsCondition(err error) bool {
	reply := minio.ToErrorResponse(err)
	return reply.StatusCode == http.StatusNotImplemented || reply.Code == minio.NotImplemented || reply.Code == minio.InvalidArgument
}

// withdraw deletes a claim. If that fails, the claim runs out.
func (c *creation) withdraw(ctx context.Context, claim string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), abortTimeout)
	defer cancel()
	_ = c.store.client.RemoveObject(ctx, c.store.bucket, claim, minio.RemoveObjectOptions{})
}

func (c *creation) writeIfAlone(ctx context.Context, claim string) error {
	s, prefix := c.store, c.claimPrefix()
	now := time.Now() // the server's clock replaces this one
	var others []minio.ObjectInfo
	err := s.listRaw(ctx, c.key, minio.ListObjectsOptions{Prefix: prefix}, func(info minio.ObjectInfo) error {
		if info.Key == claim {
			now = info.LastModified
		} else {
			others = append(others, info)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, other := range others {
		lease, _, _ := strings.Cut(strings.TrimPrefix(other.Key, prefix), "-")
		if seconds, _ := strconv.Atoi(lease); now.Sub(other.LastModified) <= 2*time.Duration(seconds)*time.Second {
			return errContended
		}
		c.withdraw(ctx, other.Key)
	}
	if taken, err := c.look(ctx); taken || err != nil {
		return err
	}
	return c.write(ctx, false)
}

// write looks at the key after every failure: the reply may have been lost, or a conflict won by another.
// It makes one request each time, because minio-go drops If-None-Match on multipart uploads.
func (c *creation) write(ctx context.Context, conditional bool) error {
	s, options := c.store, c.options
	if conditional {
		options.SetMatchETagExcept("*")
	}
	for attempt := range createAttempts {
		_, err := s.putWhole(ctx, s.once, s.prefix+c.key, c.data, options)
		if conditional && rejectsCondition(err) {
			return errUnconditional
		}
		status := minio.ToErrorResponse(err).StatusCode
		c.unsettled = !conditional && err != nil && (status == 0 || c.unsettled)
		conflict := status == http.StatusConflict || status == http.StatusPreconditionFailed
		if err = s.explain(ctx, c.key, err); !conflict && !errors.Is(err, ErrUnavailable) {
			return err
		}
		pause(ctx, attempt)
		if taken, err := c.look(ctx); taken || err != nil {
			c.unsettled = c.unsettled && !taken
			return err
		}
		if !conflict && attempt+1 >= requestAttempts {
			return err
		}
	}
	return failure(ErrUnavailable, "%s: S3 at %s keeps answering that another write conflicts", s.url(c.key), s.host())
}

func pause(ctx context.Context, tries int) {
	select {
	case <-time.After(mathrand.N(min(maxPause, firstPause<<min(tries, 10)))):
	case <-ctx.Done():
	}
}
