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
