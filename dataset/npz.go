package dataset

import (
	"archive/zip"
	"fmt"
	"io"
	"maps"
	"slices"
	"sort"
	"strconv"
	"strings"
)

// The columns of VisualRFS's <i>_det: x1, y1, x2, y2, score and, from some tools, the class.
const (
	npzBoxColumns = 5
	npzExpected   = "expected <i>_det (x1,y1,x2,y2,score) and <i>_feat for each frame i from 0"
)

// npzFrame is the pair of arrays of one frame.
type npzFrame struct {
	index           int
	boxes, features *zip.File
	// first and rows give its rows in the table.
	first, rows int
}

// npzTable shows the boxes of VisualRFS's .npz, which it holds in memory, as rows of BoxMOT's layout.
type npzTable struct {
	name string
	// frames has only those with boxes.
	frames []npzFrame
	all    block
	// length counts the frames that have a key, with boxes or not.
	length     int
	hasClasses bool
}

func openNpz(s *source) (*npzTable, error) {
	archive, err := openArchive(s)
	if err != nil {
		return nil, err
	}
	frames, err := pairArrays(archive, s.name)
	if err != nil {
		return nil, err
	}
	t := &npzTable{name: s.name, all: block{columns: boxMOTColumns}}
	var scratch block
	for _, frame := range frames {
		t.length = frame.index + 1
		if err := t.add(frame, &scratch); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func pairArrays(archive *zip.Reader, file string) ([]npzFrame, error) {
	frames := map[int]npzFrame{}
	for _, member := range archive.File {
		if isLitter(strings.Split(member.Name, "/")[0]) {
			continue
		}
		number, kind, _ := strings.Cut(strings.TrimSuffix(member.Name, ".npy"), "_")
		index, err := strconv.Atoi(number)
		frame := frames[index]
		slot := map[string]**zip.File{"det": &frame.boxes, "feat": &frame.features}[kind]
		switch {
		case err != nil || index < 0 || slot == nil:
			return nil, badInput(file, arrayPlace(member), "unknown array; %s; save a single table with np.save", npzExpected)
		case index >= maxFrames:
			return nil, badInput(file, arrayPlace(member), "the frame is past the limit of %d; number the frames 0, 1, 2, … and not by time stamp", maxFrames)
		case *slot != nil:
			return nil, badInput(file, arrayPlace(member), "the frame has this array twice; %s", npzExpected)
		}
		*slot, frame.index = member, index
		frames[index] = frame
	}
	return slices.SortedFunc(maps.Values(frames), func(a, b npzFrame) int { return a.index - b.index }), nil
}

func arrayPlace(member *zip.File) string {
	return fmt.Sprintf("array %.40q", strings.TrimSuffix(member.Name, ".npy"))
}

func (t *npzTable) add(frame npzFrame, scratch *block) (err error) {
	frame.first, _ = t.shape()
	if frame.rows, err = t.readArray(frame.boxes, scratch); err != nil {
		return err
	}
	if frame.rows == 0 {
		if rows, err := t.readArray(frame.features, scratch); err != nil || rows == 0 {
			return err
		}
		return badInput(t.name, arrayPlace(frame.features), "embeddings for a frame without boxes; %s", npzExpected)
	}
	if scratch.columns != npzBoxColumns && scratch.columns != npzBoxColumns+1 {
		return badInput(t.name, arrayPlace(frame.boxes), "the array has %d columns; %s", scratch.columns, npzExpected)
	}
	for row := range frame.rows {
		t.all.leading = append(append(t.all.leading, float64(frame.index+1)), scratch.lead(row)...)
		if scratch.columns == npzBoxColumns {
			t.all.leading = append(t.all.leading, noClass)
		}
	}
	t.hasClasses = t.hasClasses || scratch.columns > npzBoxColumns
	t.frames = append(t.frames, frame)
	return nil
}

// readArray reads one whole member into b, and returns its number of rows. A nil member has none.
func (t *npzTable) readArray(member *zip.File, b *block) (int, error) {
	if member == nil {
		return 0, nil
	}
	place := arrayPlace(member)
	r, err := member.Open()
	if err != nil {
		return 0, blame(err, t.name, place, damagedArchive)
	}
	defer r.Close()
	size := int64(member.UncompressedSize64)
	header, err := readNpyHeader(r, size, t.name, place)
	if err != nil {
		return 0, err
	}
	if header.rows > maxBoxesInFrame {
		return 0, badInput(t.name, place, "%d rows: %v", header.rows, errCrowded)
	}
	// The whole array is read in the order of its bytes, so the member need not seek.
	array := npyTable{header, &source{name: t.name, size: size, content: inOrder{r, t.name, place}}}
	if err := array.read(0, header.rows, b); err != nil {
		return 0, err
	}
	if header.columns == 0 {
		return 0, nil
	}
	return header.rows, blame(verifyChecksum(r), t.name, place, damagedArchive)
}

// inOrder is the io.ReaderAt of a member for a caller that reads straight on.
type inOrder struct {
	member      io.Reader
	file, place string
}

func (r inOrder) ReadAt(p []byte, _ int64) (int, error) {
	n, err := io.ReadFull(r.member, p)
	return n, blame(err, r.file, r.place, damagedArchive)
}

func (t *npzTable) shape() (rows, columns int) {
	return len(t.all.leading) / boxMOTColumns, boxMOTColumns
}

func (t *npzTable) read(first, count int, b *block) error {
	t.all.view(first, count, b)
	return nil
}

// frameOf returns the index in frames of the one that holds a row.
func (t *npzTable) frameOf(row int) int {
	return sort.Search(len(t.frames), func(i int) bool { return t.frames[i].first+t.frames[i].rows > row })
}

func (t *npzTable) place(row int) string {
	frame := t.frames[t.frameOf(row)]
	return fmt.Sprintf("%s, row [%d]", arrayPlace(frame.boxes), row-frame.first)
}

// npzFeatures shows the embeddings of an .npz as one table, and reads them as they are asked for.
type npzFeatures struct {
	boxes   *npzTable
	columns int
	scratch block
}

// features returns nil if the archive has no embeddings.
func (t *npzTable) features() (table, error) {
	f := &npzFeatures{boxes: t}
	for _, frame := range t.frames {
		if rows, err := t.readArray(frame.features, &f.scratch); err != nil || rows > 0 {
			f.columns = f.scratch.columns
			return f, err
		}
	}
	return nil, nil
}

func (f *npzFeatures) shape() (rows, columns int) {
	rows, _ = f.boxes.shape()
	return rows, f.columns
}

func (f *npzFeatures) place(row int) string {
	frame := f.boxes.frames[f.boxes.frameOf(row)]
	return fmt.Sprintf("array \"%d_feat\", row [%d]", frame.index, row-frame.first)
}

func (f *npzFeatures) read(first, count int, b *block) error {
	b.columns, b.values = f.columns, resize(b.values, count*f.columns)
	rest := b.values
	for i := f.boxes.frameOf(first); len(rest) > 0; i++ {
		frame := f.boxes.frames[i]
		skipped := max(0, first-frame.first) * f.columns
		part := rest[:min(len(rest), frame.rows*f.columns-skipped)]
		rest = rest[len(part):]
		rows, err := f.boxes.readArray(frame.features, &f.scratch)
		switch {
		case err != nil:
			return err
		case rows == 0:
			clear(part) // these boxes have no appearance, which is counted in a warning
		case rows != frame.rows || f.scratch.columns != f.columns:
			return badInput(f.boxes.name, arrayPlace(frame.features), "the array has the shape (%d, %d); expected (%d, %d): one row for each box, of the same size in every frame",
				rows, f.scratch.columns, frame.rows, f.columns)
		default:
			copy(part, f.scratch.values[skipped:])
		}
	}
	return nil
}
