package dataset

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/internal/textfile"
	"github.com/rfstrack/rfstrack/tracker"
)

const (
	gmcColumns = 7
	// maxCameraJSONBytes is enough for about half a million frames.
	maxCameraJSONBytes = 128 << 20
	// maxZoom bounds the change of area between two frames; real cameras stay near 1.
	maxZoom = 100
)

// cameraMotion is the motion into each frame, counted from 1.
type cameraMotion struct {
	layout string
	motion map[int]tracker.Affine
	// restIsStill makes a frame that is not listed the identity, and not unknown.
	restIsStill bool
}

func (c *cameraMotion) into(frame int) (tracker.Affine, bool) {
	if motion, ok := c.motion[frame]; ok {
		return motion, true
	}
	return tracker.Affine{1, 0, 0, 0, 1, 0}, c.restIsStill
}

// readCamera reads a sequence's camera file, if it has one, and compares it with the number of frames.
func readCamera(fsys fs.FS, sequence Sequence, known info, frames int, log *journal) (camera cameraMotion, err error) {
	switch {
	case !sequence.Camera.Exists():
		return camera, nil
	case sequence.Camera.extension() == ".json":
		camera, err = readCameraJSON(fsys, sequence, log)
	default:
		camera, err = readCameraText(fsys, sequence.Camera, log)
	}
	if err != nil || camera.layout == "" {
		return camera, err
	}
	name, last, missing := sequence.Camera.label(), 0, frames-1
	for frame := range camera.motion {
		if last = max(last, frame); frame > 1 && frame <= frames {
			missing--
		}
	}
	if known.length > 0 && last > known.length {
		log.warnf("%s runs to frame %d, and seqLength is %d; its first rows are used, which is wrong if the sequence is a later part of that video", name, last, known.length)
	}
	if missing > 0 && !camera.restIsStill {
		log.warnf("%s has no motion for %d of %d frames; it counts as unknown there", name, missing, frames)
	}
	return camera, nil
}

func readCameraText(fsys fs.FS, file File, log *journal) (cameraMotion, error) {
	s, err := openSource(fsys, file)
	if err != nil {
		return cameraMotion{}, err
	}
	defer s.close()
	rows, err := newScanner(s, log)
	if err != nil {
		return cameraMotion{}, err
	}
	camera := cameraMotion{layout: "BoT-SORT text", motion: map[int]tracker.Affine{}}
	for rows.scan() {
		if len(rows.row) != gmcColumns {
			return camera, badInput(s.name, linePlace(rows.number), "the row has %d columns; expected index a11 a12 tx a21 a22 ty", len(rows.row))
		}
		if index := rows.row[0]; !isWhole(index) || index < 0 || index >= maxFrames {
			rows.reject(fmt.Errorf("the index %s is not a whole number from 0 to the limit of %d frames", show(index), maxFrames))
		} else if err := camera.add(int(index)+1, tracker.Affine(rows.row[1:])); err != nil {
			rows.reject(err)
		}
	}
	return camera, rows.err
}

func (c *cameraMotion) add(frame int, m tracker.Affine) error {
	if _, seen := c.motion[frame]; seen {
		return errors.New("this frame has a motion already; remove one of the two")
	}
	zoom, largest := m[0]*m[4]-m[1]*m[3], max(math.Abs(m[0]), math.Abs(m[1]), math.Abs(m[3]), math.Abs(m[4]))
	if !(zoom >= 1.0/maxZoom && zoom <= maxZoom && largest <= maxZoom && max(math.Abs(m[2]), math.Abs(m[5])) <= maxCoordinate) {
		return fmt.Errorf("%v is no motion of a camera; expected a11 a12 tx a21 a22 ty, near 1 0 tx 0 1 ty", m)
	}
	c.motion[frame] = m
	return nil
}

func readCameraJSON(fsys fs.FS, sequence Sequence, log *journal) (cameraMotion, error) {
	data, name, err := readWhole(fsys, sequence.Camera, maxCameraJSONBytes)
	if err != nil {
		return cameraMotion{}, err
	}
	const expected = `expected {"<sequence>": {"<frame>": a 3×3 matrix}}`
	text := textfile.Decode(data)
	var videos map[string]json.RawMessage
	if err := json.Unmarshal([]byte(text), &videos); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			line := 1 + strings.Count(text[:min(int(syntax.Offset), len(text))], "\n")
			return cameraMotion{}, badInput(name, fmt.Sprintf("line %d, byte %d", line, syntax.Offset), "%v; %s", err, expected)
		}
		return cameraMotion{}, badInput(name, "", "not a JSON object; %s", expected)
	}
	names := slices.Sorted(maps.Keys(videos))
	key := sequence.Name
	if i := slices.IndexFunc(names, func(name string) bool { return withoutDetector(name) == withoutDetector(key) }); i < 0 {
		log.warnf("%s has no camera motion for this sequence, only for %s", name, cmp.Or(listSome(names), "none"))
		return cameraMotion{}, nil
	} else if videos[key] == nil {
		key = names[i]
	}
	var matrices map[string]json.RawMessage
	if json.Unmarshal(videos[key], &matrices) != nil {
		return cameraMotion{}, badInput(name, strconv.Quote(key), "not an object of frames; %s", expected)
	}
	camera := cameraMotion{layout: "StrongSORT JSON", motion: map[int]tracker.Affine{}, restIsStill: true}
	for _, frame := range slices.Sorted(maps.Keys(matrices)) {
		if err := camera.addMatrix(frame, matrices[frame]); err != nil {
			if err = log.tolerate(badInput(name, fmt.Sprintf("%q, frame %.20q", key, frame), "%v", err)); err != nil {
				return camera, err
			}
		}
	}
	return camera, nil
}

func (c *cameraMotion) addMatrix(key string, matrix json.RawMessage) error {
	frame, ok := parseNumber([]byte(key))
	if !ok || !isWhole(frame) || frame < 1 || frame > maxFrames {
		return fmt.Errorf("the key must be the later of the two frames, from 1 to the limit of %d", maxFrames)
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
	return c.add(int(frame), tracker.Affine(slices.Concat(rows[0], rows[1])))
}
