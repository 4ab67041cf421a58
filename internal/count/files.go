package count

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"maps"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/internal/textfile"
)

// The places of the files of counts in an output folder.
const (
	EventsKey = "events.csv"
	CountsKey = "counts.csv"
	// SpeedsKey has each track on the ground, if there are ground points.
	SpeedsKey = "speeds.csv"
	// StoredKey has a [Stored].
	StoredKey = "counting.json"
)

// combined stands for all sequences together, as in the summary of scores.
const combined = "COMBINED"

// Keys returns the places of all files of counts.
func Keys() []string { return []string{StoredKey, EventsKey, CountsKey, SpeedsKey} }

// Keys returns the places of the files that these regions make. A nil file makes none.
func (f *File) Keys() []string {
	if f == nil {
		return nil
	}
	return slices.DeleteFunc(Keys(), func(key string) bool { return key == SpeedsKey && !f.HasGround() })
}

// Stored says how the counts of an output folder were made.
type Stored struct {
	Version   int           `json:"version"`
	Regions   *File         `json:"regions"`
	Sequences []Description `json:"sequences"`
}

// Description is what a counter knew of a video beyond the rows of its tracks.
type Description struct {
	Sequence string `json:"sequence"`
	// Tracks is the SHA-256 of the file that was counted, in hex. It is for the caller to set.
	Tracks    string  `json:"tracksSha256,omitempty"`
	Frames    int     `json:"frames,omitempty"`
	Width     float64 `json:"width,omitempty"`
	Height    float64 `json:"height,omitempty"`
	FrameRate float64 `json:"frameRate,omitempty"`
	Parts     Parts   `json:"parts,omitempty"`
	// Warnings are those of the counter.
	Warnings []string `json:"warnings,omitempty"`
}

// Parts are those of a joined recording, in order.
type Parts []struct {
	Name  string `json:"name"`
	First int    `json:"firstFrame"`
	// Offset turns the part's own frames into the recording's. It is 0 where the parts' frames run on.
	Offset int `json:"offset"`
}

// Of returns a frame's place among the parts.
func (p Parts) Of(frame int) (part dataset.Part) {
	for i := 0; i < len(p) && p[i].First <= frame; i++ {
		part = dataset.Part{Name: p[i].Name, Frame: frame - p[i].Offset}
	}
	return part
}

func (v *Video) part(frame int) dataset.Part {
	if v.Part == nil {
		return dataset.Part{}
	}
	return v.Part(frame)
}

func describe(sequence string, v *Video) Description {
	return Description{Sequence: sequence, Frames: v.Frames, Width: v.Width, Height: v.Height, FrameRate: v.FrameRate, Parts: v.Parts()}
}

// Parts returns none unless the video is a joined recording.
func (v *Video) Parts() (parts Parts) {
	for first := 1; first <= v.Frames && v.part(first).Name != ""; {
		part := v.part(first)
		parts = append(parts, Parts{{part.Name, first, first - part.Frame}}...)
		first += sort.Search(v.Frames+1-first, func(i int) bool { return v.part(first+i).Name != part.Name })
	}
	return parts
}

// Writers returns a function that writes each of the files, by its key. Each ranges over the sequences, which come in order of name.
func (f *File) Writers(sequences iter.Seq[*Tables]) map[string]func(io.Writer) error {
	// A bufio.Writer keeps its first error for Flush.
	writer := func(head string, of func(*Tables) []byte, tail func() []byte) func(io.Writer) error {
		return func(w io.Writer) error {
			out := bufio.NewWriter(w)
			_, _ = out.WriteString(head)
			for t := range sequences {
				_, _ = out.Write(of(t))
			}
			_, _ = out.Write(tail())
			return out.Flush()
		}
	}
	writers := map[string]func(io.Writer) error{
		EventsKey: writer(eventsHeader, func(t *Tables) []byte { return t.Events }, func() []byte { return nil }),
		CountsKey: writer(countsHeader, func(t *Tables) []byte { return t.Counts }, func() []byte { return f.appendTotals(nil, sequences) }),
		StoredKey: func(w io.Writer) error {
			stored := Stored{Version: version, Regions: f}
			for t := range sequences {
				if !t.Failed {
					stored.Sequences = append(stored.Sequences, t.Description)
				}
			}
			return json.NewEncoder(w).Encode(stored)
		},
	}
	if f.HasGround() {
		writers[SpeedsKey] = writer(speedsHeader, func(t *Tables) []byte { return t.Speeds }, func() []byte { return nil })
	}
	return writers
}

// Sum is a total over all sequences that have a region of that name.
type Sum struct {
	Total
	// Missing is the number of those that failed, and so are not in it.
	Missing int `json:"sequencesMissing,omitempty"`
}

// Sums returns the totals of a dataset. Classes with the same name are one, and have the number that they first had.
func (f *File) Sums(sequences iter.Seq[*Tables]) []Sum {
	sums, missing := map[Total]*Sum{}, map[Total]int{}
	for t := range sequences {
		for _, total := range t.Totals {
			key := Total{Region: total.Region, Kind: total.Kind, ClassName: total.ClassName}
			if key.ClassName == "" {
				key.Class = total.Class
			}
			if sum := sums[key]; sum == nil {
				sums[key] = &Sum{Total: total}
			} else {
				sum.Count, sum.Visits = sum.Count+total.Count, sum.Visits+total.Visits
			}
		}
		if t.Failed {
			regions, _ := f.For(t.Sequence) // that may be why it failed
			for _, region := range regions.List() {
				for _, kind := range region.Kinds() {
					missing[Total{Region: region.Name, Kind: kind, Class: noClass}]++
				}
			}
		}
	}
	var list []Sum
	unlisted := maps.Clone(missing)
	for _, sum := range sums {
		key := Total{Region: sum.Region, Kind: sum.Kind, Class: noClass}
		list = append(list, Sum{sum.Total, missing[key]})
		delete(unlisted, key)
	}
	for key, n := range unlisted {
		list = append(list, Sum{key, n})
	}
	order := []Kind{Forward, Backward, Enter, Leave}
	slices.SortFunc(list, func(a, b Sum) int {
		return cmp.Or(cmp.Compare(a.Region, b.Region), cmp.Compare(a.Class, b.Class), cmp.Compare(a.ClassName, b.ClassName), slices.Index(order, a.Kind)-slices.Index(order, b.Kind))
	})
	return list
}

func (f *File) appendTotals(rows row, sequences iter.Seq[*Tables]) row {
	for _, s := range f.Sums(sequences) {
		rows = append(rows, combined...).text(s.Region).text(string(s.Kind)).whole(s.Class).text(s.ClassName).empty(3).whole(s.Count).empty(3)
		rows = append(rows.meanVisit(s.Kind, s.Visits, s.Count).whole(s.Missing), '\n')
	}
	return rows
}

// Load reads what an output folder says of its counts. It returns nil if it has none.
func Load(folder fs.FS) (*Stored, error) {
	data, err := fs.ReadFile(folder, StoredKey)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	stored := &Stored{}
	if err := json.Unmarshal(data, stored); stored.Version > version {
		return nil, fmt.Errorf("%s was written by a newer rfstrack, in format %d; this one reads up to format %d", StoredKey, stored.Version, version)
	} else if err != nil || stored.Regions == nil {
		return nil, errors.Join(fmt.Errorf("%s is not as rfstrack writes it", StoredKey), err)
	}
	return stored, nil
}

// Row is a row of events.csv. Of its event, [ScanEvents] reads Region, ID, Frame, Seconds, Kind, Class, Name and Cause.
type Row struct {
	Sequence, ClassName string
	// Clock is that of Seconds.
	Clock dataset.Clock
	Event
}

// Rows reads a sequence's events back.
func (t *Tables) Rows() iter.Seq2[Row, error] {
	return ScanEvents(io.MultiReader(strings.NewReader(eventsHeader), bytes.NewReader(t.Events)))
}

// ScanEvents reads events.csv. An error is the last thing that it yields.
func ScanEvents(r io.Reader) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		if err := scanEvents(r, func(row Row) bool { return yield(row, nil) }); err != nil {
			yield(Row{}, fmt.Errorf("%s: %w", EventsKey, err))
		}
	}
}

func scanEvents(r io.Reader, yield func(Row) bool) error {
	r, err := textfile.NewReader(r)
	if err != nil {
		return err
	}
	rows := csv.NewReader(r)
	if header, err := rows.Read(); err != nil || !strings.HasPrefix(strings.Join(header, ","), strings.TrimSpace(eventsHeader)) {
		return errors.Join(errors.New("the header is not as rfstrack writes it"), err)
	}
	for {
		cells, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		row := Row{export.Untext(cells[0]), export.Untext(cells[7]), dataset.NoClock, Event{Region: export.Untext(cells[1]), Kind: Kind(cells[4]), Name: export.Untext(cells[8]), Cause: Cause(cells[9])}}
		row.Clock, row.Seconds = export.ParseTime(cells[5])
		var errs [3]error
		row.ID, errs[0] = strconv.Atoi(cells[2])
		row.Frame, errs[1] = strconv.Atoi(cells[3])
		if row.Class, errs[2] = strconv.Atoi(cells[6]); cmp.Or(errs[:]...) != nil {
			line, _ := rows.FieldPos(0)
			return fmt.Errorf("line %d: the id, the frame or the class is no whole number", line)
		} else if !yield(row) {
			return nil
		}
	}
}
