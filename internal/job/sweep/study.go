package sweep

import (
	"fmt"

	"go.yaml.in/yaml/v3"

	"github.com/rfstrack/rfstrack/internal/job/settingsfile"
)

// ReadStudy reads a grid from a YAML file with up to three sections:
//
//	settings: {preset: paper}
//	variants: {full: {}, no-recall: {recall.frames: 0}}
//	sweep: {filter: [glmb, lmb]}
func ReadStudy(path string) (Grid, error) {
	root, err := settingsfile.ReadNode(path)
	if err != nil {
		return Grid{}, err
	}
	var grid Grid
	if err := eachEntry(root, grid.addSection); err != nil {
		return Grid{}, fmt.Errorf("%s, %w", path, err)
	}
	if len(grid.Cases)+len(grid.Axes) == 0 {
		return Grid{}, fmt.Errorf("%s: a study needs a section variants or sweep; plain settings go to --config", path)
	}
	return grid, nil
}

func (g *Grid) addSection(name, content *yaml.Node) (err error) {
	switch name.Value {
	case "settings":
		g.Base, err = readSettings(content)
		return err
	case "variants":
		return eachEntry(content, g.addCase)
	case "sweep":
		return eachEntry(content, g.addAxis)
	}
	return problem(name, "unknown section %q; a study has settings, variants and sweep", name.Value)
}

func (g *Grid) addCase(name, content *yaml.Node) error {
	values, err := readSettings(content)
	g.Cases = append(g.Cases, Case{name.Value, values})
	return err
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

func readSettings(node *yaml.Node) (map[string]string, error) {
	if isNull(node) {
		return nil, nil
	}
	return settingsfile.Flatten(node)
}

func eachEntry(node *yaml.Node, visit func(key, value *yaml.Node) error) error {
	if node.Kind != yaml.MappingNode && !isNull(node) {
		return problem(node, "expected entries of the form `name: value`")
	}
	lines := map[string]int{}
	for i := 0; i+1 < len(node.Content); i += 2 {
		key, value := node.Content[i], node.Content[i+1]
		if first := lines[key.Value]; first > 0 {
			return problem(key, "%s is here and on line %d; remove one of them", key.Value, first)
		}
		lines[key.Value] = key.Line
		if value.Kind == yaml.AliasNode {
			value = value.Alias
		}
		if err := visit(key, value); err != nil {
			return err
		}
	}
	return nil
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }

func problem(at *yaml.Node, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", at.Line, fmt.Sprintf(format, args...))
}
