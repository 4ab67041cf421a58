package jsonwrite

import (
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"
)

func TestPiecesGiveTheBytesOfTheWhole(t *testing.T) {
	type head struct {
		Z string         `json:"z"`
		A map[string]int `json:"a"`
	}
	whole := struct {
		head
		List  []head         `json:"list"`
		None  []int          `json:"none"`
		Late  map[string]int `json:"late"`
		Inner head           `json:"inner"`
	}{head{"two\nlines", map[string]int{"x": 1}}, []head{{Z: "<"}, {}}, []int{}, map[string]int{"k": 2}, head{A: map[string]int{"y": 3}}}
	encode := func(w io.Writer, value any) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	}

	var got, want strings.Builder
	err := Document(&got, func(c *Container) {
		late, empty := c.Defer(Object), c.Defer(Array)
		late.Add("k", 2)
		c.AddFields(whole.head)
		c.Nest("list", Array, func(c *Container) {
			for _, item := range whole.List {
				c.Add("", item)
			}
		})
		c.Nest("none", Array, func(*Container) {})
		c.AttachUnlessEmpty("empty", empty)
		c.AttachUnlessEmpty("late", late)
		c.AddDocument("inner", func(w io.Writer) error { return encode(w, whole.Inner) })
	})
	if err = errors.Join(err, encode(&want, whole)); err != nil || got.String() != want.String() {
		t.Errorf("got\n%s\nwant\n%s\nerror %v", &got, &want, err)
	}
}

func TestAnErrorWithinFailsTheDocument(t *testing.T) {
	err := Document(io.Discard, func(c *Container) {
		c.Nest("list", Array, func(c *Container) { c.Fail(io.ErrNoProgress) })
	})
	if !errors.Is(err, io.ErrNoProgress) {
		t.Errorf("error %v", err)
	}
}
