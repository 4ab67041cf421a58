package tracker

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/internal/suggest"
)

// Settings is a complete, valid and immutable set of values.
// The zero value is preset default with the GLMB filter.
type Settings struct{ values config }

// Setting describes one key and its value: a bool, int, float64 or string.
type Setting struct {
	Key   string
	Value any
	Doc   string
}

// NewSettings starts from the values that the keys "preset" and "filter"
// select, and applies the other keys. The error names the first bad value,
// or the first unknown key and the nearest known one.
func NewSettings(values map[string]string) (Settings, error) {
	// The first pass finds the preset and the filter, which the second starts from.
	c := defaultConfig(filterGLMB)
	if err := c.apply(values); err != nil {
		return Settings{}, err
	}
	if c.preset == presetPaper {
		c = paperConfig(c.filter)
	} else {
		c = defaultConfig(c.filter)
	}
	if err := c.apply(values); err != nil {
		return Settings{}, err
	}
	_, frames := values["recall.frames"]
	if _, seconds := values["recall.seconds"]; frames && !seconds {
		c.recall.seconds = 0 // The preset's seconds must not cut short the frames that were asked for.
	}
	if c.detection.low > c.detection.high {
		return Settings{}, fmt.Errorf("setting detection.low: %g is above detection.high, %g", c.detection.low, c.detection.high)
	}
	if c.offline && c.delay > 0 {
		return Settings{}, errors.New("settings offline and delay: choose one; offline waits for the whole video, and delay for so many seconds")
	}
	return Settings{c}, nil
}

func (c *config) apply(values map[string]string) error {
	known := definitions(c)
	for _, key := range slices.Sorted(maps.Keys(values)) {
		i := slices.IndexFunc(known, func(d definition) bool { return d.key == key })
		if i < 0 {
			return unknownKey(known, key)
		}
		if err := known[i].field.set(strings.TrimSpace(values[key])); err != nil {
			return fmt.Errorf("setting %s: %w", key, err)
		}
	}
	return nil
}

// unknownKey also tries the two halves of each key, since people leave one out.
func unknownKey(known []definition, typed string) error {
	var names []string
	keyOf := map[string]string{}
	for _, d := range slices.Backward(known) {
		for _, name := range append(strings.Split(d.key, "."), d.key) {
			names, keyOf[name] = append(names, name), d.key
		}
	}
	if name, ok := suggest.Nearest(typed, names); ok {
		return fmt.Errorf("unknown setting %q; did you mean %q?", typed, keyOf[name])
	}
	return fmt.Errorf("unknown setting %q; 'rfstrack config' lists the settings", typed)
}

func (s Settings) config() config {
	if s.values.preset == "" {
		return defaultConfig(filterGLMB)
	}
	return s.values
}

// List returns every setting, in the order of the manual.
func (s Settings) List() []Setting {
	c := s.config()
	var list []Setting
	for _, d := range definitions(&c) {
		doc := d.doc
		if options, ok := d.field.(choice); ok {
			doc += " One of: " + strings.Join(options.names, ", ") + "."
		}
		list = append(list, Setting{Key: d.key, Value: d.field.get(), Doc: doc})
	}
	return list
}

// MarshalJSON writes one flat object with every key.
func (s Settings) MarshalJSON() ([]byte, error) {
	values := map[string]any{}
	for _, setting := range s.List() {
		values[setting.Key] = setting.Value
	}
	return json.Marshal(values)
}

// UnmarshalJSON reads what MarshalJSON wrote. Missing keys take their preset's value.
func (s *Settings) UnmarshalJSON(data []byte) error {
	var values map[string]any
	if err := json.Unmarshal(data, &values); err != nil {
		return err
	}
	texts := map[string]string{}
	for key, value := range values {
		texts[key] = fmt.Sprint(value)
	}
	read, err := NewSettings(texts)
	if err == nil {
		*s = read
	}
	return err
}
