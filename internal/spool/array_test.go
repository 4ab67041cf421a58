package spool

import (
	"path/filepath"
	"slices"
	"testing"
)

func TestValuesComeBackWithOrWithoutAFile(t *testing.T) {
	type value struct {
		n    int64
		half float32
	}
	for folder, filed := range map[string]bool{t.TempDir(): true, filepath.Join(t.TempDir(), "absent"): false} {
		t.Setenv("TMPDIR", folder)
		var array Array[value]
		var want []value
		for n := range memory / 4 {
			want = append(want, value{int64(n), float32(n) / 2})
			array.Append(want[n:])
		}
		if got := array.Read(3, array.Len(), nil); !slices.Equal(got, want[3:]) || array.At(7) != want[7] || array.Err() != nil {
			t.Errorf("filed %v: other values, or the error %v", filed, array.Err())
		}
		if (array.spool.filed > 0) != filed {
			t.Errorf("filed %v: %d bytes are in the file", filed, array.spool.filed)
		}
		if array.At(array.Len()) != (value{}) || array.Err() == nil {
			t.Error("reading past the end is no error")
		}
		array.Close()
	}
}
