package report

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"os"
	"strings"
)

// formatVersion is the version of every JSON document written here.
const formatVersion = 1

const indent = "  "

// container writes a JSON object or array piece by piece, in the bytes that an indenting json.Encoder gives to the whole.
type container struct {
	w        io.Writer
	brackets string
	depth    int
	items    int
	// err is the document's first error. It is shared with the containers within.
	err *error
}

const object, array = "{}", "[]"

// writeDocument writes an object, to which fill adds the members.
func writeDocument(w io.Writer, fill func(*container)) error {
	buffered := bufio.NewWriterSize(w, 64<<10)
	document := &container{w: buffered, brackets: object, err: new(error)}
	fill(document)
	document.close()
	document.write("\n")
	if *document.err != nil {
		return *document.err
	}
	return buffered.Flush()
}

// marshal returns the whole of a document, for a json.Marshaler.
func marshal(write func(io.Writer) error) ([]byte, error) {
	var document bytes.Buffer
	err := write(&document)
	return document.Bytes(), err
}

func (c *container) fail(err error) { *c.err = cmp.Or(*c.err, err) }

func (c *container) failed() bool { return *c.err != nil }

func (c *container) write(s string) {
	_, err := io.WriteString(c.w, s)
	c.fail(err)
}

func (c *container) encode(value any) {
	encoded, err := json.MarshalIndent(value, strings.Repeat(indent, c.depth+1), indent)
	c.fail(err)
	_, err = c.w.Write(encoded)
	c.fail(err)
}

// begin starts an item. An array ignores the key.
func (c *container) begin(key string) {
	before := ","
	if c.items++; c.items == 1 {
		before = c.brackets[:1]
	}
	c.write(before + "\n" + strings.Repeat(indent, c.depth+1))
	if c.brackets == object {
		c.encode(key)
		c.write(": ")
	}
}

func (c *container) add(key string, value any) {
	c.begin(key)
	c.encode(value)
}

// nest adds an object or array, to which fill adds the items.
func (c *container) nest(key, brackets string, fill func(*container)) {
	c.begin(key)
	inner := &container{w: c.w, brackets: brackets, depth: c.depth + 1, err: c.err}
	fill(inner)
	inner.close()
}

func (c *container) close() {
	if c.items == 0 {
		c.write(c.brackets)
	} else {
		c.write("\n" + strings.Repeat(indent, c.depth) + c.brackets[1:])
	}
}

// deferred is a member that is filled before its turn, so that one pass can fill several.
type deferred struct {
	container
	spool
}

func (c *container) deferred(brackets string) *deferred {
	d := &deferred{}
	d.container = container{w: &d.spool, brackets: brackets, depth: c.depth + 1, err: c.err}
	return d
}

// attach adds a deferred member, and releases it.
func (c *container) attach(key string, d *deferred) {
	d.close()
	c.begin(key)
	c.fail(d.drain(c.w))
}

func (c *container) attachUnlessEmpty(key string, d *deferred) {
	if d.items > 0 {
		c.attach(key, d)
	}
}

// spoolMemory is how much a spool holds before it turns to a temporary file.
const spoolMemory = 256 << 10

// spool keeps bytes until they are drained.
type spool struct {
	recent bytes.Buffer
	file   *os.File
}

func (s *spool) Write(p []byte) (n int, err error) {
	if s.recent.Len()+len(p) > spoolMemory {
		if s.file == nil {
			if s.file, err = os.CreateTemp("", "rfstrack-summary-"); err != nil {
				return 0, err
			}
			_ = os.Remove(s.file.Name()) // so that a crash leaves nothing; where an open file cannot go, drain removes it
		}
		if _, err := s.recent.WriteTo(s.file); err != nil {
			return 0, err
		}
	}
	return s.recent.Write(p)
}

func (s *spool) drain(w io.Writer) (err error) {
	if s.file != nil {
		defer os.Remove(s.file.Name())
		defer s.file.Close()
		if _, err = s.file.Seek(0, io.SeekStart); err == nil {
			_, err = io.Copy(w, s.file)
		}
	}
	_, rest := s.recent.WriteTo(w)
	return errors.Join(err, rest)
}
