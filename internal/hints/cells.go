package hints

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/tracker"
)

func isFilled(cell string) bool { return cell != "" }

// isMissing knows what pandas, R, NumPy and databases write for an empty cell.
func isMissing(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "nan", "na", "<na>", "n/a", "#n/a", "none", "null":
		return true
	}
	return false
}

func parseText(cell string) string { return norm.NFC.String(export.Untext(cell)) }

// parseNumber takes either decimal mark, and returns NaN for what is no number.
func parseNumber(cell string) float64 {
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// mayBeGrouped matches a number such as 12,000, whose mark may as well separate thousands as decimals.
var mayBeGrouped = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)

// rounded matches a number such as 1.23E+05, to which a spreadsheet shortens a long one. R's 1e+05 is exact.
var rounded = regexp.MustCompile(`^\d([.,]\d{0,5}[eE]|E)`)

func parseDetection(column, cell string) (int, error) {
	value := parseNumber(cell)
	if value < 0 || value > math.MaxInt32 || value != math.Trunc(value) || mayBeGrouped.MatchString(cell) || rounded.MatchString(cell) {
		return 0, fmt.Errorf("%s is %.40q; expected a whole number from 0 in plain digits, as in the column detection of --export csv", column, cell)
	}
	return int(value), nil
}

func parseProbability(cell string) (float64, error) {
	if isMissing(cell) {
		return 1, nil
	}
	number, isPercent := strings.CutSuffix(cell, "%")
	if isPercent {
		number = strings.TrimSpace(number) + "e-2"
	}
	if value := parseNumber(number); value > 0 && value <= 1 {
		return value, nil
	}
	return 0, fmt.Errorf("probability is %.40q; expected the chance that the row is right, above 0 and at most 1", cell)
}

func parseAnswer(cell string) (tracker.HintKind, error) {
	switch word, number := strings.ToLower(cell), parseNumber(cell); {
	case word == "yes", word == "y", word == "true", number == 1:
		return tracker.Same, nil
	case word == "no", word == "n", word == "false", number == 0:
		return tracker.Different, nil
	case word == "unknown", word == "?":
		return tracker.CannotTell, nil
	}
	return 0, fmt.Errorf("same is %.40q; expected yes, no or unknown", cell)
}

// parseObject reports whether a cell says that its detection is no object.
func parseObject(cell string) (bool, error) {
	if kind, _ := parseAnswer(cell); kind != tracker.Different && !isMissing(cell) {
		return false, fmt.Errorf("object is %.40q; expected no, for a false detection, or an empty cell", cell)
	}
	return !isMissing(cell), nil
}

// cellsOf returns a hint's row as it is written, up to the column object.
func cellsOf(sequence string, hint tracker.Hint) []string {
	var other, same, name, object string
	switch hint.Kind {
	case tracker.Named:
		name = export.Text(hint.Name)
	case tracker.NoObject:
		object = "no"
	default:
		other, same = strconv.Itoa(hint.Other), [...]string{tracker.Same: "yes", tracker.Different: "no", tracker.CannotTell: "unknown"}[hint.Kind]
	}
	return []string{export.Text(sequence), strconv.Itoa(hint.Detection), other, same, name, fmt.Sprint(cmp.Or(hint.Probability, 1)), object}
}

// Append appends a file with the hints of a sequence. It has the column object only if a hint needs it.
func Append(dst []byte, sequence string, all []tracker.Hint) []byte {
	width := slices.Index(columns, objectColumn)
	if slices.ContainsFunc(all, func(hint tracker.Hint) bool { return hint.Kind == tracker.NoObject }) {
		width++
	}
	dst = fmt.Appendln(dst, strings.Join(columns[:width], ","))
	for _, hint := range all {
		dst = fmt.Appendln(dst, strings.Join(cellsOf(sequence, hint)[:width], ","))
	}
	return dst
}
