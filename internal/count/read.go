package count

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/rfstrack/rfstrack/internal/textfile"
)

const (
	maxBytes = 16 << 20
	// maxPoints bounds a region, as the test for crossing edges takes quadratic time, and maxAllPoints what aliases can make of a small file.
	maxPoints, maxAllPoints = 2000, 1 << 20
	maxCoordinate           = 1e12
	example                 = "lines: {door: [[100, 0], [100, 400]]}"
)

// Read reads a file of regions in YAML or JSON.
func Read(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, err
	} else if len(data) > maxBytes {
		return nil, fmt.Errorf("%s: larger than the limit of %d MB for a file of regions", path, maxBytes>>20)
	}
	f, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Parse is [Read] for a file in memory.
func Parse(data []byte) (*File, error) {
	var root, second yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(textfile.Decode(data)))
	for _, document := range []*yaml.Node{&root, &second} {
		if err := decoder.Decode(document); err != nil && !errors.Is(err, io.EOF) {
			return nil, fmt.Errorf("%s; expected JSON, or YAML that is indented with spaces, such as %s", strings.TrimPrefix(err.Error(), "yaml: "), example)
		}
	}
	if len(second.Content) > 0 && second.Content[0].Tag != "!!null" {
		return nil, at(second.Content[0], errors.New("a second document begins here; remove the --- above it"))
	}
	var p parser
	f := &File{Version: version, Sequences: map[string]Regions{}}
	for _, top := range root.Content {
		if err := p.file(f, top); err != nil {
			return nil, err
		}
	}
	if p.points == 0 {
		return nil, errors.New("it has no regions; expected such as " + example)
	}
	return f, nil
}

// parser counts the points that it has read.
type parser struct{ points int }

func at(node *yaml.Node, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", node.Line, err)
}

func resolve(node *yaml.Node) *yaml.Node { return cmp.Or(node.Alias, node) }

// each visits the entries of a mapping in order of their keys. What is left empty has none.
func each(node *yaml.Node, visit func(key string, value *yaml.Node) error) error {
	if node.Tag == "!!null" || node.Kind == yaml.SequenceNode && len(node.Content) == 0 {
		return nil
	} else if node.Kind != yaml.MappingNode {
		return at(node, errors.New("expected names, each with a colon, a space and its value, such as "+example))
	}
	for i := 0; i < len(node.Content); i += 2 {
		if key := node.Content[i]; key.Tag == "!!null" {
			key.Tag = "!!str" // or the decoder would drop a region called null
		}
	}
	var entries map[string]yaml.Node
	if err := node.Decode(&entries); err != nil { // it refuses a repeated key, and follows <<
		return errors.New(strings.TrimPrefix(err.Error(), "yaml: unmarshal errors:\n  "))
	}
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		if err := visit(key, resolve(new(entries[key]))); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) file(f *File, node *yaml.Node) error {
	return each(node, func(key string, value *yaml.Node) error {
		switch key {
		case "version":
			if value.Value != strconv.Itoa(version) {
				return at(value, fmt.Errorf("this release reads version %d of the format, and not %.20q", version, value.Value))
			}
			return nil
		case "sequences":
			return each(value, func(pattern string, value *yaml.Node) error {
				var r Regions
				err := each(value, func(key string, value *yaml.Node) error { return p.entry(&r, key, value) })
				f.Sequences[pattern] = r
				return err
			})
		}
		return p.entry(&f.Regions, key, value)
	})
}

func (p *parser) entry(r *Regions, key string, value *yaml.Node) (err error) {
	switch key {
	case "lines":
		r.Lines, err = p.regions(value, false, r.Zones)
	case "zones":
		r.Zones, err = p.regions(value, true, r.Lines)
	case "ground":
		r.Ground, err = p.ground(value)
	case "point":
		if r.Point = strings.Replace(strings.ToLower(value.Value), "center", "centre", 1); !slices.Contains([]string{"bottom", "centre", "top"}, r.Point) {
			err = at(value, fmt.Errorf("point is %.40q; use bottom, centre or top", value.Value))
		}
	case "bin":
		r.Bin, err = ParseBin(value.Value)
		err = at(value, err)
	default:
		err = fmt.Errorf("unknown key %.40q; the keys are lines, zones, point, ground and bin, at the top or under sequences and a pattern", key)
	}
	return err
}

// ParseBin reads a length of time, such as 90, 15m or 1h, and returns its seconds.
func ParseBin(text string) (float64, error) {
	seconds, err := strconv.ParseFloat(text, 64)
	if duration, other := time.ParseDuration(text); err != nil && other == nil {
		seconds = duration.Seconds()
	}
	if !(seconds >= 1e-3 && seconds <= 1e9) {
		return 0, fmt.Errorf("the bin %.40q is no length of time; write seconds, or such as 30s, 15m or 24h", text)
	}
	return seconds, nil
}

func (p *parser) regions(node *yaml.Node, zone bool, others map[string][]Point) (map[string][]Point, error) {
	named := map[string][]Point{}
	return named, each(node, func(name string, value *yaml.Node) (err error) {
		region := Region{Name: name, Zone: zone}
		switch region.Points, err = p.list(value); {
		case strings.TrimSpace(name) == "":
			err = errors.New("it needs a name")
		case others[name] != nil:
			err = errors.New("a line and a zone have this name; rename one of them")
		case err == nil:
			named[name], err = outline(region)
		}
		if err != nil {
			return at(value, fmt.Errorf("%s: %w", region, err))
		}
		return nil
	})
}

func (p *parser) list(node *yaml.Node) (points []Point, err error) {
	if node.Kind != yaml.SequenceNode {
		return nil, errors.New("expected a list of points, such as [[100, 0], [100, 400]]")
	} else if len(node.Content) > maxPoints {
		return nil, fmt.Errorf("it has more than the limit of %d points", maxPoints)
	}
	points = make([]Point, len(node.Content))
	for i, item := range node.Content {
		if points[i], err = p.point(resolve(item)); err != nil {
			return nil, fmt.Errorf("point %d: %w", i+1, err)
		}
	}
	return points, nil
}

// point reads [x, y] or {x: …, y: …}.
func (p *parser) point(node *yaml.Node) (point Point, err error) {
	if p.points++; p.points > maxAllPoints {
		return point, fmt.Errorf("the file has more than the limit of %d points", maxAllPoints)
	}
	values := node.Content
	if node.Kind == yaml.MappingNode {
		values = pair(node, "x", "y")
	}
	if len(values) != len(point) {
		return point, errors.New("expected two numbers in square brackets, such as [100, 400.5]")
	}
	for i, value := range values {
		text := resolve(value).Value // the decoder would take 010 for 8
		if point[i], err = strconv.ParseFloat(strings.TrimSpace(text), 64); err != nil || !(math.Abs(point[i]) <= maxCoordinate) {
			return point, fmt.Errorf("%.40q is no coordinate; write a number such as 400.5", text)
		}
	}
	return point, nil
}

// pair returns the values of a mapping that has just these two keys, or else nil.
func pair(node *yaml.Node, first, second string) []*yaml.Node {
	var entries map[string]yaml.Node
	if node.Decode(&entries) != nil || len(entries) != 2 || entries[first].Kind == 0 || entries[second].Kind == 0 {
		return nil
	}
	return []*yaml.Node{resolve(new(entries[first])), resolve(new(entries[second]))}
}

func (p *parser) ground(node *yaml.Node) ([]GroundPoint, error) {
	const expected = "ground: expected a list of points such as {image: [410, 720], metres: [0, 3.5]}"
	if node.Kind != yaml.SequenceNode || len(node.Content) > maxPoints {
		return nil, at(node, errors.New(expected))
	}
	var points []GroundPoint
	for _, item := range node.Content {
		values := pair(resolve(item), "image", "metres")
		if values == nil {
			values = pair(resolve(item), "image", "meters")
		}
		if values == nil {
			return nil, at(item, errors.New(expected))
		}
		image, err := p.point(values[0])
		metres, other := p.point(values[1])
		if err := cmp.Or(err, other); err != nil {
			return nil, at(item, fmt.Errorf("ground: %w", err))
		}
		points = append(points, GroundPoint{image, metres})
	}
	if _, err := fitGround(points); err != nil {
		return nil, at(node, fmt.Errorf("ground: %w", err))
	}
	return points, nil
}
