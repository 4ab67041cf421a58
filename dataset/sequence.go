package dataset

import (
	"cmp"
	"io/fs"
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
)

// Sequence names the files of one video. It is plain data: another process can
// open it over the same file system without looking for it again.
// A file that the sequence lacks is the zero File.
type Sequence struct {
	Name       string `json:"name"`
	Info       File   `json:"info,omitzero"`
	Detections File   `json:"detections,omitzero"`
	Embeddings File   `json:"embeddings,omitzero"`
	Camera     File   `json:"camera,omitzero"`
	Truth      File   `json:"truth,omitzero"`
	Labels     File   `json:"labels,omitzero"`
	// Companion is a second file of the ground truth, such as UAVDT's ignored regions or KITTI's seqmap.
	Companion File `json:"companion,omitzero"`
	// Layout names the benchmark whose folders held the ground truth, where its content does not tell.
	Layout string `json:"layout,omitempty"`
	// Problem, if not empty, says which of the files that the search asked for is missing. [Open] fails with it.
	Problem string `json:"problem,omitempty"`
}

// File is a file as the search saw it.
type File struct {
	Path string `json:"path"`
	Size int64  `json:"size"`
	// Origin is what messages call a file that lies in a zip or outside the dataset's folder.
	Origin string `json:"origin,omitempty"`
	// Video, if not empty, says that Path is a folder with a file for each frame, and names the video whose files are meant.
	// Size is then theirs together.
	Video string `json:"video,omitempty"`
}

// Exists reports whether f names a file.
func (f File) Exists() bool { return f.Path != "" }

func (f File) label() string { return cmp.Or(f.Origin, f.Path) }

func (f File) forFormat(fsys fs.FS, sequence string, frameOffset int, log *input.Log) *format.Input {
	return &format.Input{
		FS: fsys, Path: f.Path, Name: f.label(), IsFolder: f.Video != "", Sequence: cmp.Or(f.Video, sequence),
		FrameOffset: frameOffset, Log: log, Cache: cacheOf(fsys),
	}
}

// readSmall returns the content of a file of a few settings or names.
func (f File) readSmall(fsys fs.FS) ([]byte, error) {
	s, err := input.Open(fsys, f.Path, f.label())
	if err != nil {
		return nil, err
	}
	defer s.Close()
	return s.ReadAll(input.MaxSmallBytes)
}

// Input is one file of a sequence.
type Input struct {
	File
	// Standard is the file's place in the standard layout, such as "<sequence>/det/det.npy".
	// [Find] reads a folder that holds only such copies as it read the originals.
	Standard string
}

// Inputs returns the files that s has, always in the same order.
func (s Sequence) Inputs() []Input {
	var inputs []Input
	add := func(file File, place string) {
		if file.Exists() {
			inputs = append(inputs, Input{file, s.Name + "/" + place})
		}
	}
	add(s.Info, "seqinfo.ini")
	add(s.Detections, "det/det"+standardExtension(s.Detections, detectionExtensions))
	add(s.Embeddings, "det/emb"+standardExtension(s.Embeddings, embeddingExtensions))
	add(s.Camera, "gmc"+standardExtension(s.Camera, cameraExtensions))
	add(s.Truth, "gt/gt"+standardExtension(s.Truth, trackExtensions))
	add(s.Labels, "gt/labels.txt")
	add(s.Companion, "gt/companion.txt")
	return inputs
}

// standardExtension keeps an extension that a search looks for. Any other file, and a .csv, becomes .txt.
// The content shows gzip, so the name need not.
func standardExtension(file File, known []string) string {
	extension := input.Extension(file.Path)
	if extension != ".csv" && file.Video == "" && slices.Contains(known, extension) {
		return extension
	}
	return ".txt"
}
