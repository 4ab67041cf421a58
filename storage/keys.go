package storage

import (
	"io/fs"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The folders of a store: a dataset lives in Datasets/<name> and a job in Jobs/<id>.
const (
	Datasets = "datasets"
	Jobs     = "jobs"
)

// maxKeyBytes is S3's limit.
const maxKeyBytes = 1024

const maxNameLength = 128

// namePattern does not count, because a counted repeat of these classes takes 20 ms to compile, at every start.
var namePattern = regexp.MustCompile(`^[\pL\pN_][\pL\pM\pN_.+=@-]*$`)

// Dataset returns the part of a store that holds the named dataset.
func Dataset(s Store, name string) (Store, error) { return named(s, Datasets, name) }

// Job returns the part of a store that holds a job.
func Job(s Store, id string) (Store, error) { return named(s, Jobs, id) }

func named(s Store, folder, name string) (Store, error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	return s.Sub(folder + "/" + name)
}

// CheckName returns an error unless name can be a dataset's name or a job's id.
func CheckName(name string) error {
	if !namePattern.MatchString(name) || utf8.RuneCountInString(name) > maxNameLength {
		return failure(fs.ErrInvalid,
			"%q is not a valid name: use up to 128 letters, digits and _ . + = @ -, and start with a letter or digit", name)
	}
	return nil
}

// CheckKey returns an error unless key stays inside a store on every system: it is UTF-8, has no empty,
// "." or ".." element, no backslash and no control character, and is at most 1,024 bytes long.
func CheckKey(key string) error {
	switch {
	case key == "." || !fs.ValidPath(key):
		return failure(fs.ErrInvalid, "%q is not a path inside the store", key)
	case strings.Contains(key, `\`) || strings.ContainsFunc(key, unicode.IsControl):
		return failure(fs.ErrInvalid, "%q cannot be stored: it has a backslash or a control character", key)
	case len(key) > maxKeyBytes:
		return failure(fs.ErrInvalid, "%.60q... cannot be stored: it is longer than %d bytes", key, maxKeyBytes)
	}
	return nil
}

func checkDir(dir string) error {
	if dir == "." {
		return nil
	}
	return CheckKey(dir)
}
