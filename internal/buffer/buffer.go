// Package buffer sizes slices whose memory is reused from call to call, and has a list that grows a chunk at a time.
package buffer

// Resized returns s with length n and unspecified values.
func Resized[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return make([]T, n, n+n/4) // The spare room keeps slow growth from allocating each time.
}

// Extended returns s with length n. It keeps the values that s has, and any others are zero.
func Extended[T any](s []T, n int) []T {
	if n <= len(s) {
		return s[:n]
	}
	return append(s, make([]T, n-len(s))...)
}

// Zeroed returns s with n zero values.
func Zeroed[T any](s []T, n int) []T {
	s = Resized(s, n)
	clear(s)
	return s
}

// Filled returns s with n copies of value.
func Filled[T any](s []T, n int, value T) []T {
	s = Resized(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}
