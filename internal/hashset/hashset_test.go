package hashset

import (
	"strconv"
	"testing"
)

func TestSetHasWhatWasAdded(t *testing.T) {
	var s Set
	for i := 0; i < 200; i += 2 {
		s.Add(strconv.Itoa(i))
	}
	for i := range 300 {
		if got, want := s.Has(strconv.Itoa(i)), i%2 == 0 && i < 200; got != want {
			t.Errorf("Has(%d) is %v", i, got)
		}
	}
}
