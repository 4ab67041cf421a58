package dataset

import (
	"io"
	"io/fs"
	"path"
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/plural"
)

const resultsMount = ".results"

// ResultFiles is one tracker's output for a dataset.
type ResultFiles struct {
	FS fs.FS
	// Files has one entry for each of the sequences, in their order.
	Files []File

	archive io.Closer
}

// Close releases the zip, if the results are in one.
func (r *ResultFiles) Close() error {
	if r.archive == nil {
		return nil
	}
	return r.archive.Close()
}

// FindResults finds <sequence>.txt for every sequence in a folder or zip, or in its subfolder
// tracks or data. For one sequence, at may be the file itself. It fails if any is missing.
// A file or folder that holds several videos serves the sequences of their names.
func FindResults(at Location, sequences []Sequence) (*ResultFiles, error) {
	return (&Dataset{}).FindResults(at, sequences)
}

// FindResults is the function [FindResults] for some of the dataset's sequences. It also
// finds the videos of results that need the search's Columns, or the ground truth as COCO's do.
func (d *Dataset) FindResults(at Location, sequences []Sequence) (*ResultFiles, error) {
	results := &ResultFiles{}
	if err := results.find(at, sequences, d); err != nil {
		_ = results.Close()
		return nil, exported(err)
	}
	return results, nil
}

func (r *ResultFiles) find(at Location, sequences []Sequence, data *Dataset) error {
	const expected = "a folder with one <sequence>.txt of MOTChallenge rows for each sequence"
	info, err := statPath(at, expected)
	if err != nil {
		return err
	}
	isFolder := info.IsDir()
	if !isFolder && isZip(at.Path) {
		if at, r.archive, err = enterZip(at); err != nil {
			return err
		}
		isFolder = true
	}
	l := lister{columns: data.columns, cache: &format.Cache{}, log: &input.Log{}}
	r.FS = mounts{main: emptyFS{}, others: map[string]Location{resultsMount: at}, cache: l.cache}
	source := outside{fsys: r.FS}
	if inside := path.Join(resultsMount, at.path()); !isFolder {
		source.single = fileAt(r.FS, inside, info.Size())
	} else if source.dir, err = resultsFolder(r.FS, inside, sequences); err != nil {
		return err
	}

	files, err := l.match(data.FS, source, sequences, resultRole)
	if err != nil {
		return err
	}
	r.Files = files.bySequence
	var missing []string
	for i, file := range r.Files {
		if !file.Exists() {
			missing = append(missing, sequences[i].Name)
		}
	}
	switch {
	case len(missing) == 0:
		return nil
	case files.others() != "":
		return input.Errorf(at.label(), "", "no results for %s%s; give the videos the names of the sequences, or choose sequences with --sequences", plural.ListSome(missing), files.others())
	case len(missing) == len(sequences) && holdsTruth(at):
		return input.Errorf(at.label(), "", "no results found, only ground truth; give the ground truth first, and then the results")
	case len(missing) == len(sequences):
		return input.Errorf(at.label(), "", "no results found; expected %s, such as %s.txt%s", expected, missing[0], source.dir.contents())
	}
	return input.Errorf(at.label(), "", "no results for %s; expected %s, such as %s.txt (an empty file means that nothing was tracked); to score the others alone, choose them with --sequences",
		plural.ListSome(missing), expected, missing[0])
}

func holdsTruth(at Location) bool {
	found, err := Find(Search{Dataset: at})
	if err != nil {
		return false
	}
	defer found.Close()
	return slices.ContainsFunc(found.Sequences, func(s Sequence) bool { return s.Truth.Exists() })
}

// resultsFolder descends through the folders that rfstrack, TrackEval and zip tools put around results.
func resultsFolder(fsys fs.FS, name string, sequences []Sequence) (*folder, error) {
	dir, err := listFolder(fsys, name)
	for range 1 + deepestNesting {
		if err != nil {
			break
		}
		for _, sequence := range sequences {
			if dir.file(sequence.Name, trackExtensions...).Exists() {
				return dir, nil
			}
		}
		switch {
		case dir.dir("tracks") != "":
			dir, err = dir.sub("tracks")
		case dir.dir("data") != "":
			dir, err = dir.sub("data")
		case len(dir.dirs) == 1 && len(dir.files) == 0:
			dir, err = dir.sub(dir.dirs[0])
		default:
			return dir, nil
		}
	}
	return dir, err
}
