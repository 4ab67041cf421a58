package table

import (
	"errors"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
)

func holdOnly(t *testing.T, bytes int) {
	was := HeldBytes
	t.Cleanup(func() { HeldBytes = was })
	HeldBytes = bytes
}

func TestLongTableReadsAlikeFromItsFileAndWithoutOne(t *testing.T) {
	const rows, columns = 20_000, 7
	holdOnly(t, 4*PageBytes)
	writable := t.TempDir()
	for dir, isWritable := range map[string]bool{writable: true, filepath.Join(writable, "absent"): false} {
		t.Setenv("TMPDIR", dir)
		t.Setenv("TMP", dir)
		parsed, row := NewMemory(), make([]float64, columns)
		parsed.Reserve(rows, columns, true, isWritable)
		for i := range rows {
			for k := range row {
				row[k] = float64(i*columns+k) + 0.5
			}
			parsed.Append(row, 2*i+1)
		}
		if held := 8 * len(parsed.leading.tail); (held < 2*PageBytes) != isWritable {
			t.Errorf("in %s, %d bytes are held", dir, held)
		}
		parsed.KeepValues()
		var b Block
		// A block that has shown the table's own memory is filled again, which must not overwrite that.
		for _, span := range [][2]int{{19_999, 1}, {0, 1000}, {5500, 3}, {19_000, 1000}, {5500, 1000}, {5500, 3}, {19_999, 1}} {
			first, count := span[0], span[1]
			if err := parsed.Read(first, count, &b); err != nil || len(b.Leading) != count*columns || parsed.Place(first) != input.Line(2*first+1) {
				t.Fatalf("from row %d on %s: %d numbers, %v", first, parsed.Place(first), len(b.Leading), err)
			}
			for i, got := range b.Leading {
				if want := float64(first*columns+i) + 0.5; got != want || b.Values[i] != float32(want) {
					t.Fatalf("from row %d, number %d is %v and %v", first, i, got, b.Values[i])
				}
			}
		}
		parsed.Release()
	}
}

// counting returns a list of 0, 1, 2, … that is mostly in its file.
func counting(t *testing.T, length int) *List[int64] {
	l := &List[int64]{Store: &Store{}}
	t.Cleanup(l.Store.Close)
	for i := range length {
		l.Append(int64(i))
	}
	return l
}

func TestListServesSeveralReadersFromAFewPages(t *testing.T) {
	const length = 100_000
	l := counting(t, length)
	var readers sync.WaitGroup
	for reader := range 8 {
		readers.Go(func() {
			for k := range length {
				if i := (k + reader*length/8) % length; l.Get(i, -1) != int64(i) {
					t.Errorf("value %d is %d", i, l.Get(i, -1))
					return
				}
			}
		})
	}
	readers.Wait()
	held := 0
	for i := range l.pages {
		if l.pages[i].values.Load() != nil {
			held++
		}
	}
	if held > 4 || len(l.pages) < 40 {
		t.Errorf("%d of %d pages are in memory", held, len(l.pages))
	}
}

func TestListKeepsAChangeToAPageInItsFile(t *testing.T) {
	const length = 50_000
	l := counting(t, length)
	l.Set(5, -5, 0)
	l.Set(length+1, 7, -1)
	for i := range length {
		l.Get(i, 0)
	}
	var room []int64
	if all := l.Range(0, l.Len(), &room); l.Get(5, 0) != -5 || all[5] != -5 || !slices.Equal(all[length-1:], []int64{length - 1, -1, 7}) {
		t.Errorf("got %v … %v", all[:8], all[length-1:])
	}
}

func TestListTellsOfAFileThatCannotBeRead(t *testing.T) {
	l := counting(t, 50_000)
	if l.Get(0, 0); l.Store.Err() != nil {
		t.Fatal(l.Store.Err())
	}
	l.Store.Close()
	l.Get(10_000, 0)
	if _, ok := errors.AsType[*input.ReadError](l.Store.Err()); !ok {
		t.Errorf("got %v", l.Store.Err())
	}
}
