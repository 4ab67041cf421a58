package dataset

import (
	"cmp"
	"fmt"
	"path"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
)

// The folders of Dataset.FS in which files from elsewhere appear. A search never returns a sequence of such a name.
const (
	zipMount        = ".zip"
	detectionsMount = ".detections"
	embeddingsMount = ".embeddings"
	cameraMount     = ".camera-motion"
)

// outside is a folder of files named after the sequences, or a single file.
type outside struct {
	label  string
	dir    *folder
	single File
}

// attach replaces the sequences' own files with those that the search takes from elsewhere.
func (f *finder) attach(search Search) error {
	for _, step := range []struct {
		at     Location
		mount  string
		attach func(outside) error
	}{
		{search.Detections, detectionsMount, f.attachDetections},
		{search.Embeddings, embeddingsMount, f.attachEmbeddings},
		{search.Camera, cameraMount, f.attachCamera},
	} {
		if step.at.FS == nil {
			continue
		}
		source, err := f.mount(step.at, step.mount)
		if err == nil {
			err = step.attach(source)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *finder) mount(at Location, name string) (outside, error) {
	info, err := statPath(at, "a folder with a file for each sequence, or one file")
	if err != nil {
		return outside{}, err
	}
	all, ok := f.FS.(mounts)
	if !ok {
		all = mounts{main: f.FS, others: map[string]Location{}}
		f.FS = all
	}
	all.others[name] = at
	source := outside{label: at.label()}
	if inside := path.Join(name, at.path()); info.IsDir() {
		source.dir, err = listFolder(all, inside)
	} else {
		source.single = fileAt(all, inside, info.Size())
	}
	return source, err
}

// fileFor returns the file of one sequence among total.
func (o outside) fileFor(name string, total int, prefixes, extensions []string) File {
	for _, prefix := range prefixes {
		for _, wanted := range []string{prefix + name, prefix + input.WithoutDetector(name)} {
			if o.single.Exists() && (total == 1 || stem(o.single.Path) == wanted) {
				return o.single
			}
			if file := o.dir.file(wanted, extensions...); file.Exists() {
				return file
			}
		}
	}
	return File{}
}

var noPrefix = []string{""}

func (f *finder) attachDetections(source outside) error {
	var cached *folder
	if source.dir != nil {
		var err error
		if source.dir, cached, err = splitCache(source.dir); err != nil {
			return err
		}
	}
	for i := range f.Sequences {
		// The sequence's own embeddings belong to the rows of its own detections.
		f.Sequences[i].Embeddings = cached.file(f.Sequences[i].Name, embeddingExtensions...)
	}
	return f.require(source, "detections", ".npy, .npz or .txt", detectionExtensions, func(s *Sequence) *File { return &s.Detections })
}

func (f *finder) attachEmbeddings(source outside) error {
	return f.require(source, "embeddings", ".npy or .txt", embeddingExtensions, func(s *Sequence) *File { return &s.Embeddings })
}

// require gives every sequence its file from source, or a problem. It fails if source serves none of them.
func (f *finder) require(source outside, what, endings string, extensions []string, role func(*Sequence) *File) error {
	found := 0
	for i := range f.Sequences {
		s := &f.Sequences[i]
		if *role(s) = source.fileFor(s.Name, len(f.Sequences), noPrefix, extensions); role(s).Exists() {
			found++
			continue
		}
		s.Problem = cmp.Or(s.Problem, fmt.Sprintf("no %s in %s; expected %s%s there, or leave the sequence out with --sequences", what, source.label, s.Name, endings))
	}
	if found == 0 {
		return input.Errorf(source.label, "", "no %s for any sequence; expected a folder of <sequence>%s, such as %s.npy", what, endings, f.Sequences[0].Name)
	}
	return nil
}

func (f *finder) attachCamera(source outside) error {
	var without []string
	for i := range f.Sequences {
		s := &f.Sequences[i]
		if s.Camera = source.single; !holdsManySequences(s.Camera, cameraOf) {
			s.Camera = source.fileFor(s.Name, len(f.Sequences), []string{"GMC-", ""}, cameraExtensions)
		}
		if !s.Camera.Exists() {
			without = append(without, s.Name)
		}
	}
	if len(without) == len(f.Sequences) {
		return input.Errorf(source.label, "", "no camera motion for any sequence; expected a folder of GMC-<sequence>.txt, such as GMC-%s.txt, or one .json file", input.WithoutDetector(without[0]))
	}
	if len(without) > 0 {
		f.log.Warnf("%s has no camera motion for %s", source.label, input.ListSome(without))
	}
	return nil
}
