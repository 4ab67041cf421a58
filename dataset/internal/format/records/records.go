// Package records reads any table whose columns have names: CSV, JSON records, JSON lines and Parquet.
//
// A reader for each kind of file fills a sheet with the columns whose names mean something. Which of them
// are used is decided when all have been seen, since a record may bring a name that those before it lacked.
package records

import (
	"cmp"
	"fmt"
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
	if isParts, _ := format.IsParts(in); isParts {
		return recogniseParts(in)
	}
	if ok, err := in.Is(isParquet); ok || err != nil {
		return ok, err
	}
	start, err := in.Start()
	if isJSON(start) || err != nil {
		return err == nil, err
	}
	chosen, _ := parseChoices(in.Columns) // the options have been checked
	return recogniseText(in, start, chosen), nil
}

// parsed is a sheet, and the columns that were chosen for all of its videos. It does not change once it is made.
type parsed struct {
	*sheet
	videos  videos
	frames  frames
	boxes   boxes
	classes classes
	tool    tool
	times   *column
	// hasFrameZero is about all of the videos. It is only looked for if the tool is known.
	hasFrameZero bool
	// Each of these is a column that only some readers need.
	ids, scores, flags, ignores, embeddings, individuals, nameProbabilities choice
	// fault is why the columns other than the video's cannot be used.
	fault error
}

// choice is the column for a meaning, which may be nil, or why none can be chosen.
type choice struct {
	column *column
	err    error
}

func choiceOf(c *column, err error) choice { return choice{c, err} }

// fill reads the input until enough, which is asked between rows, says so.
func fill(in *format.Input, enough func(*sheet) bool) (*sheet, error) {
	if isParts, _ := format.IsParts(in); isParts {
		return fillFromParts(in, enough)
	}
	start, err := in.Start()
	if err != nil {
		return nil, err
	}
	chosen, _ := parseChoices(in.Columns)
	s := newSheet(in.Source, chosen)
	isEnough := func() bool { return enough(s) }
	if ok, _ := in.Is(isParquet); ok {
		return s, s.readParquet(in.Source, isEnough)
	} else if isJSON(start) {
		return s, s.readJSON(in.Source, isEnough)
	}
	return s, s.readText(in.Source, chosen.findHeader(start), isEnough)
}

func parse(in *format.Input) (p *parsed, err error) {
	s, err := fill(in, func(*sheet) bool { return false })
	if err != nil {
		return nil, err
	}
	defer s.checkStore(&err)
	p = &parsed{sheet: s}
	if p.videos, err = s.chooseVideos(); err != nil || s.rows == len(s.refused) {
		p.boxes.holds = s.shapeOfHeader(in.Shape)
		return p, err
	}
	var faults [3]error
	p.tool = s.adoptTool()
	p.boxes, faults[0] = s.chooseShape(in.Shape, p.tool)
	p.times = p.chooseTimes()
	p.frames, faults[1] = s.chooseFrames(&p.videos, p.times)
	for row := 0; p.tool != anyTool && row < s.rows && !p.hasFrameZero && !p.frames.byTime; row++ {
		p.hasFrameZero = p.frames.of(row) == 0
	}
	p.dropLabels()
	p.individuals, p.nameProbabilities = choiceOf(s.best(individual, s.candidates(individual))), choiceOf(s.number(individualProbability))
	p.classes, faults[2] = s.chooseClasses()
	p.ids, p.embeddings = choiceOf(s.best(id, s.candidates(id))), choiceOf(s.embeddingList())
	p.scores, p.flags, p.ignores = choiceOf(s.number(score)), choiceOf(s.number(flag)), choiceOf(s.number(ignore))
	p.fault, s.words.cells = cmp.Or(faults[:]...), nil
	return p, nil
}

// checkStore puts a failure to read the temporary file in the place of whatever came of it.
func (s *sheet) checkStore(err *error) { *err = cmp.Or(s.store.Err(), *err) }

// load parses a file of several videos once for all of them. One of a single video is not kept, as a folder may have thousands.
func load(in *format.Input) (own *parsed, err error) {
	shared, err := format.Cached(in, fmt.Sprintf("records %q %s", in.Columns, in.Shape), func() (*parsed, error) {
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

// head is what the columns of a table's first row show. It is small, as it is kept for every table.
type head struct {
	isTable, mayHaveVideos bool
	// chosen has the meanings whose columns --columns names.
	chosen []meaning
}

// readHead reads a table's start only once, since Parquet's footer, or an object around all records, grows with the videos.
func readHead(in *format.Input) (head, error) {
	return format.Cached(in, fmt.Sprintf("head of records %q", in.Columns), func() (head, error) {
		if ok, err := recognise(in); !ok {
			return head{}, err
		}
		s, err := fill(in, func(s *sheet) bool { return s.rows > 0 || s.kind == "Parquet" }) // Parquet lists its columns before any row
		if err != nil {
			return head{}, err
		}
		h := head{isTable: true, mayHaveVideos: s.mayHaveVideos()}
		for _, c := range s.columns {
			if c.rank == named {
				h.chosen = append(h.chosen, c.meaning)
			}
		}
		return h, nil
	})
}

// headOf returns the zero head for an input that is nil, or no readable table.
func headOf(in *format.Input) (h head) {
	if in != nil && (in.Pattern == "" || strings.HasPrefix(in.Pattern, format.PartsPattern)) {
		h, _ = readHead(in)
	}
	return h
}

// HasChosenColumns reports whether an input, which may be nil, is a table with a column that --columns names.
func HasChosenColumns(in *format.Input) bool { return len(headOf(in).chosen) > 0 }

// contents lists the videos. Where one sequence is wanted it lists that video alone, or the work for all would be quadratic.
func contents(in *format.Input) (format.Contents, error) {
	if h, err := readHead(in); !h.mayHaveVideos {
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
	c, names := format.Contents{NamedByFile: true}, p.videos.names
	if i := p.videos.index.Find(in.Sequence); i >= 0 && in.Sequence != "" {
		names = names[i : i+1]
	}
	for _, name := range names {
		c.Videos = append(c.Videos, format.Video{Name: name})
	}
	return c, nil
}
