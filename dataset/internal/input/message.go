package input

import (
	"fmt"
	"strconv"
	"strings"
)

// ListSome joins the first few items.
func ListSome[T any](items []T) string {
	const most = 6
	var words []string
	for _, item := range items[:min(len(items), most)] {
		words = append(words, fmt.Sprint(item))
	}
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(words, ", "), len(items)-most)
	}
	return strings.Join(words, ", ")
}

// Show writes a number of the user's file without an exponent where that is readable.
func Show(value float64) string {
	if value > -1e21 && value < 1e21 && (value == 0 || value > 1e-6 || value < -1e-6) {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}
