package buffer

// ChunkLength is the number of values that a List allocates at once.
const ChunkLength = 1 << 10

// List grows without copying, and so never needs the two or more times its size that a slice does. The zero value is empty.
type List[T any] struct {
	chunks []*[ChunkLength]T
	length int32
}

// Len is the number of values.
func (l *List[T]) Len() int32 { return l.length }

// Reset empties the list, and keeps its memory.
func (l *List[T]) Reset() { l.length = 0 }

// Add appends a value.
func (l *List[T]) Add(value T) {
	if int(l.length) == len(l.chunks)*ChunkLength {
		l.chunks = append(l.chunks, new([ChunkLength]T))
	}
	*l.At(l.length) = value
	l.length++
}

// At returns the place of a value that has been added.
func (l *List[T]) At(i int32) *T { return &l.chunks[uint32(i)/ChunkLength][uint32(i)%ChunkLength] }

// Set first adds zero values up to i.
func (l *List[T]) Set(i int32, value T) {
	for l.length <= i {
		l.Add(*new(T))
	}
	*l.At(i) = value
}

// Get returns the zero value beyond the end.
func (l *List[T]) Get(i int32) (value T) {
	if i < l.length {
		value = *l.At(i)
	}
	return value
}
