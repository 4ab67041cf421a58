package dataset

import (
	"cmp"
	"path"
	"strings"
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
	// Problem, if not empty, says which of the files that the search asked for is missing. [Open] fails with it.
	Problem string `json:"problem,omitempty"`
}

// File is a file as the search saw it.
type File struct {
	Path string `json:"path"`
	Size int64  `json:"size"`
	// Origin is what messages call a file that lies in a zip or outside the dataset's folder.
	Origin string `json:"origin,omitempty"`
}

// Exists reports whether f names a file.
func (f File) Exists() bool { return f.Path != "" }

func (f File) label() string { return cmp.Or(f.Origin, f.Path) }

// extension is in lower case, with its dot.
func (f File) extension() string { return strings.ToLower(path.Ext(f.Path)) }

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
	add(s.Detections, "det/det"+standardExtension(s.Detections))
	add(s.Embeddings, "det/emb"+standardExtension(s.Embeddings))
	add(s.Camera, "gmc"+standardExtension(s.Camera))
	add(s.Truth, "gt/gt.txt")
	add(s.Labels, "gt/labels.txt")
	return inputs
}

func standardExtension(file File) string {
	switch extension := file.extension(); extension {
	case ".npy", ".npz", ".json":
		return extension
	}
	return ".txt"
}

// withoutDetector removes the suffix by which MOT17 tells three copies of each video apart.
func withoutDetector(name string) string {
	for _, suffix := range []string{"-DPM", "-FRCNN", "-SDP"} {
		if base, ok := strings.CutSuffix(name, suffix); ok {
			return base
		}
	}
	return name
}
