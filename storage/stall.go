package storage

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"
)

// stallGuard breaks off a reply whose body delivers nothing for too long. net/http limits only the wait
// for the headers, and an activity's heartbeats would keep a stalled one alive for ever.
type stallGuard struct {
	next  http.RoundTripper
	limit time.Duration
}

func (g stallGuard) RoundTrip(request *http.Request) (*http.Response, error) {
	ctx, abort := context.WithCancel(request.Context())
	response, err := g.next.RoundTrip(request.WithContext(ctx))
	if err != nil {
		abort()
		return nil, err
	}
	response.Body = guardedBody{response.Body, g.limit, abort}
	return response, nil
}

type guardedBody struct {
	body  io.ReadCloser
	limit time.Duration
	abort context.CancelFunc
}

// Read times only the wait for the server, so a slow consumer is never cut off.
func (b guardedBody) Read(p []byte) (int, error) {
	watchdog := time.AfterFunc(b.limit, b.abort)
	n, err := b.body.Read(p)
	if !watchdog.Stop() {
		err = fmt.Errorf("the reply stalled for %v", b.limit)
	}
	return n, err
}

func (b guardedBody) Close() error {
	defer b.abort()
	return b.body.Close()
}
