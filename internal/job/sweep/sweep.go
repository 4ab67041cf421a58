// Package sweep expands a grid of settings into the variants of a job.
package sweep

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

const (
	maxVariants = 256
	// maxNameBytes fits a folder's name on every common file system.
	maxNameBytes = 255
)

// Axis is one key and the values to try for it.
type Axis struct {
	Key    string
	Values []string
}

// Case is a named change of any number of settings.
type Case struct {
	Name   string
	Values map[string]string
}

// Grid stands for every case with every combination of the axes' values, each on top of Base.
type Grid struct {
	Base  map[string]string
	Cases []Case
	Axes  []Axis
}

// ParseAxis reads KEY=V1,V2.
func ParseAxis(text string) (Axis, error) {
	key, list, found := strings.Cut(text, "=")
	axis := Axis{Key: strings.TrimSpace(key)}
	for value := range strings.SplitSeq(list, ",") {
		axis.Values = append(axis.Values, strings.TrimSpace(value))
	}
	if !found || axis.Key == "" || slices.Contains(axis.Values, "") {
		return Axis{}, fmt.Errorf("%q is not of the form KEY=V1,V2", text)
	}
	return axis, nil
}

// Expand validates every variant. A grid with no cases and no axes gives one variant, which has no name.
func (g Grid) Expand() (job.Work, error) {
	if err := g.checkAxes(); err != nil {
		return job.Work{}, err
	}
	if err := g.checkCases(); err != nil {
		return job.Work{}, err
	}
	work := job.Work{Swept: g.keys()}
	for _, combination := range g.combinations() {
		variant, err := g.variant(combination, work.Swept)
		if err != nil && combination.Name != "" {
			err = fmt.Errorf("variant %s: %w", combination.Name, err)
		}
		if err != nil {
			return job.Work{}, err
		}
		work.Variants = append(work.Variants, variant)
	}
	return work, nil
}

func (g Grid) checkAxes() error {
	size := float64(max(1, len(g.Cases))) // a float cannot wrap around
	var keys []string
	for _, axis := range g.Axes {
		if len(axis.Values) == 0 {
			return fmt.Errorf("the sweep of %s has no values", axis.Key)
		}
		if value, found := repeated(axis.Values); found {
			return fmt.Errorf("the sweep of %s has the value %s twice", axis.Key, value)
		}
		keys, size = append(keys, axis.Key), size*float64(len(axis.Values))
	}
	if size > maxVariants {
		return fmt.Errorf("the sweep has %.0f variants, and the limit is %d: try fewer values, or fewer keys at once", size, maxVariants)
	}
	if key, found := repeated(keys); found {
		return fmt.Errorf("%s is swept twice: give all its values at once", key)
	}
	return nil
}

func (g Grid) checkCases() error {
	var names []string
	for _, c := range g.Cases {
		if err := storage.CheckName(c.Name); err != nil {
			return fmt.Errorf("variant %w", err)
		}
		for _, axis := range g.Axes {
			if _, set := c.Values[axis.Key]; set {
				return fmt.Errorf("%s is swept, and also set by variant %s", axis.Key, c.Name)
			}
		}
		names = append(names, c.Name)
	}
	if name, found := repeated(names); found {
		return fmt.Errorf("two variants are named %s", name)
	}
	return nil
}

// repeated ignores letter case, as the folders of macOS and Windows do.
func repeated(words []string) (string, bool) {
	seen := map[string]bool{}
	for _, word := range words {
		if seen[strings.ToLower(word)] {
			return word, true
		}
		seen[strings.ToLower(word)] = true
	}
	return "", false
}

// keys lists the cases' keys and then the axes'.
func (g Grid) keys() (keys []string) {
	for _, c := range g.Cases {
		keys = slices.AppendSeq(keys, maps.Keys(c.Values))
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	for _, axis := range g.Axes {
		keys = append(keys, axis.Key)
	}
	return keys
}

func (g Grid) combinations() []Case {
	all := g.Cases
	if len(all) == 0 {
		all = []Case{{}}
	}
	for _, axis := range g.Axes {
		var wider []Case
		for _, c := range all {
			for _, value := range axis.Values {
				name := strings.TrimPrefix(c.Name+","+axis.Key+"="+value, ",")
				wider = append(wider, Case{name, Merge(c.Values, map[string]string{axis.Key: value})})
			}
		}
		all = wider
	}
	return all
}

func (g Grid) variant(c Case, swept []string) (job.Variant, error) {
	settings, err := tracker.NewSettings(Merge(g.Base, c.Values))
	if err != nil {
		return job.Variant{}, err
	}
	if len(c.Name) > maxNameBytes || strings.ContainsAny(c.Name, `/\`) {
		return job.Variant{}, fmt.Errorf("a name must suit a folder, with at most %d bytes and no slash: name the variants in a --study file", maxNameBytes)
	}
	variant := job.Variant{Name: c.Name, Values: Merge(c.Values)}
	for _, setting := range settings.List() {
		// A case that leaves a key alone still has a value in that key's column.
		if _, set := c.Values[setting.Key]; !set && slices.Contains(swept, setting.Key) {
			variant.Values[setting.Key] = fmt.Sprint(setting.Value)
		}
	}
	variant.Settings, err = json.Marshal(settings)
	return variant, err
}

// Merge returns the settings of all layers, the later ones winning.
func Merge(layers ...map[string]string) map[string]string {
	merged := map[string]string{}
	for _, layer := range layers {
		maps.Copy(merged, layer)
	}
	return merged
}
