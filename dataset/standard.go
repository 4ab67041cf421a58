package dataset

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/datalayout"
)

// linksFormat is the version of links.
const linksFormat = 1

// links is the content of a sequence's datalayout.LinksFile.
type links struct {
	Format int    `json:"format"`
	Layout string `json:"layout,omitempty"`
	// These are names in datalayout.SharedDir.
	Detections string `json:"detections,omitempty"`
	Truth      string `json:"truth,omitempty"`
	Companion  string `json:"companion,omitempty"`
}

// link pairs a sequence's file with its entry in links.
type link struct {
	file *File
	name *string
}

func (l *links) of(s *Sequence) []link {
	return []link{{&s.Detections, &l.Detections}, {&s.Truth, &l.Truth}, {&s.Companion, &l.Companion}}
}

// Standard returns what makes a copy of the sequences in the standard layout, which [Find] reads as it read the originals.
// Unlike [Sequence.Inputs] it has a file of several videos only once, and it keeps the options' image size and frame rate.
func Standard(fsys fs.FS, sequences []Sequence, options Options) (inputs []Input, err error) {
	users := map[File][]string{}
	for _, s := range sequences {
		for _, one := range new(links).of(&s) {
			users[*one.file] = append(users[*one.file], s.Name)
		}
	}
	sharedAs := map[File]string{}
	for _, s := range sequences {
		own := links{Format: linksFormat, Layout: s.Layout}
		for _, one := range own.of(&s) {
			file := *one.file
			if !file.Exists() || len(users[file]) == 1 {
				continue
			}
			if sharedAs[file] == "" {
				// Another upload replaces the file only if it has all of these sequences.
				sum := sha256.Sum256(fmt.Appendf(nil, "%q %q", path.Base(file.Path), users[file]))
				sharedAs[file] = fmt.Sprintf("%x-%d%s", sum[:8], len(sharedAs), standardExtension(file, slices.Concat(detectionExtensions, trackExtensions)))
				inputs = append(inputs, Input{File: file, Standard: datalayout.SharedDir + "/" + sharedAs[file]})
			}
			*one.name, *one.file = sharedAs[file], File{}
		}
		if own != (links{Format: linksFormat}) {
			data, _ := json.Marshal(own) // strings cannot fail
			inputs = append(inputs, madeInput(s.Name+"/"+datalayout.LinksFile, string(data)+"\n"))
		}
		if options.Width > 0 || options.FrameRate > 0 {
			seqinfo, err := seqinfoFor(fsys, s, options)
			if err != nil {
				return nil, exported(err)
			}
			inputs, s.Info = append(inputs, madeInput(s.Name+"/seqinfo.ini", seqinfo)), File{}
		}
		inputs = append(inputs, s.Inputs()...)
	}
	return inputs, nil
}

func madeInput(place, content string) Input {
	return Input{File: File{Size: int64(len(content))}, Standard: place, Content: content}
}

// seqinfoFor writes the sequence's seqinfo.ini again with the options' values.
func seqinfoFor(fsys fs.FS, s Sequence, options Options) (string, error) {
	written, err := readInfo(fsys, s, &input.Log{})
	known := info{video: options.video()}
	known.fill(written.video)
	var out strings.Builder
	out.WriteString("[Sequence]\n")
	values := []float64{float64(written.length), known.video.FrameRate, known.video.Width, known.video.Height}
	for i, key := range []string{lengthKey, rateKey, widthKey, heightKey} {
		if values[i] > 0 {
			fmt.Fprintf(&out, "%s=%s\n", key, input.Show(values[i]))
		}
	}
	return out.String(), err
}

// followLinks gives the sequence in dir the files that it shares with others.
func followLinks(dir *folder, s *Sequence) error {
	file := dir.file(datalayout.LinksFile, "")
	if !file.Exists() {
		return nil
	}
	data, err := file.readSmall(dir.fsys)
	if err != nil {
		return err
	}
	var own links
	if json.Unmarshal(data, &own) != nil || own.Format != linksFormat {
		return input.Errorf(file.label(), "", "the file is damaged, or from a later release; upload the dataset again")
	}
	s.Layout = own.Layout
	for _, one := range own.of(s) {
		switch {
		case *one.name == "":
		case dir.path == ".":
			return input.Errorf(file.label(), "", "the sequence shares files with others; give the folder above, and choose it with --sequences")
		default:
			*one.file = statFile(dir.fsys, path.Join(path.Dir(dir.path), datalayout.SharedDir, path.Base(*one.name)))
		}
	}
	return nil
}
