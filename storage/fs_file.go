package storage

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"slices"
	"sync"
)

const (
	// A window grows while reading goes straight on, so a scan takes few requests and a jump fetches little.
	minWindowBytes = 256 << 10
	maxWindowBytes = 8 << 20
	windowGrowth   = 4
	// maxWindows lets that many readers, such as the arrays of one .npz, each go through its own part.
	maxWindows = 4
)

// remoteFile reads an object through ranged requests. It keeps no connection open between them, so a
// slow consumer cannot run into a server's idle time-out.
type remoteFile struct {
	*io.SectionReader
	object Object
}

func (f remoteFile) Stat() (fs.FileInfo, error) { return objectInfo{f.object}, nil }
func (f remoteFile) Close() error               { return nil }

type window struct {
	start int64
	data  []byte
}

func (w window) end() int64 { return w.start + int64(len(w.data)) }

type windowReader struct {
	ctx    context.Context
	store  Store
	object Object

	mu      sync.Mutex
	windows []window // the least recently used first
}

// fetchStart describes an object by the request that also brings its first window.
func (r *windowReader) fetchStart(key string) (Object, error) {
	body, object, err := r.store.Get(r.ctx, key, 0, minWindowBytes)
	if err != nil {
		return Object{}, err
	}
	defer body.Close()
	data := make([]byte, min(minWindowBytes, object.Size))
	n, err := io.ReadFull(body, data)
	if errors.Is(err, ErrChanged) { // after any other error, ReadAt fetches what is missing
		return Object{}, err
	}
	r.windows = []window{{0, data[:n]}}
	return object, nil
}

// ReadAt relies on the SectionReader to keep p inside the object.
func (r *windowReader) ReadAt(p []byte, offset int64) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	n := 0
	for n < len(p) {
		at := offset + int64(n)
		w, err := r.takeWindow(at, len(p)-n)
		if err != nil {
			return n, err
		}
		n += copy(p[n:], w.data[at-w.start:])
		r.windows = append(r.windows, w)
	}
	return n, nil
}

// takeWindow removes from the list, or fetches, a window that holds the byte at offset.
func (r *windowReader) takeWindow(offset int64, wanted int) (window, error) {
	take := func(i int) window {
		w := r.windows[i]
		r.windows = slices.Delete(r.windows, i, i+1)
		return w
	}
	if i := slices.IndexFunc(r.windows, func(w window) bool { return w.start <= offset && offset < w.end() }); i >= 0 {
		return take(i), nil
	}
	size := max(minWindowBytes, wanted)
	var buffer []byte
	if i := slices.IndexFunc(r.windows, func(w window) bool { return w.end() == offset }); i >= 0 {
		buffer = take(i).data
		size = max(size, windowGrowth*len(buffer))
	} else if len(r.windows) == maxWindows {
		buffer = take(0).data
	}
	size = int(min(int64(min(size, maxWindowBytes)), r.object.Size-offset))
	w := window{offset, slices.Grow(buffer[:0], size)[:size]}
	return w, r.fill(w)
}

// fill resumes a transfer that was cut short, a few times.
func (r *windowReader) fill(w window) error {
	done := 0
	for attempt := 1; ; attempt++ {
		body, object, err := r.store.Get(r.ctx, r.object.Key, w.start+int64(done), int64(len(w.data)-done))
		if errors.Is(err, fs.ErrNotExist) {
			return changed(r.name())
		}
		if err != nil {
			return err
		}
		if object.Token != r.object.Token || object.Size != r.object.Size {
			body.Close()
			return changed(r.name())
		}
		n, err := io.ReadFull(body, w.data[done:])
		body.Close()
		done += n
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = failure(ErrUnavailable, "%s: the server sent less than was asked for", r.name())
		}
		if !errors.Is(err, ErrUnavailable) || errors.Is(err, ErrChanged) || attempt == requestAttempts {
			return err
		}
	}
}

func (r *windowReader) name() string { return r.store.String() + "/" + r.object.Key }
