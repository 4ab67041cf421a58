package plural

import "testing"

func TestCount(t *testing.T) {
	for one, many := range map[string]string{
		"frame":         "frames",
		"class":         "classes",
		"scored box":    "scored boxes",
		"line of words": "lines of words",
		"embedding is":  "embeddings are",
	} {
		for n, want := range []string{"0 " + many, "1 " + one, "2 " + many} {
			if got := Count(n, one); got != want {
				t.Errorf("Count(%d, %q) = %q, want %q", n, one, got, want)
			}
		}
	}
}
