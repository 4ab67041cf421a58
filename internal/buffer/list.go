package buffer

// ChunkLength is the number of values that a long List allocates at once.
const ChunkLength = 1 << 10

// List grows a chunk at a time, and so never needs the two or more times its size that a slice does. The zero value is empty.
type List[T any] struct {
	chunks       [][]T
	length, room int32
}

// Len is the number of values.
func (l *List[T]) Len() int32 { return l.length }

// Reset empties the list, and keeps its memory.
func (l *List[T]) Reset() { l.length = 0 }

// Add appends a value.
func (l *List[T]) Add(value T) {
	if l.length == l.room {
		l.grow()
	}
	*l.At(l.length) = value
	l.length++
}

// grow doubles the first chunk until it is whole, since a file may make many thousands of short lists.
func (l *List[T]) grow() {
	switch {
	case l.room == 0:
		l.chunks, l.room = [][]T{make([]T, 1)}, 1
	case l.room < ChunkLength:
		first := make([]T, 2*l.room)
		copy(first, l.chunks[0])
		l.chunks[0], l.room = first, 2*l.room
	default:
		l.chunks, l.room = append(l.chunks, make([]T, ChunkLength)), l.room+ChunkLength
	}
}

// At returns the place of a value that has been added. The next Add may move the values of a list shorter than a chunk.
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
