package buffer

import (
	"slices"
	"testing"
)

func TestOldValuesDoNotShowThrough(t *testing.T) {
	used := []int{1, 2, 3}
	if got := Zeroed(used[:1], 3); !slices.Equal(got, []int{0, 0, 0}) || &got[0] != &used[0] {
		t.Errorf("Zeroed gave %v, or other memory", got)
	}
	if got := Filled(used, 5, 7); !slices.Equal(got, []int{7, 7, 7, 7, 7}) {
		t.Errorf("Filled gave %v", got)
	}
}
