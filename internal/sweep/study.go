package sweep

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/rfstrack/rfstrack/internal/textfile"
)

const maxStudyBytes = 1 << 20

// ReadStudy reads a grid from a YAML file with up to three sections:
//
//	settings: {preset: paper}
//	variants: {full: {}, no-recall: {recall.frames: 0}}
//	sweep: {filter: [glmb, lmb]}
func ReadStudy(name string) (Grid, error) {
	file, err := os.Open(name)
	if err != nil {
		return Grid{}, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxStudyBytes+1))
	if err != nil {
		return Grid{}, err
	}
	grid, err := parseStudy(data)
	if err != nil {
		return Grid{}, fmt.Errorf("%s: %w", name, err)
	}
	return grid, nil
}

func parseStudy(data []byte) (Grid, error) {
	if len(data) > maxStudyBytes {
		return Grid{}, errors.New("a study may have 1 MB at most")
	}
	document, err := parseYAML(textfile.Decode(data))
	if err != nil {
		return Grid{}, err
	}
	grid := Grid{Base: map[string]string{}}
	err = eachEntry(document, func(section, content *yaml.Node) error {
		switch section.Value {
		case "settings":
			return readSettings(content, "", grid.Base)
		case "variants":
			return eachEntry(content, grid.addCase)
		case "sweep":
			return eachEntry(content, grid.addAxis)
		}
		return problem(section, "unknown section %q; a study has settings, variants and sweep", section.Value)
	})
	if err == nil && len(grid.Cases)+len(grid.Axes) == 0 {
		err = errors.New("a study needs a section variants or sweep; plain settings go to --config")
	}
	return grid, err
}

func parseYAML(text string) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var document, second yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty")
	} else if err != nil {
		return nil, err
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) {
		return nil, errors.New("the file holds more than one YAML document; remove the line ---")
	}
	return document.Content[0], nil
}

func (g *Grid) addCase(name, content *yaml.Node) error {
	values := map[string]string{}
	g.Cases = append(g.Cases, Case{name.Value, values})
	return readSettings(content, "", values)
}

func (g *Grid) addAxis(key, list *yaml.Node) error {
	if list.Kind != yaml.SequenceNode {
		return problem(key, "%s needs a list of values, such as [10, 100]", key.Value)
	}
	axis := Axis{Key: key.Value}
	for _, item := range list.Content {
		if item.Kind != yaml.ScalarNode || isNull(item) {
			return problem(item, "the list of %s may hold only plain values", key.Value)
		}
		axis.Values = append(axis.Values, item.Value)
	}
	g.Axes = append(g.Axes, axis)
	return nil
}

// readSettings takes dotted keys and nested ones alike.
func readSettings(node *yaml.Node, prefix string, into map[string]string) error {
	return eachEntry(node, func(key, value *yaml.Node) error {
		name := prefix + key.Value
		if value.Kind == yaml.MappingNode {
			return readSettings(value, name+".", into)
		}
		if value.Kind != yaml.ScalarNode || isNull(value) {
			return problem(key, "%s needs one value; a list belongs in the section sweep", name)
		}
		if _, twice := into[name]; twice {
			return problem(key, "%s is given twice", name)
		}
		into[name] = value.Value
		return nil
	})
}

func eachEntry(node *yaml.Node, visit func(key, value *yaml.Node) error) error {
	if isNull(node) {
		return nil
	}
	if node.Kind != yaml.MappingNode {
		return problem(node, "expected entries of the form `name: value`")
	}
	for i := 0; i+1 < len(node.Content); i += 2 {
		if err := visit(node.Content[i], node.Content[i+1]); err != nil {
			return err
		}
	}
	return nil
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }

func problem(at *yaml.Node, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", at.Line, fmt.Sprintf(format, args...))
}
