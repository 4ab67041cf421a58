// Package count turns tracks into events: crossings of lines, and entries to and exits from zones.
//
// [Read] reads a file of regions, [File.For] picks those of one sequence, and a [Counter] takes that sequence's tracks a frame at a time.
package count

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/tracker"
)

// version is that of the format of a File.
const version = 1

// File is a file of regions. As JSON it is such a file again.
type File struct {
	Version int `json:"version"`
	// Regions are those of every sequence.
	Regions
	// Sequences has more regions for the sequences that match a name or a pattern.
	Sequences map[string]Regions `json:"sequences,omitempty"`
}

// Regions says what to count in a sequence.
type Regions struct {
	// Lines and Zones have no name in common.
	Lines map[string][]Point `json:"lines,omitempty"`
	Zones map[string][]Point `json:"zones,omitempty"`
	// Point is the point of a shape that counts: "bottom", "centre" or "top". The default is the bottom of an upright box, and else the centre.
	Point string `json:"point,omitempty"`
	// Ground has no points, or at least four.
	Ground []GroundPoint `json:"ground,omitempty"`
	// Bin is the length of the bins of time in seconds, or 0 for one bin.
	Bin float64 `json:"bin,omitempty"`
}

// Region is a line, or a zone, whose last point joins its first.
type Region struct {
	Name   string
	Zone   bool
	Points []Point
}

// Kinds returns the two kinds of event that the region has.
func (r Region) Kinds() [2]Kind {
	if r.Zone {
		return [2]Kind{Enter, Leave}
	}
	return [2]Kind{Forward, Backward}
}

func (r Region) String() string {
	if r.Zone {
		return fmt.Sprintf("zone %.80q", r.Name)
	}
	return fmt.Sprintf("line %.80q", r.Name)
}

// List returns the lines and then the zones, each in order of name.
func (r Regions) List() (list []Region) {
	for i, named := range []map[string][]Point{r.Lines, r.Zones} {
		for _, name := range slices.Sorted(maps.Keys(named)) {
			list = append(list, Region{name, i == 1, named[name]})
		}
	}
	return list
}

// anchorOffset is how far below a shape's centre its anchor, the point that counts, lies, in heights.
func (r Regions) anchorOffset(shape tracker.Shape) float64 {
	switch {
	case r.Point == "top":
		return -0.5
	case r.Point == "bottom", r.Point == "" && shape == tracker.Upright:
		return 0.5
	}
	return 0
}

// HasGround reports whether any sequence may have ground points. The file may be nil.
func (f *File) HasGround() bool {
	return f != nil && (f.Ground != nil || slices.ContainsFunc(slices.Collect(maps.Values(f.Sequences)), func(r Regions) bool { return r.Ground != nil }))
}

// matches compares as --sequences does. A pattern also matches the sequence of exactly that name, even one with brackets.
func matches(pattern, sequence string) bool {
	pattern, sequence = norm.NFC.String(pattern), norm.NFC.String(sequence)
	matched, _ := path.Match(pattern, sequence) // a malformed pattern is a name
	return matched || pattern == sequence
}

// Matching returns, in order, the keys of Sequences that apply to a sequence.
func (f *File) Matching(sequence string) (patterns []string) {
	for pattern := range f.Sequences {
		if matches(pattern, sequence) {
			patterns = append(patterns, pattern)
		}
	}
	slices.Sort(patterns)
	return patterns
}

// For returns the regions of a sequence, which may be none. It fails if two parts of the file contradict each other there.
func (f *File) For(sequence string) (Regions, error) {
	if f.Version > version {
		return Regions{}, fmt.Errorf("the regions were stored by a newer rfstrack, in format %d; this one reads up to format %d", f.Version, version)
	}
	all := Regions{Lines: map[string][]Point{}, Zones: map[string][]Point{}}
	_ = all.add(Regions{Lines: f.Lines, Zones: f.Zones}) // Parse has checked these
	for _, pattern := range f.Matching(sequence) {
		if err := all.add(f.Sequences[pattern]); err != nil {
			return Regions{}, fmt.Errorf("sequence %q gets %w, the second time from %q; remove one of them", sequence, err, pattern)
		}
	}
	if all.Point, all.Bin = cmp.Or(all.Point, f.Point), cmp.Or(all.Bin, f.Bin); all.Ground == nil {
		all.Ground = f.Ground
	}
	return all, nil
}

func (r *Regions) add(more Regions) error {
	for _, region := range more.List() {
		if r.Lines[region.Name] != nil || r.Zones[region.Name] != nil {
			return fmt.Errorf("the name %.80q twice", region.Name)
		}
		if region.Zone {
			r.Zones[region.Name] = region.Points
		} else {
			r.Lines[region.Name] = region.Points
		}
	}
	if r.Point != "" && more.Point != "" || r.Bin != 0 && more.Bin != 0 || r.Ground != nil && more.Ground != nil {
		return errors.New("point, bin or ground twice")
	}
	if r.Point, r.Bin = cmp.Or(r.Point, more.Point), cmp.Or(r.Bin, more.Bin); more.Ground != nil {
		r.Ground = more.Ground
	}
	return nil
}

// Check fails if the file contradicts itself in one of the sequences, or has nothing for any.
// It warns of patterns that match none of them, and of sequences without regions.
func (f *File) Check(sequences []string) (warnings []string, err error) {
	for _, pattern := range slices.Sorted(maps.Keys(f.Sequences)) {
		if !slices.ContainsFunc(sequences, func(sequence string) bool { return matches(pattern, sequence) }) {
			warnings = append(warnings, fmt.Sprintf("the regions for %.80q are not used, as it matches none of %s", pattern, plural.ListSome(sequences)))
		}
	}
	var bare []string
	for _, sequence := range sequences {
		regions, err := f.For(sequence)
		if err != nil {
			return nil, err
		} else if len(regions.Lines)+len(regions.Zones)+len(regions.Ground) == 0 {
			bare = append(bare, sequence)
		}
	}
	if len(bare) == len(sequences) && len(warnings) > 0 {
		return nil, fmt.Errorf("nothing would be counted: %s", warnings[0])
	} else if len(bare) > 0 {
		warnings = append(warnings, "nothing is counted in "+plural.ListSome(bare)+", for which the file has no regions")
	}
	return warnings, nil
}
