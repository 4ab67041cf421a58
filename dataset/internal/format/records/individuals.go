package records

import (
	"fmt"
	"regexp"
	"sort"
	"strings"
)

// wholeFloat matches a whole number as pandas writes it in a column with gaps.
var wholeFloat = regexp.MustCompile(`^(-?(?:0|[1-9]\d*))[.,]0+$`)

// nameOf returns the name of a row's individual, or "". As with ids, -1 is none.
func (p *part) nameOf(row int) string {
	name := p.text(p.individuals.column.at(row))
	if strings.HasSuffix(name, "0") {
		name = wholeFloat.ReplaceAllString(name, "$1")
	}
	if name == "-1" {
		return ""
	}
	return strings.ToValidUTF8(name, "?")
}

func (p *part) checkName(row int) error {
	c := p.nameProbabilities.column
	if p.individuals.column == nil || p.nameOf(row) == "" {
		return nil
	} else if value := c.at(row); !value.isEmpty() && !(value >= 0 && value <= 1) {
		return fmt.Errorf("the column %q is %.40q; expected the probability that the name is right, from 0 to 1", c.name, p.text(value))
	}
	return p.checkWord(p.individuals.column, row)
}

// nameAt is Name of format.Detections. A name with the probability 0 says nothing.
func (p *part) nameAt(position int) (name string, probability float64, err error) {
	row := sort.Search(p.rows, func(row int) bool { return p.gaps.Position(row) >= position })
	name, value := p.nameOf(row), p.nameProbabilities.column.at(row)
	switch {
	case name == "" || value == 0:
		name, value = "", 1
	case value.isEmpty():
		value = 1
	}
	return name, float64(value), p.store.Err()
}
