package spool

import (
	"fmt"
	"unsafe"

	"github.com/rfstrack/rfstrack/internal/buffer"
)

// Array is a spool of values, which must hold no pointers. The zero value is empty.
type Array[T any] struct {
	spool Spool
	err   error
}

// bytesOf spares the encoding, as only this process reads the bytes back.
func bytesOf[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*sizeOf[T]())
}

func sizeOf[T any]() int { return int(unsafe.Sizeof(*new(T))) }

// Append adds values. They stay in memory if no temporary file can be written.
func (a *Array[T]) Append(values []T) { a.spool.Append(bytesOf(values)) }

// Len is the number of values.
func (a *Array[T]) Len() int { return int(a.spool.Size()) / sizeOf[T]() }

// Read returns the values from one place until another, in the memory of into if they fit. A failure gives zero values; see Err.
func (a *Array[T]) Read(from, until int, into []T) []T {
	if into = buffer.Resized(into, max(0, until-from)); len(into) == 0 {
		return into
	}
	if _, err := a.spool.ReadAt(bytesOf(into), int64(from)*int64(sizeOf[T]())); err != nil {
		clear(into)
		a.err = fmt.Errorf("cannot read a temporary file: %w", err)
	}
	return into
}

// At reads one value.
func (a *Array[T]) At(i int) T { return a.Read(i, i+1, make([]T, 1))[0] }

// Err returns the latest failure to read.
func (a *Array[T]) Err() error { return a.err }

// Close empties the array, and removes its file.
func (a *Array[T]) Close() { _ = a.spool.Close() }
