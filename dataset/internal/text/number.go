package text

import (
	"bytes"
	"strconv"
)

// exactDigits is the most digits for which both a decimal's digits and its power of ten are exact
// in a float64. Their quotient is then correctly rounded, and so equals what strconv returns.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// parsePlain fills dst from a line that has exactly len(dst) plain numbers with one separator
// between them. It reports whether the line was such, and had a decimal point.
// Without it, track on MOT17's boxes takes a fifth longer and eval half as long again (BenchmarkScanner has the reading alone).
func parsePlain(line []byte, separator byte, dst []float64) (hasPoint, ok bool) {
	i := 0
	for column := range dst {
		if i >= len(line) {
			return false, false
		}
		start, negative := i, line[i] == '-'
		if negative {
			i++
		}
		var mantissa int64
		digits, decimals := -i, 0
		for ; i < len(line) && line[i]-'0' <= 9; i++ {
			mantissa = mantissa*10 + int64(line[i]-'0')
		}
		digits += i
		value := float64(mantissa)
		if i < len(line) && line[i] == '.' {
			for i++; i < len(line) && line[i]-'0' <= 9; i++ {
				mantissa, decimals = mantissa*10+int64(line[i]-'0'), decimals+1
			}
			value, hasPoint = float64(mantissa)/powersOfTen[decimals&exactDigits], true
		}
		if negative {
			value = -value
		}
		if i < len(line) && line[i] != separator || uint(digits+decimals-1) >= exactDigits {
			field, _, _ := bytes.Cut(line[start:], []byte{separator})
			if value, ok = parseAny(field); !ok {
				return false, false
			}
			i = start + len(field)
		}
		dst[column] = value
		i++
	}
	return hasPoint, i > len(line)
}

// ParseNumber reads a finite decimal number. It refuses what else strconv takes: hexadecimal, NaN and Inf.
func ParseNumber(text []byte) (float64, bool) {
	var value [1]float64
	if _, ok := parsePlain(text, ',', value[:]); !ok {
		return 0, false
	}
	return value[0], true
}

func parseAny(text []byte) (float64, bool) {
	for _, c := range text {
		if c-'0' > 9 && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(string(text), 64)
	return value, err == nil
}
