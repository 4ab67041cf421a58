package dataset

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/plural"
)

const (
	expectedLayout = "a YOLO label folder, files of boxes such as CSV, or <dataset>/<sequence>/det/det.txt (or det.npy, det.npz) and, for scoring, <dataset>/<sequence>/gt/gt.txt"
	// deepestNesting is how many folders may lie between the given one and the sequences' parent.
	deepestNesting = 2
	// widestNesting ends the search in a folder that is plainly not a dataset's wrapper.
	widestNesting = 50
	// parallelListings hides the latency of an object store.
	parallelListings = 32
)

// Search says where a dataset's files are.
type Search struct {
	// Dataset is a folder of sequences, one sequence's folder, a zip of either, or one file.
	Dataset Location
	// Detections, Embeddings and Camera, where their FS is not nil, replace the sequences' own files.
	// Each is a folder of files named after the sequences, or one file.
	Detections, Embeddings, Camera Location
	// Sequences keeps only these names, or patterns as in [path.Match]. Empty keeps all.
	Sequences []string
	// ForScoring makes a file that lies outside the standard layout ground truth, and not detections.
	ForScoring bool
	// Columns is Options.Columns, as a table's column of videos makes sequences.
	Columns []string
}

// Dataset is the result of a search.
type Dataset struct {
	// FS holds the files that the sequences name. It is the search's Dataset.FS,
	// unless the dataset is a zip or takes files from elsewhere.
	FS fs.FS
	// Sequences is sorted by name, and never empty.
	Sequences []Sequence
	Remarks

	archive io.Closer
	// attached has the zips of files from elsewhere.
	attached []io.Closer
	columns  []string
}

// Close releases the dataset's zips, if it has any.
func (d *Dataset) Close() (err error) {
	for _, archive := range append(d.attached, d.archive) {
		if archive != nil {
			err = errors.Join(err, archive.Close())
		}
	}
	return err
}

// Find lists the sequences of a dataset. It reads folders, and of the files only those that may hold several videos.
func Find(search Search) (*Dataset, error) {
	f := finder{Dataset: &Dataset{FS: search.Dataset.FS, columns: search.Columns}, at: search.Dataset, forScoring: search.ForScoring, hasDetections: search.Detections.FS != nil}
	f.lister = lister{columns: search.Columns, cache: &format.Cache{}, log: &f.log, root: search.Dataset}
	err := f.findAll()
	if err == nil {
		f.Sequences, err = selectSequences(f.Sequences, search.Sequences, search.Dataset.label())
	}
	if err == nil {
		err = f.attach(search)
	}
	if err != nil {
		_ = f.Close()
		return nil, exported(err)
	}
	if !f.cache.IsEmpty() {
		all := f.mounts()
		all.cache = f.cache
		f.FS = all
	}
	f.Remarks = remarksOf(&f.log)
	return f.Dataset, nil
}

type finder struct {
	*Dataset
	lister
	at         Location
	forScoring bool
	// hasDetections is set if they come from elsewhere.
	hasDetections bool
	log           input.Log
}

func (f *finder) findAll() error {
	info, err := statPath(f.at, expectedLayout)
	switch {
	case err != nil:
		return err
	case info.IsDir():
	case isZip(f.at.Path):
		if f.at, f.archive, err = enterZip(f.at); err != nil {
			return err
		}
		f.FS = mounts{others: map[string]Location{zipMount: f.at}, main: emptyFS{}}
		defer f.rebase(zipMount)
	default:
		return f.findFile(File{Path: f.at.Path, Size: info.Size()})
	}
	root, err := listFolder(f.at.FS, f.at.path())
	if err != nil {
		return err
	}
	return f.findIn(root)
}

// rebase moves every path into the given mount.
func (f *finder) rebase(mount string) {
	for i := range f.Sequences {
		s := &f.Sequences[i]
		for _, file := range []*File{&s.Info, &s.Detections, &s.Embeddings, &s.Camera, &s.Truth, &s.Labels, &s.Companion} {
			if file.Exists() {
				moved := fileAt(f.FS, path.Join(mount, file.Path), file.Size)
				file.Path, file.Origin = moved.Path, moved.Origin
			}
		}
	}
}

// findFile makes sequences of one file. In a det or gt folder it keeps its sequence's other files.
func (f *finder) findFile(file File) (err error) {
	parent := path.Dir(file.Path)
	if role := strings.ToLower(path.Base(parent)); role == "det" || role == "gt" {
		dir, err := listFolder(f.at.FS, path.Dir(parent))
		if err != nil {
			return err
		}
		described, err := f.describe(dir)
		if err != nil {
			return err
		}
		if own := cmp.Or(described.Detections, described.Truth, described.Info); own.Exists() {
			f.Sequences = []Sequence{described.with(file, role == "gt")}
			return nil
		}
	}
	if sequence, ok := f.inLayout(file); ok {
		f.Sequences = []Sequence{sequence}
		return nil
	}
	contents, err := f.contents(f.at.FS, file, f.isTruth(file), nil)
	f.Sequences = f.sequencesOf(file, contents)
	return err
}

func (f *finder) findIn(root *folder) error {
	own, err := f.describe(root)
	if err != nil {
		return err
	}
	if own.Detections.Exists() || own.Truth.Exists() {
		f.Sequences = []Sequence{own}
		return nil
	}
	groups, err := f.findGroups(root, deepestNesting)
	if err == nil && !slices.ContainsFunc(groups, group.hasInputs) {
		var layouts []group
		if layouts, err = f.findLayouts(root, own.Info); len(layouts) > 0 {
			groups = layouts
		}
	}
	switch {
	case err != nil:
		return err
	case len(groups) == 0 && own.Info.Exists():
		f.Sequences = []Sequence{own}
		return nil
	case len(groups) == 0:
		return f.findLoose(root)
	case len(groups) > 1:
		var places []string
		for _, g := range groups {
			places = append(places, f.at.labelOf(g.path))
		}
		return input.Errorf(f.at.label(), "", "there are sequences in several folders; give one of these: %s", plural.ListSome(places))
	}
	found := groups[0]
	if len(found.unreadable) > 0 {
		f.log.Warnf("left out %q, as the names are not UTF-8; rename them", found.unreadable)
	}
	if found.path != root.path {
		f.log.Notef("using the sequences in %s", f.at.labelOf(found.path))
	}
	if len(found.others) > 0 {
		f.log.Warnf("left out %s with no det, gt or seqinfo.ini: %s", plural.Count(len(found.others), "folder"), plural.ListSome(found.others))
	}
	f.Sequences = found.sequences
	return nil
}

// group is a folder that holds sequences.
type group struct {
	path       string
	sequences  []Sequence
	others     []string
	unreadable []string
}

// hasInputs is false where only a folder's name, such as det, suggests a sequence.
func (g group) hasInputs() bool {
	return slices.ContainsFunc(g.sequences, func(s Sequence) bool { return len(s.Inputs()) > 0 })
}

// findGroups returns dir if it holds sequences, and otherwise the folders below it that do.
func (f *finder) findGroups(dir *folder, depth int) ([]group, error) {
	children := make([]*folder, len(dir.dirs))
	described := make([]Sequence, len(dir.dirs))
	var listings errgroup.Group
	listings.SetLimit(parallelListings)
	for i, name := range dir.dirs {
		listings.Go(func() (err error) {
			if children[i], err = dir.child(name); err == nil {
				described[i], err = f.describe(children[i])
			}
			if len(described[i].Inputs()) > 0 { // its listings would take five times the memory of the sequence
				children[i] = nil
				dir.children.Delete(name)
			}
			return err
		})
	}
	if err := listings.Wait(); err != nil {
		return nil, err
	}
	found := group{path: dir.path, sequences: described[:0], unreadable: dir.unreadable}
	for i, sequence := range described {
		if child := children[i]; len(sequence.Inputs()) > 0 || child.dir("img1") != "" || child.dir("det") != "" {
			found.sequences = append(found.sequences, sequence)
		} else {
			found.others = append(found.others, dir.dirs[i])
		}
	}
	if len(found.sequences) > 0 {
		return []group{found}, nil
	}
	if depth == 0 || len(children) > widestNesting {
		return nil, nil
	}
	var groups []group
	for _, child := range children {
		below, err := f.findGroups(child, depth-1)
		if err != nil {
			return nil, err
		}
		groups = append(groups, below...)
	}
	return groups, nil
}

// describe finds the files of the standard layout in one folder.
func (f *finder) describe(dir *folder) (Sequence, error) {
	det, err := dir.sub("det")
	if err != nil {
		return Sequence{}, err
	}
	gt, err := dir.sub("gt")
	if err != nil {
		return Sequence{}, err
	}
	name := f.at.nameOf(dir.path)
	if f.archive != nil && dir.path == "." {
		name = stem(name)
	}
	sequence := Sequence{
		Name:       name,
		Info:       dir.file("seqinfo", ".ini"),
		Detections: cmp.Or(det.file("det", detectionExtensions...), dir.file("det", detectionExtensions...)),
		Embeddings: cmp.Or(det.file("emb", embeddingExtensions...), dir.file("emb", embeddingExtensions...)),
		Camera:     dir.file("gmc", cameraExtensions...),
		Truth:      cmp.Or(gt.file("gt", trackExtensions...), dir.file("gt", trackExtensions...)),
		Labels:     cmp.Or(gt.file("labels", ".txt"), dir.file("labels", ".txt")),
		Companion:  gt.file("companion", ".txt"),
	}
	if err := followLinks(dir, &sequence); err != nil {
		return Sequence{}, err
	}
	if !sequence.Detections.Exists() && det != nil && (sequence.Truth.Exists() || sequence.Info.Exists()) {
		sequence.Detections, err = f.onlyVideo(det)
	}
	return sequence, err
}
