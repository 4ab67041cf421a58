package input

import "strconv"

// Show writes a number of the user's file without an exponent where that is readable.
func Show(value float64) string {
	if value > -1e21 && value < 1e21 && (value == 0 || value > 1e-6 || value < -1e-6) {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}
