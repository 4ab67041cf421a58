package dataset

import (
	"cmp"
	"io"
	"io/fs"
	"slices"
	"strings"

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
	// Pattern, if not empty, says that Path is a folder with a file for each frame. It has the form
	// of one video's names there, such as "walk_*.txt", and Size is that of those files together.
	Pattern string `json:"pattern,omitempty"`
}

// Exists reports whether f names a file.
func (f File) Exists() bool { return f.Path != "" }

func (f File) label() string { return cmp.Or(f.Origin, f.Path) }

func (f File) forFormat(fsys fs.FS, sequence string, frameOffset int, log *input.Log) *format.Input {
	return &format.Input{
		FS: fsys, Path: f.Path, Name: f.label(), Pattern: f.Pattern, Sequence: sequence,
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
	// [Find] reads a folder that holds only such copies, made by [Input.Copy], as it read the originals.
	Standard string
	// Content is that of an input which [Standard] has made, and which has no path.
	Content string
}

// Inputs returns the files that s has, always in the same order.
func (s Sequence) Inputs() []Input {
	var inputs []Input
	add := func(file File, place string) {
		if file.Exists() {
			inputs = append(inputs, Input{File: file, Standard: s.Name + "/" + place})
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
	if extension != ".csv" && file.Pattern == "" && slices.Contains(known, extension) {
		return extension
	}
	return ".txt"
}

// Members returns the files in the folder f.Path that f.Pattern stands for, in a fixed order. The caller must not change the result.
func (f File) Members(fsys fs.FS) ([]fs.DirEntry, error) {
	members, err := listFrames(f.forFormat(fsys, "", 0, &input.Log{}))
	return members, exported(err)
}

// Copy writes the input's content. It packs a folder's files into one, which is read as the folder is.
func (in Input) Copy(w io.Writer, fsys fs.FS) error {
	if in.Pattern != "" {
		return exported(packFrames(w, in.forFormat(fsys, "", 0, &input.Log{})))
	}
	var content io.Reader = strings.NewReader(in.Content)
	if in.Exists() {
		file, err := fsys.Open(in.Path)
		if err != nil {
			return err
		}
		defer file.Close()
		content = file
	}
	_, err := io.Copy(w, content)
	return err
}
