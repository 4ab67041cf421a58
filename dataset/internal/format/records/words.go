package records

import (
	"bytes"
	"hash/maphash"
	"math"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
)

// heldWords is how many words of a column stay in memory. It is a variable for the tests.
var heldWords = 4096

// filedBit marks the cell of a word that is not held.
const filedBit = 1 << 40

// words has the text of a sheet's cells. The first few of each column, such as the classes, are held, and have one cell each.
// The others, such as times and the names of images, are stored for each run of rows, so two cells may have the same text.
type words struct {
	held  []string
	cells map[string]cell
	filed table.Ragged[byte]
}

// recentWords is what a column remembers of its words.
type recentWords struct {
	held int
	// last is the latest, and lastCell is its cell.
	last     []byte
	lastCell cell
}

func (r *recentWords) repeats(word []byte) bool {
	return r.lastCell.isWord() && bytes.Equal(word, r.last)
}

func (c cell) isFiled() bool { return c.isWord() && c.word()&filedBit != 0 }

func wordAt(index int) cell { return cell(math.Float64frombits(nanBits + uint64(index) + 1)) }

// wordCell returns the cell for a word in a column.
func (s *sheet) wordCell(c *column, word []byte) cell {
	const heldOverhead, filedOverhead = 80, 8
	w, recent := &s.words, &c.recent
	word = word[:min(len(word), maxWordBytes)]
	found, isHeld := w.cells[string(word)]
	switch {
	case isHeld:
	case recent.repeats(word):
		found = recent.lastCell
	case recent.held < heldWords && s.take(int64(heldOverhead+len(word))):
		text := string(word)
		found = wordAt(len(w.held))
		w.held, w.cells[text] = append(w.held, text), found
		recent.held++
	case s.take(int64(filedOverhead + len(word))):
		found = wordAt(filedBit + w.filed.Len())
		w.filed.Put(s.store, w.filed.Len(), word)
	default:
		return empty
	}
	recent.last, recent.lastCell = append(recent.last[:0], word...), found
	return found
}

// text returns a cell as the user wrote it, or nearly.
func (s *sheet) text(c cell) string {
	switch {
	case c.isNumber():
		return input.Show(float64(c))
	case c.isFiled():
		return string(s.words.filed.Get(c.word() - filedBit))
	case c.isWord():
		return s.words.held[c.word()]
	}
	return ""
}

// same reports whether two cells have the same number or word, or are both empty.
func (s *sheet) same(a, b cell) bool {
	return a.bits() == b.bits() || a.isWord() && b.isWord() && (a.isFiled() || b.isFiled()) && s.text(a) == s.text(b)
}

// hashOf is equal for the cells of one column that are the same, unless another column came to hold their word.
func (s *sheet) hashOf(c cell) uint64 {
	if c.isFiled() {
		return maphash.Bytes(keySeed, s.words.filed.Get(c.word()-filedBit))
	}
	return c.bits()
}
