// Package records reads any table whose columns have names: CSV, JSON records, JSON lines and Parquet.
//
// A reader for each kind of file fills a sheet with the columns whose names mean something. Which of them
// are used is decided when all have been seen, since a record may bring a name that those before it lacked.
package records

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
)

var extensions = []string{".csv", ".tsv", ".parquet", ".jsonl", ".ndjson", ".json"}

// Format takes Parquet, any JSON, and text with a header.
var Format = format.Format{
	Recognise:  recognise,
	Contents:   contents,
	Detections: format.Reader[*format.Detections]{Extensions: extensions, Read: readDetections},
	Tracks:     format.Reader[*validate.Tracks]{Extensions: extensions, Read: readTracks},
}

func isParquet(head, _ string) bool { return strings.HasPrefix(head, parquetMagic) }

func isJSON(start string) bool {
	rest := strings.TrimSpace(start)
	if list, ok := strings.CutPrefix(rest, "["); ok { // and not a title such as [Sequence]
		rest = strings.TrimSpace(list)
		return rest == "" || strings.ContainsAny(rest[:1], `[]{"`) || strings.HasPrefix(rest, "null")
	}
	return strings.HasPrefix(rest, "{")
}

func recognise(in *format.Input) (bool, error) {
	if ok, err := in.Is(isParquet); ok || err != nil {
		return ok, err
	}
	start, err := in.Start()
	if isJSON(start) || err != nil {
		return err == nil, err
	}
	chosen, _ := parseChoices(in.Columns) // the options have been checked
	return recogniseText(in, start, chosen)
}

// parsed is a sheet, and the columns that were chosen for all of its videos. It does not change once it is made.
type parsed struct {
	*sheet
	videos  videos
	frames  frames
	boxes   boxes
	classes classes
	// fault is why the columns other than the video's cannot be used.
	fault error
}

// fill reads the input until enough, which is asked between rows, says so.
func fill(in *format.Input, enough func(*sheet) bool) (*sheet, error) {
	start, err := in.Start()
	if err != nil {
		return nil, err
	}
	chosen, _ := parseChoices(in.Columns)
	s := newSheet(in.Source, chosen)
	read := s.readText
	if ok, _ := in.Is(isParquet); ok {
		read = s.readParquet
	} else if isJSON(start) {
		read = s.readJSON
	}
	return s, read(in.Source, func() bool { return enough(s) })
}

func parse(in *format.Input) (*parsed, error) {
	s, err := fill(in, func(*sheet) bool { return false })
	if err != nil {
		return nil, err
	}
	p := &parsed{sheet: s}
	if p.videos, err = s.chooseVideos(); err != nil || s.rows == len(s.refused) {
		return p, err
	}
	var faults [3]error
	p.boxes, faults[0] = s.chooseBoxes()
	p.frames, faults[1] = s.chooseFrames(&p.videos)
	p.classes, faults[2] = s.chooseClasses()
	p.fault, s.wordCells = cmp.Or(faults[:]...), nil
	return p, nil
}

// load parses a file of several videos once for all of them. One of a single video is not kept, as a folder may have thousands.
func load(in *format.Input) (own *parsed, err error) {
	shared, err := format.Cached(in, fmt.Sprintf("records %q", in.Columns), func() (*parsed, error) {
		if own, err = parse(in); err != nil || len(own.videos.names) == 1 {
			return nil, err
		}
		return own, nil
	})
	if p := cmp.Or(shared, own); p != nil || err != nil {
		return p, err
	}
	return parse(in)
}

// HasChosenColumns reports whether an input, which may be nil, is a table with a column that --columns names.
func HasChosenColumns(in *format.Input) bool {
	return slices.ContainsFunc(firstColumns(in), func(c *column) bool { return c.rank == named })
}

func hasColumn(in *format.Input, name string) bool {
	return slices.ContainsFunc(firstColumns(in), func(c *column) bool { return strings.EqualFold(c.name, name) })
}

// firstColumns returns the columns of a table's first row, and none for any other input.
func firstColumns(in *format.Input) []*column {
	if in == nil || in.Pattern != "" {
		return nil
	}
	if ok, _ := recognise(in); !ok {
		return nil
	}
	if s, err := fill(in, hasColumns); err == nil {
		return s.columns
	}
	return nil
}

// hasColumns ends a reading at the first row. Parquet lists its columns before any.
func hasColumns(s *sheet) bool { return s.rows > 0 || s.kind == "Parquet" }

func contents(in *format.Input) (format.Contents, error) {
	first, err := fill(in, hasColumns)
	if err != nil || !first.mayHaveVideos() {
		return format.Contents{}, err
	}
	p, err := load(in)
	if err != nil {
		return format.Contents{}, err
	}
	// Where the rest of the file was not read, videos may be missing.
	if len(p.faults) > input.MostProblems {
		return format.Contents{}, p.faults[0]
	}
	c := format.Contents{NamedByFile: true}
	for _, name := range p.videos.names {
		c.Videos = append(c.Videos, format.Video{Name: name})
	}
	return c, nil
}
