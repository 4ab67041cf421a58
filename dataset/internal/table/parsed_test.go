package table

import (
	"path/filepath"
	"testing"
)

func TestLongTableReadsAlikeFromItsFileAndWithoutOne(t *testing.T) {
	const rows, columns = 20_000, 8
	defer func(was int) { heldNumbers = was }(heldNumbers)
	heldNumbers = 6000 * columns
	writable := t.TempDir()
	for dir, wantFiled := range map[string]int{writable: 18_000, filepath.Join(writable, "absent"): 6000} {
		t.Setenv("TMPDIR", dir)
		t.Setenv("TMP", dir)
		parsed, row := NewMemory(), make([]float64, columns)
		parsed.Reserve(rows, columns, true, false)
		for i := range rows {
			for k := range row {
				row[k] = float64(i*columns+k) + 0.5
			}
			parsed.Append(row, i+1)
		}
		if parsed.filed != wantFiled {
			t.Errorf("%d rows left the table's memory, want %d", parsed.filed, wantFiled)
		}
		parsed.KeepValues()
		var b Block
		// A block that has shown the table's own memory is filled again, which must not overwrite that.
		for _, first := range []int{18_500, 0, 5500, 17_500, 18_000, 19_000} {
			if err := parsed.Read(first, 1000, &b); err != nil || len(b.Leading) != 1000*columns {
				t.Fatalf("from row %d: %d numbers, %v", first, len(b.Leading), err)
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
