package offline

// chunkLength is the number of values that a list allocates at once.
const chunkLength = 1 << 10

// list grows without copying, and so never needs the two or more times its size that a slice does. The zero value is empty.
type list[T any] struct {
	chunks []*[chunkLength]T
	length int32
}

func (l *list[T]) add(value T) {
	if l.length%chunkLength == 0 {
		l.chunks = append(l.chunks, new([chunkLength]T))
	}
	*l.at(l.length) = value
	l.length++
}

func (l *list[T]) at(i int32) *T { return &l.chunks[i/chunkLength][i%chunkLength] }

// set first adds zero values up to i.
func (l *list[T]) set(i int32, value T) {
	for l.length <= i {
		l.add(*new(T))
	}
	*l.at(i) = value
}

// get returns the zero value beyond the end.
func (l *list[T]) get(i int32) (value T) {
	if i < l.length {
		value = *l.at(i)
	}
	return value
}
