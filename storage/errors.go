package storage

import (
	"errors"
	"fmt"
	"strings"
)

var (
	// ErrUnavailable marks an outage: the same call may succeed later.
	ErrUnavailable = errors.New("the store is unavailable")
	// ErrRefused marks a fault that a person must mend, such as wrong credentials or a missing bucket.
	ErrRefused = errors.New("the store refused the request")
	// ErrFull marks a full disk or a quota that is used up. It also matches ErrRefused.
	ErrFull = failure(ErrRefused, "the store is full")
	// ErrChanged marks a file that was replaced, edited or removed while it was being read.
	// It also matches ErrUnavailable, since opening the file again may succeed.
	ErrChanged = failure(ErrUnavailable, "the file changed while it was being read")
)

// storeError wraps its kind and not its cause, for a cause such as io.ErrUnexpectedEOF would make a
// parser take a broken connection for a truncated file.
type storeError struct {
	kind    error
	message string
}

func (e *storeError) Error() string { return e.message }
func (e *storeError) Unwrap() error { return e.kind }

// failure makes a one-line error of the given kind; a proxy's error page may have many lines.
func failure(kind error, format string, args ...any) error {
	message := strings.NewReplacer("\r", "", "\n", " ").Replace(fmt.Sprintf(format, args...))
	return &storeError{kind, message}
}

func changed(name string) error {
	return failure(ErrChanged, "%s changed while it was being read", name)
}
