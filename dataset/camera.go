package dataset

import (
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
)

// readCamera reads a sequence's camera file, if it has one, and compares it with the number of frames.
func readCamera(fsys fs.FS, sequence Sequence, known info, frames int, log *input.Log) (camera validate.Camera, err error) {
	if !sequence.Camera.Exists() {
		return camera, nil
	}
	in := sequence.Camera.forFormat(fsys, sequence.Name, 0, log)
	defer in.Close()
	camera, err = read(in, cameraOf, "")
	if err != nil || camera.Kind == "" {
		return camera, err
	}
	name, last, missing := sequence.Camera.label(), 0, frames-1
	for frame := range camera.Motion {
		if last = max(last, frame); frame > 1 && frame <= frames {
			missing--
		}
	}
	if known.length > 0 && last > known.length {
		log.Warnf("%s runs to frame %d, and seqLength is %d; its first rows are used, which is wrong if the sequence is a later part of that video", name, last, known.length)
	}
	if missing > 0 && !camera.RestIsStill {
		log.Warnf("%s has no motion for %d of %d frames; it counts as unknown there", name, missing, frames)
	}
	return camera, nil
}
