// Package classname spells classes for formats that cannot hold every name, so that the exports and the readers agree on it.
package classname

import (
	"strconv"
	"strings"
	"unicode"
)

const (
	none   = "object"
	prefix = "class_"
)

// Of returns a name for a class that has only a number. That is -1 for detections without classes.
func Of(class int) string {
	if class < 0 {
		return none
	}
	return prefix + strconv.Itoa(class)
}

// Number undoes [Of].
func Number(name string) (class int, ok bool) {
	if name == none {
		return -1, true
	}
	class, err := strconv.Atoi(strings.TrimPrefix(name, prefix))
	return class, err == nil && name == Of(class)
}

// OneWord makes a name fit for a column of KITTI's rows, where it must not read as a number or as the mark of an ignored region.
func OneWord(name string) string {
	word := strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) || r == '-' {
			return r
		}
		return '_'
	}, name)
	switch lower := strings.ToLower(word); {
	case strings.IndexAny(word, "-0123456789") == 0, lower == "dontcare", lower == "nan", lower == "inf", lower == "infinity":
		return "_" + word
	}
	return word
}
