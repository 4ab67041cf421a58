package records

import (
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
)

// classes says which class each row has.
type classes struct {
	// numbers is nil if there are only words, which are then numbered from 1 in the order of names.
	numbers, words *column
	byWord         map[uint64]int
	names          []string
	labels         map[int]string
}

func (k *classes) exist() bool { return k.numbers != nil || k.words != nil }

func (s *sheet) chooseClasses() (k classes, err error) {
	var numeric, worded []*column
	for _, c := range s.candidates(class, className) {
		switch {
		case c.rank == byPosition && !s.mayBeClass(c):
		case c.meaning == className && c.isNumeric() && c.rank != named:
		case c.meaning == class && c.isNumeric():
			if c.varies || c.first != table.NoClass {
				numeric = append(numeric, c)
			}
		case c.rank == named || !format.IsImageFile(s.text(c.first)):
			worded = append(worded, c)
		}
	}
	if i := slices.IndexFunc(worded, func(c *column) bool { return c.rank == named && c.meaning == class }); i >= 0 {
		numeric, worded = nil, worded[i:i+1]
	}
	if k.numbers, err = s.best(class, numeric); err != nil {
		return k, err
	}
	if k.words, err = s.best(class, worded); k.numbers != nil {
		k.labels = s.labelsOf(k.numbers, k.words)
		if k.labels == nil {
			k.words = nil
		}
		return k, nil
	}
	if k.words != nil {
		s.numberWords(&k)
	}
	return k, err
}

// mayBeClass reports whether the eighth column of MOTChallenge's rows holds classes, and not world coordinates.
func (s *sheet) mayBeClass(c *column) bool {
	for row := range s.rows {
		class := float64(c.at(row))
		if !validate.IsWhole(class) || class < table.NoClass || class >= table.LargestClass || s.worldZ.at(row).isNumber() && s.worldZ.at(row) != -1 {
			return false
		}
	}
	return true
}

// labelsOf returns the word for each number, or nil if some number has two.
func (s *sheet) labelsOf(numbers, words *column) map[int]string {
	if words == nil {
		return nil
	}
	labels := map[int]string{}
	for row := range s.rows {
		number, word := numbers.at(row), words.at(row)
		if !word.isWord() || !(number >= 0 && number < table.LargestClass) {
			continue
		}
		if known, ok := labels[int(number)]; !ok {
			labels[int(number)] = s.text(word)
		} else if known != s.text(word) {
			return nil
		}
	}
	return labels
}

func (s *sheet) numberWords(k *classes) {
	texts := map[uint64]string{}
	for row := range s.rows {
		if c := k.words.at(row); !c.isEmpty() && texts[c.bits()] == "" {
			texts[c.bits()] = strings.ToValidUTF8(s.text(c), "?")
			k.names = append(k.names, texts[c.bits()])
		}
	}
	byFolded := func(a, b string) int { return strings.Compare(strings.ToLower(a), strings.ToLower(b)) }
	slices.SortStableFunc(k.names, byFolded)
	k.names, k.byWord = slices.CompactFunc(k.names, func(a, b string) bool { return byFolded(a, b) == 0 }), map[uint64]int{}
	for bits, name := range texts {
		at, _ := slices.BinarySearchFunc(k.names, name, byFolded)
		k.byWord[bits] = at + 1
	}
}

// of returns a row's class. It is NoClass for an empty cell.
func (k *classes) of(row int) float64 {
	if c := k.numbers.at(row); c.isNumber() {
		return float64(c)
	} else if class := k.byWord[k.words.at(row).bits()]; class > 0 {
		return float64(class)
	}
	return table.NoClass
}
