package table

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/spool"
)

// PageBytes is how much of a list is written or read at once.
const PageBytes = 16 << 10

// HeldBytes is the most that the lists of one table hold before they move to a temporary file. It is a variable for the tests.
var HeldBytes = 8 << 20

// Store is the temporary file that the lists of one table share. Nil is an empty one.
type Store struct {
	// Held is set by the caller. file is nil until the lists have grown by more than so many bytes.
	Held  int
	file  *spool.Spool
	grown int
	// keepsPages is set if nothing more leaves the memory.
	keepsPages bool
	err        atomic.Pointer[input.ReadError]
}

// KeepPages makes the lists keep what they read, for readers that jump about. It must come before they are shared.
func (s *Store) KeepPages() { s.keepsPages = true }

// Err is the first failure to read the file. The lists gave zeros in its place, so whatever was concluded from them is void.
func (s *Store) Err() error {
	if s != nil && s.err.Load() != nil {
		return s.err.Load()
	}
	return nil
}

// Close removes the file. That of a store which is never closed goes when the store is collected.
func (s *Store) Close() {
	if s != nil && s.file != nil {
		_ = s.file.Close() // it is only a temporary file
	}
}

// write returns where the page is. A spool that cannot write its file keeps the bytes in memory, so nothing is lost.
func (s *Store) write(page []byte) int64 {
	if s.file == nil {
		s.file = &spool.Spool{}
		runtime.AddCleanup(s, func(file *spool.Spool) { _ = file.Close() }, s.file)
	}
	offset := s.file.Size()
	if _, err := s.file.Write(page); err != nil {
		s.KeepPages()
	}
	return offset
}

func (s *Store) read(page []byte, offset int64) {
	if _, err := s.file.ReadAt(page, offset); err != nil {
		clear(page)
		s.err.CompareAndSwap(nil, &input.ReadError{Name: "a temporary file", Err: err})
	}
	runtime.KeepAlive(s)
}

// Plain is a value without pointers, whose bytes can go to a file.
type Plain interface {
	~byte | ~int32 | ~int64 | ~float32 | ~float64 | ~[2]int32
}

// List is a long slice that is mostly in its store's file, and is fast to go through in order.
// It is filled by one goroutine, and may then be read by many.
type List[T Plain] struct {
	// Store is set by the caller before the first value.
	Store *Store
	// The first values are in pages, and the others in tail, of which the store has counted so many pages.
	pages   []page[T]
	tail    []T
	counted int

	mu sync.Mutex
	// cached has the pages that are in memory, the oldest first.
	cached []int
}

type page[T any] struct {
	offset int64
	// values is nil unless the page is in memory. That memory is never reused, as a reader may still have it.
	values atomic.Pointer[[]T]
}

func pageLength[T Plain]() int {
	var value T
	return PageBytes / int(unsafe.Sizeof(value))
}

func (l *List[T]) filed() int { return len(l.pages) * pageLength[T]() }

// Len is the number of values.
func (l *List[T]) Len() int { return l.filed() + len(l.tail) }

// Reset empties the list, and makes room for so many values, as far as it will hold them.
func (l *List[T]) Reset(store *Store, values int) {
	l.Store, l.pages, l.cached, l.counted = store, nil, nil, 0
	l.tail = buffer.Resized(l.tail, min(values, (store.Held/PageBytes+2)*pageLength[T]()))[:0]
}

// Append adds values at the end.
func (l *List[T]) Append(values ...T) {
	if len(l.tail) >= (l.counted+1)*pageLength[T]() || len(l.tail)+len(values) > cap(l.tail) {
		l.makeRoom(len(values))
	}
	l.tail = append(l.tail, values...)
}

// makeRoom moves the tail's whole pages to the file, once the store's lists have outgrown the memory.
func (l *List[T]) makeRoom(values int) {
	s, length := l.Store, pageLength[T]()
	whole := len(l.tail) / length
	s.grown, l.counted = s.grown+(whole-l.counted)*PageBytes, whole
	if s.grown > s.Held && !s.keepsPages {
		for i := range whole {
			l.pages = append(l.pages, page[T]{offset: s.write(BytesOf(l.tail[i*length : (i+1)*length]))})
		}
		if l.tail, l.counted = slices.Delete(l.tail, 0, whole*length), 0; whole > 2 {
			l.tail = slices.Clone(l.tail)
		}
	}
	if len(l.tail)+values > cap(l.tail) {
		l.tail = slices.Grow(l.tail, max(values, len(l.tail)))
	}
}

// Set stores a value, and puts filler in any places between the end and i.
func (l *List[T]) Set(i int, value, filler T) {
	switch filed := l.filed(); {
	case i >= filed+len(l.tail):
		for l.Len() < i {
			l.Append(filler)
		}
		l.Append(value)
	case i >= filed:
		l.tail[i-filed] = value
	default:
		l.Store.KeepPages() // as the file has the old value
		l.page(i / pageLength[T]())[i%pageLength[T]()] = value
	}
}

// Get returns a value, or filler beyond the end.
func (l *List[T]) Get(i int, filler T) T {
	length := uint(pageLength[T]())
	if p := uint(i) / length; p < uint(len(l.pages)) {
		if values := l.pages[p].values.Load(); values != nil { // spares a call
			return (*values)[uint(i)%length]
		}
		return l.page(int(p))[uint(i)%length]
	} else if at := i - l.filed(); at < len(l.tail) {
		return l.tail[at]
	}
	return filler
}

// Range returns count values from first on, which must not be changed. Unless the list has them in one piece, they are copied to *room.
func (l *List[T]) Range(first, count int, room *[]T) []T {
	filed, length := l.filed(), pageLength[T]()
	if first >= filed {
		return l.tail[first-filed:][:count]
	} else if first%length+count <= length {
		return l.page(first / length)[first%length:][:count]
	}
	*room = buffer.Resized(*room, count)
	for rest := *room; len(rest) > 0; {
		i, skipped := first/length, first%length
		n := min(len(rest), length-skipped)
		switch {
		case first >= filed:
			n = copy(rest, l.tail)
		case l.Store.keepsPages:
			copy(rest, l.page(i)[skipped:])
		default:
			l.Store.read(BytesOf(rest[:n]), l.pages[i].offset+int64(skipped*(PageBytes/length)))
		}
		first, rest = first+n, rest[n:]
	}
	return *room
}

func (l *List[T]) page(i int) []T {
	if values := l.pages[i].values.Load(); values != nil {
		return *values
	}
	values := make([]T, pageLength[T]())
	l.Store.read(BytesOf(values), l.pages[i].offset)
	l.pages[i].values.Store(&values)
	l.mu.Lock()
	defer l.mu.Unlock()
	// A reader that loses its page to another reads it again, so a few serve any number of readers.
	const mostCached = 4
	if l.cached = append(l.cached, i); len(l.cached) > mostCached && !l.Store.keepsPages {
		l.pages[l.cached[0]].values.Store(nil)
		l.cached = slices.Delete(l.cached, 0, 1)
	}
	return values
}

// Ragged is a [List] of slices of any length.
type Ragged[T Plain] struct {
	values List[T]
	ends   List[int64]
}

// Len is the number of slices.
func (r *Ragged[T]) Len() int { return r.ends.Len() }

// Put stores the slice i, which must be beyond the end. Any between are empty.
func (r *Ragged[T]) Put(store *Store, i int, values []T) {
	r.values.Store, r.ends.Store = store, store
	start := int64(r.values.Len())
	r.values.Append(values...)
	r.ends.Set(i, start+int64(len(values)), start)
}

func (r *Ragged[T]) span(i int) (first, count int) {
	if i >= r.Len() {
		return 0, 0
	} else if i > 0 {
		first = int(r.ends.Get(i-1, 0))
	}
	count = int(r.ends.Get(i, 0)) - first
	if r.ends.Store.err.Load() != nil {
		return 0, 0
	}
	return first, count
}

// Length is that of the slice i, which is 0 beyond the end.
func (r *Ragged[T]) Length(i int) int {
	_, count := r.span(i)
	return count
}

// Get returns the slice i, which must not be changed.
func (r *Ragged[T]) Get(i int) []T {
	var room []T
	first, count := r.span(i)
	return r.values.Range(first, count, &room)
}
