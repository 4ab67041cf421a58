package report

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"io"
	"maps"
	"slices"
	"strings"
)

const (
	// namesPerRemark is how many sequences a remark names before it counts the rest.
	namesPerRemark = 4
	// keptPerKind and printedPerKind bound the remarks of one kind in a page and in a terminal; the JSON has them all.
	keptPerKind, printedPerKind = 200, 30
	// keptPlaces is how many of a message's sequences are kept, to tell in which variants it arose.
	keptPlaces = 32
)

// place is a sequence and its position, which is the same in every variant.
type place struct {
	position int
	name     string
}

// occurrences are the sequences of one variant that have one message.
type occurrences struct {
	first []place
	count int
	// digest is equal for equal sets of sequences.
	digest uint64
}

// messages are the first distinct messages of one kind, in order of appearance.
type messages struct {
	order []string
	where map[string]*occurrences
	// dropped counts how often any other message arose.
	dropped int
}

func (m *messages) add(at place, texts ...string) {
	for i, text := range texts {
		if text == "" || slices.Contains(texts[:i], text) {
			continue
		}
		if m.where[text] == nil {
			if len(m.order) == keptPerKind {
				m.dropped++
				continue
			}
			if m.where == nil {
				m.where = map[string]*occurrences{}
			}
			m.order, m.where[text] = append(m.order, text), &occurrences{}
		}
		o, hash := m.where[text], fnv.New64a()
		fmt.Fprint(hash, o.digest, at.name)
		o.count, o.digest = o.count+1, hash.Sum64()
		if len(o.first) < keptPlaces {
			o.first = append(o.first, at)
		}
	}
}

// remark is one message, with the places that it is about.
type remark struct {
	Where string `json:"where"`
	Text  string `json:"text"`
}

// remarkList has the first remarks of one kind, and counts the rest.
type remarkList struct {
	Listed []remark `json:"listed"`
	More   int      `json:"more"`
}

type remarks struct {
	Failures remarkList `json:"failures"`
	Warnings remarkList `json:"warnings"`
	Notes    remarkList `json:"notes"`
}

func remarksOf(variants []Variant) remarks {
	all := remarks{
		Failures: grouped(variants, func(d *digest) *messages { return &d.failures }),
		Warnings: grouped(variants, func(d *digest) *messages { return &d.warnings }),
		Notes:    grouped(variants, func(d *digest) *messages { return &d.notes }),
	}
	for _, v := range variants {
		for _, text := range v.Summary.Warnings {
			all.Warnings.Listed = slices.Insert(all.Warnings.Listed, 0, remark{v.Summary.Title, text})
		}
	}
	return all
}

// grouped says each message once, in order of first appearance.
func grouped(variants []Variant, kind func(*digest) *messages) remarkList {
	list, said := remarkList{Listed: []remark{}}, map[string]bool{}
	for _, v := range variants {
		own := kind(v.Summary.digest())
		list.More += own.dropped
		for _, text := range own.order {
			switch {
			case said[text]:
			case len(list.Listed) == keptPerKind:
				list.More++
			default:
				list.Listed = append(list.Listed, remark{whereOf(variants, kind, text), text})
			}
			said[text] = true
		}
	}
	return list
}

// whereOf names the first sequences that have a message, and the variants too if only some have it.
func whereOf(variants []Variant, kind func(*digest) *messages, text string) string {
	within, sets, most := map[place][]string{}, map[uint64]bool{}, 0
	for _, v := range variants {
		if o := kind(v.Summary.digest()).where[text]; o != nil {
			sets[o.digest], most = true, max(most, o.count)
			for _, at := range o.first {
				within[at] = append(within[at], v.Name)
			}
		}
	}
	var names []string
	for _, at := range slices.SortedFunc(maps.Keys(within), func(a, b place) int {
		return cmp.Or(cmp.Compare(a.position, b.position), cmp.Compare(a.name, b.name))
	}) {
		if some := within[at]; len(some) < len(variants) {
			at.name = fmt.Sprintf("%s (%s)", at.name, shortList(some, len(some), ""))
		}
		names = append(names, at.name)
	}
	if most > keptPlaces && len(sets) > 1 { // how far the variants' sequences overlap is not known
		return shortList(names, max(most, len(names)), "at least ")
	}
	return shortList(names, max(most, len(names)), "")
}

// shortList lists the first of total names.
func shortList(names []string, total int, qualifier string) string {
	if total > namesPerRemark {
		return fmt.Sprintf("%s and %s%d more", strings.Join(names[:namesPerRemark-1], ", "), qualifier, total-namesPerRemark+1)
	}
	return strings.Join(names, ", ")
}

func writeRemarks(w io.Writer, variants []Variant) error {
	all := remarksOf(variants)
	lines := slices.Concat(all.Notes.lines("note"), all.Warnings.lines("warning"), all.Failures.lines("failed"))
	_, err := io.WriteString(w, strings.Join(lines, ""))
	return err
}

func (l remarkList) lines(kind string) (lines []string) {
	printed := l.Listed[:min(len(l.Listed), printedPerKind)]
	for _, r := range printed {
		prefix := kind + ": " + printable(r.Where) + ": "
		// A fault of a whole sequence starts with its name too.
		for line := range strings.SplitSeq(strings.TrimPrefix(r.Text, r.Where+": "), "\n") {
			lines, prefix = append(lines, prefix+printable(line)+"\n"), "  "
		}
	}
	if rest := len(l.Listed) - len(printed) + l.More; rest > 0 {
		lines = append(lines, fmt.Sprintf("%s: %d more are listed in the JSON output\n", kind, rest))
	}
	return lines
}
