package tracker

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/tracker/internal/model/detection"
)

// field reads and validates one value of a config.
type field interface {
	get() any
	set(text string) error
}

type number struct {
	value     *float64
	low, high float64
}

func (n number) get() any { return *n.value }

func (n number) set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil && strings.Contains(text, ",") {
		return fmt.Errorf("%q is not a number; write decimals with a point", text)
	}
	if inRange := value >= n.low && value <= n.high; err != nil || !inRange {
		return fmt.Errorf("%q is not a number from %g to %g", text, n.low, n.high)
	}
	*n.value = value
	return nil
}

type integer struct {
	value     *int
	low, high int
}

func (n integer) get() any { return *n.value }

func (n integer) set(text string) error {
	// JSON and spreadsheets write whole numbers as 1e+06 or 50.0 too.
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || value < float64(n.low) || value > float64(n.high) || value != float64(int(value)) {
		return fmt.Errorf("%q is not a whole number from %d to %d", text, n.low, n.high)
	}
	*n.value = int(value)
	return nil
}

type toggle struct{ value *bool }

func (t toggle) get() any { return *t.value }

func (t toggle) set(text string) error {
	switch strings.ToLower(text) {
	case "true", "on", "yes":
		*t.value = true
	case "false", "off", "no":
		*t.value = false
	default:
		return fmt.Errorf("%q is neither true nor false", text)
	}
	return nil
}

type choice struct {
	value *string
	names []string
}

func oneOf(value *string, names ...string) field { return choice{value, names} }

func (c choice) get() any { return *c.value }

func (c choice) set(text string) error {
	name := strings.ToLower(text)
	if !slices.Contains(c.names, name) {
		return fmt.Errorf("%q is not one of %s", text, strings.Join(c.names, ", "))
	}
	*c.value = name
	return nil
}

type fuzzyRules struct{ value *string }

func (r fuzzyRules) get() any { return *r.value }

func (r fuzzyRules) set(text string) error {
	if _, err := detection.ParseRules(text); err != nil {
		return err
	}
	*r.value = strings.ToUpper(text)
	return nil
}
