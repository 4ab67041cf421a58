// Package strongsort reads StrongSORT's camera motion: one JSON file with a matrix for each frame of each sequence.
package strongsort

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/textfile"
	"github.com/rfstrack/rfstrack/tracker"
)

// Format takes any file that is named .json.
var Format = format.Format{
	Recognise: func(in *format.Input) (bool, error) { return input.Extension(in.Path) == ".json", nil },
	Camera:    format.Reader[validate.Camera]{Extensions: []string{".json"}, ManySequences: true, Read: read},
}

// maxBytes is enough for about half a million frames.
const maxBytes = 128 << 20

func read(in *format.Input) (validate.Camera, error) {
	s, err := in.Open()
	if err != nil {
		return validate.Camera{}, err
	}
	data, err := s.ReadAll(maxBytes)
	if err != nil {
		return validate.Camera{}, err
	}
	const expected = `expected {"<sequence>": {"<frame>": a 3×3 matrix}}`
	content := textfile.Decode(data)
	var videos map[string]json.RawMessage
	if err := json.Unmarshal([]byte(content), &videos); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			line := 1 + strings.Count(content[:min(int(syntax.Offset), len(content))], "\n")
			return validate.Camera{}, input.Errorf(in.Name, fmt.Sprintf("line %d, byte %d", line, syntax.Offset), "%v; %s", err, expected)
		}
		return validate.Camera{}, input.Errorf(in.Name, "", "not a JSON object; %s", expected)
	}
	names := slices.Sorted(maps.Keys(videos))
	key := in.Sequence
	if i := slices.IndexFunc(names, func(name string) bool { return input.WithoutDetector(name) == input.WithoutDetector(key) }); i < 0 {
		in.Log.Warnf("%s has no camera motion for this sequence, only for %s", in.Name, cmp.Or(plural.ListSome(names), "none"))
		return validate.Camera{}, nil
	} else if videos[key] == nil {
		key = names[i]
	}
	var matrices map[string]json.RawMessage
	if json.Unmarshal(videos[key], &matrices) != nil {
		return validate.Camera{}, input.Errorf(in.Name, strconv.Quote(key), "not an object of frames; %s", expected)
	}
	camera := validate.Camera{Kind: "StrongSORT JSON", Motion: map[int]tracker.Affine{}, RestIsStill: true}
	for _, frame := range slices.Sorted(maps.Keys(matrices)) {
		if err := addMatrix(&camera, frame, matrices[frame]); err != nil {
			if err = in.Log.Tolerate(input.Errorf(in.Name, fmt.Sprintf("%q, frame %.20q", key, frame), "%v", err)); err != nil {
				return camera, err
			}
		}
	}
	return camera, nil
}

func addMatrix(c *validate.Camera, key string, matrix json.RawMessage) error {
	frame, ok := text.ParseNumber([]byte(key))
	if !ok || !validate.IsWhole(frame) || frame < 1 || frame > input.MaxFrames {
		return fmt.Errorf("the key must be the later of the two frames, from 1 to the limit of %d", input.MaxFrames)
	}
	var rows [][]float64
	if strings.Contains(string(matrix), "null") || json.Unmarshal(matrix, &rows) != nil || len(rows) < 2 || len(rows) > 3 ||
		slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != 3 }) {
		return errors.New("expected a 3×3 matrix of numbers")
	}
	const rounding = 1e-6
	if len(rows) == 3 && max(math.Abs(rows[2][0]), math.Abs(rows[2][1]), math.Abs(rows[2][2]-1)) > rounding {
		return fmt.Errorf("the last row is %v; expected an affine motion, whose last row is [0 0 1]", rows[2])
	}
	return c.Add(int(frame), tracker.Affine(slices.Concat(rows[0], rows[1])))
}
