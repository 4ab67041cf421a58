package text

import "strconv"

// exactDigits is the most digits for which both a decimal's digits and its power of ten are exact
// in a float64. Their quotient is then correctly rounded, and so equals what strconv returns.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// parsePlain fills dst from a line that has exactly len(dst) plain numbers with one separator
// between them, and ends in '\n'. It reports whether the line was such, and had a decimal point.
// Nearly all text goes through here, at 5 times the speed of splitting and strconv (BenchmarkParseRows).
func parsePlain(line []byte, separator byte, dst []float64) (hasPoint, ok bool) {
	i := 0
	for column := range dst {
		start := i
		negative := line[i] == '-'
		if negative {
			i++
		}
		var mantissa int64
		digits := -i
		c := line[i]
		for ; c-'0' <= 9; c = line[i] {
			mantissa = mantissa*10 + int64(c-'0')
			i++
		}
		digits += i
		value := float64(mantissa)
		if c == '.' {
			hasPoint = true
			i++
			decimals := -i
			for c = line[i]; c-'0' <= 9; c = line[i] {
				mantissa = mantissa*10 + int64(c-'0')
				i++
			}
			decimals += i
			digits += decimals
			value = float64(mantissa) / powersOfTen[decimals&exactDigits]
		}
		if negative {
			value = -value
		}
		if c != separator && c != '\n' || uint(digits-1) >= exactDigits {
			for c != separator && c != '\n' {
				i++
				c = line[i]
			}
			if value, ok = ParseNumber(line[start:i]); !ok {
				return false, false
			}
		}
		if (c == '\n') != (column == len(dst)-1) {
			return false, false
		}
		dst[column] = value
		i++
	}
	return hasPoint, true
}

// ParseNumber reads a finite decimal number. It refuses what else strconv takes: hexadecimal, NaN and Inf.
func ParseNumber(text []byte) (float64, bool) {
	for _, c := range text {
		if c-'0' > 9 && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(string(text), 64)
	return value, err == nil
}
