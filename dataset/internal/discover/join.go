package discover

import (
	"io/fs"
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/natural"
)

// Join puts the sequences in the natural order of their names, if the search or the stored dataset says that they are
// the parts of one recording. It returns the recording's name, which is the dataset's, or else "".
func Join(search Search, sequences []Sequence) (name string, err error) {
	if !search.Join {
		joined := slices.IndexFunc(sequences, func(s Sequence) bool { return s.Joined })
		apart := slices.IndexFunc(sequences, func(s Sequence) bool { return !s.Joined })
		if joined < 0 {
			return "", nil
		} else if apart >= 0 {
			return "", input.Errorf(search.Dataset.label(), "", "%s was uploaded with --join, and %s without; pass --join, or upload them in the same way", sequences[joined].Name, sequences[apart].Name)
		}
	}
	natural.Sort(sequences, func(s Sequence) string { return s.Name })
	at := search.Dataset
	name = at.nameOf(at.path())
	if info, err := fs.Stat(at.FS, at.path()); err == nil && !info.IsDir() || isNamedAsTable(name) {
		name = stem(name)
	}
	return name, nil
}
