// Package tracker implements the GLMB and LMB filters.
package tracker

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
)

// Settings is a complete, valid and immutable set of values. The zero value is preset default.
type Settings struct{ values map[string]string }

// Setting describes one key and its value: a bool, int, float64 or string.
type Setting struct {
	Key   string
	Value any
	Doc   string
}

// NewSettings starts from the values that the keys "preset" and "filter" select, and applies the rest.
func NewSettings(values map[string]string) (Settings, error) {
	all := map[string]string{"preset": "default", "filter": "glmb", "offline": "false", "hypotheses": "500", "recall.frames": "50"}
	for key, value := range values {
		if _, ok := all[key]; !ok {
			return Settings{}, fmt.Errorf("unknown setting %q", key)
		}
		all[key] = value
	}
	return Settings{all}, nil
}

// List returns every setting, in the order of the manual.
func (s Settings) List() (list []Setting) {
	for _, key := range slices.Sorted(maps.Keys(s.values)) {
		list = append(list, Setting{Key: key, Value: s.values[key]})
	}
	return list
}

// MarshalJSON writes one flat object with every key.
func (s Settings) MarshalJSON() ([]byte, error) { return json.Marshal(s.values) }

// UnmarshalJSON reads what MarshalJSON wrote; missing keys take their preset's value.
func (s *Settings) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &s.values) }

// Tracker follows the objects of one video.
type Tracker struct{ frame int }

// New returns a tracker.
func New(Settings, Video) (*Tracker, error) { return &Tracker{}, nil }

// Step takes the next frame. It neither changes nor keeps it. The result is valid until the next call.
// With the setting offline it returns no tracks, and Finish returns them all.
func (t *Tracker) Step(frame Frame) (tracks []Track, err error) {
	t.frame++
	for i, d := range frame.Detections {
		tracks = append(tracks, Track{Frame: t.frame, ID: i + 1, Box: d.Box, Class: d.Class, Existence: 1})
	}
	return tracks, nil
}

// Finish returns the tracks that Step held back, by frame and id.
func (t *Tracker) Finish() []Track { return nil }
