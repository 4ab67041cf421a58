// Package jsonwrite writes a JSON document piece by piece, in the bytes that an indenting json.Encoder
// gives to the whole. That encoder would hold the document in memory.
package jsonwrite

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"iter"
	"strings"

	"github.com/rfstrack/rfstrack/internal/spool"
)

const indent = "  "

// Kind is that of a container.
type Kind string

// The kinds, as they are written when empty.
const (
	Object Kind = "{}"
	Array  Kind = "[]"
)

// Container is an object or an array that is being written.
type Container struct {
	w     io.Writer
	kind  Kind
	depth int
	items int
	// err is the document's first error. It is shared with the containers within.
	err *error
}

// Document writes an object, to which fill adds the members.
func Document(w io.Writer, fill func(*Container)) error {
	buffered := bufio.NewWriterSize(w, 64<<10)
	document := &Container{w: buffered, kind: Object, err: new(error)}
	fill(document)
	document.close()
	document.write("\n")
	if *document.err != nil {
		return *document.err
	}
	return buffered.Flush()
}

// Fail makes the document fail, unless err is nil.
func (c *Container) Fail(err error) { *c.err = cmp.Or(*c.err, err) }

// Failed reports whether the document has failed, so that adding more is of no use.
func (c *Container) Failed() bool { return *c.err != nil }

// Add adds an item. An array ignores the key.
func (c *Container) Add(key string, value any) {
	c.begin(key)
	c.encode(value)
}

// AddFields adds the members that a struct has in JSON.
func (c *Container) AddFields(value any) {
	data, err := json.Marshal(value)
	c.Fail(err)
	decoder := json.NewDecoder(bytes.NewReader(data))
	_, err = decoder.Token()
	for c.Fail(err); !c.Failed() && decoder.More(); {
		key, err := decoder.Token()
		var member json.RawMessage
		if c.Fail(cmp.Or(err, decoder.Decode(&member))); !c.Failed() {
			c.Add(key.(string), member)
		}
	}
}

// AddDocument adds the indented document that write writes.
func (c *Container) AddDocument(key string, write func(io.Writer) error) {
	c.begin(key)
	c.Fail(write(&indenter{w: c.w, newline: "\n" + strings.Repeat(indent, c.depth+1)}))
}

// Nest adds an object or array, to which fill adds the items.
func (c *Container) Nest(key string, kind Kind, fill func(*Container)) {
	c.begin(key)
	inner := &Container{w: c.w, kind: kind, depth: c.depth + 1, err: c.err}
	fill(inner)
	inner.close()
}

// AddAll adds an array of items to c.
func AddAll[T any](c *Container, key string, items iter.Seq[T]) {
	c.Nest(key, Array, func(array *Container) {
		for item := range items {
			if array.Add("", item); array.Failed() {
				return
			}
		}
	})
}

func (c *Container) write(s string) {
	_, err := io.WriteString(c.w, s)
	c.Fail(err)
}

func (c *Container) encode(value any) {
	encoded, err := json.MarshalIndent(value, strings.Repeat(indent, c.depth+1), indent)
	c.Fail(err)
	_, err = c.w.Write(encoded)
	c.Fail(err)
}

func (c *Container) begin(key string) {
	before := ","
	if c.items++; c.items == 1 {
		before = string(c.kind[:1])
	}
	c.write(before + "\n" + strings.Repeat(indent, c.depth+1))
	if c.kind == Object {
		c.encode(key)
		c.write(": ")
	}
}

func (c *Container) close() {
	if c.items == 0 {
		c.write(string(c.kind))
	} else {
		c.write("\n" + strings.Repeat(indent, c.depth) + string(c.kind[1:]))
	}
}

// Deferred is a member that is filled before its turn, so that one pass can fill several.
type Deferred struct {
	Container
	spool spool.Spool
}

// Defer starts a member for Attach.
func (c *Container) Defer(kind Kind) *Deferred {
	d := &Deferred{}
	d.Container = Container{w: &d.spool, kind: kind, depth: c.depth + 1, err: c.err}
	return d
}

// Attach adds a deferred member, and releases it.
func (c *Container) Attach(key string, d *Deferred) {
	d.close()
	c.begin(key)
	_, err := io.Copy(c.w, d.spool.Reader())
	c.Fail(cmp.Or(err, d.spool.Close()))
}

// AttachUnlessEmpty is Attach for a member that is left out if it has no items.
func (c *Container) AttachUnlessEmpty(key string, d *Deferred) {
	if d.items > 0 {
		c.Attach(key, d)
	}
}

// indenter writes each line break only once more text follows, and so drops the last.
type indenter struct {
	w       io.Writer
	newline string
	due     bool
}

func (i *indenter) Write(p []byte) (int, error) {
	for line := range bytes.Lines(p) {
		if i.due {
			if _, err := io.WriteString(i.w, i.newline); err != nil {
				return 0, err
			}
		}
		line, i.due = bytes.CutSuffix(line, []byte("\n"))
		if _, err := i.w.Write(line); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}
