package buffer

import "testing"

func TestListCrossesChunksAndForgetsOnReset(t *testing.T) {
	var l List[int32]
	const n = 2*ChunkLength + 1
	for i := range int32(n) {
		l.Add(i + 1)
	}
	if l.Len() != n || *l.At(ChunkLength) != ChunkLength+1 || l.Get(n-1) != n || l.Get(n) != 0 {
		t.Errorf("%d values, of which the last is %d", l.Len(), l.Get(n-1))
	}
	l.Reset()
	l.Set(ChunkLength, 7)
	if l.Len() != ChunkLength+1 || l.Get(3) != 0 || l.Get(ChunkLength) != 7 || len(l.chunks) != 3 {
		t.Errorf("after a reset: %d values in %d chunks, and the fourth is %d", l.Len(), len(l.chunks), l.Get(3))
	}
}

func TestShortListTakesLittleMemory(t *testing.T) {
	var l List[int32]
	for i := range int32(5) {
		l.Add(i + 1)
	}
	for i := range l.Len() {
		if l.Get(i) != i+1 {
			t.Errorf("value %d is %d", i, l.Get(i))
		}
	}
	if room := cap(l.chunks[0]); room != 8 {
		t.Errorf("5 values take room for %d", room)
	}
}
