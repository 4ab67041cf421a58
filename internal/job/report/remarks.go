package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	// namesPerRemark is how many sequences a remark names before it counts the rest.
	namesPerRemark = 4
	// printedPerKind bounds the remarks of one kind in a terminal; the JSON has them all.
	printedPerKind = 30
)

// remark is one message, with every place that it is about.
type remark struct {
	Where string `json:"where"`
	Text  string `json:"text"`
}

type remarks struct {
	Failures []remark `json:"failures"`
	Warnings []remark `json:"warnings"`
	Notes    []remark `json:"notes"`
}

func remarksOf(variants []Variant) remarks {
	return remarks{
		Failures: grouped(variants, func(s Sequence) []string { return []string{s.Failure} }),
		Warnings: grouped(variants, func(s Sequence) []string { return s.Warnings }),
		Notes:    grouped(variants, func(s Sequence) []string { return s.Notes }),
	}
}

// grouped says each message once, in order of first appearance.
func grouped(variants []Variant, messages func(Sequence) []string) []remark {
	type place struct{ message, sequence string }
	var order []string
	sequences, within := map[string][]string{}, map[place][]string{}
	for _, v := range variants {
		for _, sequence := range v.Summary.Sequences {
			for _, message := range messages(sequence) {
				if message == "" {
					continue
				}
				if sequences[message] == nil {
					order = append(order, message)
				}
				p := place{message, sequence.Name}
				if within[p] == nil {
					sequences[message] = append(sequences[message], sequence.Name)
				}
				within[p] = append(within[p], v.Name)
			}
		}
	}
	list := []remark{}
	for _, message := range order {
		names := sequences[message]
		for i, name := range names {
			if some := within[place{message, name}]; len(some) < len(variants) {
				names[i] = fmt.Sprintf("%s (%s)", name, shortList(some))
			}
		}
		list = append(list, remark{shortList(names), message})
	}
	return list
}

func shortList(names []string) string {
	if len(names) > namesPerRemark {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:namesPerRemark-1], ", "), len(names)-namesPerRemark+1)
	}
	return strings.Join(names, ", ")
}

func writeRemarks(w io.Writer, variants []Variant) error {
	all := remarksOf(variants)
	lines := slices.Concat(remarkLines("note", all.Notes), remarkLines("warning", all.Warnings), remarkLines("failed", all.Failures))
	_, err := io.WriteString(w, strings.Join(lines, ""))
	return err
}

func remarkLines(kind string, list []remark) (lines []string) {
	for _, r := range list[:min(len(list), printedPerKind)] {
		prefix := kind + ": " + printable(r.Where) + ": "
		for line := range strings.SplitSeq(r.Text, "\n") {
			lines, prefix = append(lines, prefix+printable(line)+"\n"), "  "
		}
	}
	if rest := len(list) - printedPerKind; rest > 0 {
		lines = append(lines, fmt.Sprintf("%s: %d more are listed in the JSON output\n", kind, rest))
	}
	return lines
}
