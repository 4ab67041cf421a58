package dataset

import (
	"bytes"
	"fmt"
	"io/fs"
	"math"
)

// detections is a sequence's open files of boxes and embeddings.
type detections struct {
	boxes     table
	boxesFile *source
	layout    layout
	// kind names the layout for the user.
	kind string
	// embeddings is nil unless they are apart from the boxes.
	embeddings     table
	embeddingsFile *source
	embeddingSize  int
	// knownLength is the number of frames that the file itself speaks of, where it lists empty ones.
	knownLength int
}

func (d *detections) close() {
	d.boxesFile.close()
	if d.embeddingsFile != d.boxesFile {
		d.embeddingsFile.close()
	}
	if text, ok := d.boxes.(*textTable); ok && text != nil {
		text.release()
	}
	d.boxes, d.embeddings = nil, nil
}

func (d *detections) open(fsys fs.FS, sequence Sequence, options Options, log *journal) (err error) {
	switch {
	case sequence.Problem != "":
		return badInput(sequence.Name, "", "%s", sequence.Problem)
	case !sequence.Detections.Exists():
		return badInput(sequence.Name, "", "no detections; expected det/det.txt, det/det.npy or det/det.npz in this folder, or --detections")
	}
	if d.boxesFile, err = openSource(fsys, sequence.Detections); err != nil {
		return err
	}
	if err := d.openBoxes(sequence.Detections, options, log); err != nil {
		return err
	}
	if _, columns := d.boxes.shape(); d.layout.embedding > 0 {
		d.embeddingSize = columns - d.layout.embedding
	}
	if sequence.Embeddings.Exists() {
		if err := d.openEmbeddings(fsys, sequence.Embeddings, log); err != nil {
			return err
		}
	}
	if d.embeddings != nil {
		_, d.embeddingSize = d.embeddings.shape()
	}
	if d.embeddingSize > maxEmbeddingSize {
		return tooWide(d.embeddingsName(), "", d.embeddingSize)
	}
	return nil
}

// The kinds of file that hold a table.
const (
	textContainer = "text"
	npyContainer  = ".npy"
	npzContainer  = ".npz"
)

// containerOf trusts a file's first bytes over its name.
func containerOf(s *source, file File) (string, error) {
	start, err := s.start(len(npyMagic))
	switch extension := file.extension(); {
	case err != nil:
		return "", err
	case string(start) == npyMagic:
		return npyContainer, nil
	case bytes.HasPrefix(start, []byte("PK")) && extension != ".xlsx":
		return npzContainer, s.keepIfRemote()
	case extension == npyContainer || extension == npzContainer:
		return npyContainer, nil // whose reader says what is wrong
	}
	return textContainer, nil
}

func (d *detections) openBoxes(file File, options Options, log *journal) error {
	container, err := containerOf(d.boxesFile, file)
	if err != nil {
		return err
	}
	format, sampled := options.Format, 256
	switch container {
	case npzContainer:
		return d.openArchive()
	case npyContainer:
		d.boxes, err = openNpy(d.boxesFile)
	default:
		var text *textTable
		if text, err = readTextBoxes(d.boxesFile, options.offset(), log); err == nil && text.named && text.all.columns <= motColumns {
			format = formatMOT
		}
		d.boxes, sampled = text, math.MaxInt
	}
	if err != nil {
		return err
	}
	rows, _ := d.boxes.shape()
	if d.kind = "empty " + container; rows == 0 {
		return nil
	}
	first := sample{rows: min(rows, sampled)}
	if err := d.boxes.read(0, first.rows, &first.block); err != nil {
		return err
	}
	if d.layout, err = chooseLayout(&first, format); err != nil {
		return badInput(d.boxesFile.name, d.boxes.place(0), "%v", err)
	}
	d.describeLayout(container, first.columns, log)
	return nil
}

func (d *detections) describeLayout(container string, columns int, log *journal) {
	switch {
	case d.layout.corners:
		d.kind = "BoxMOT " + container
		log.notef("the detections are read as BoxMOT's frame,x1,y1,x2,y2,score,class")
	case d.layout.embedding == shortColumns:
		d.kind = "DeepSORT " + container + " of 7 columns"
		log.notef("the detections are read as seven columns and an embedding of %d values", columns-shortColumns)
	case d.layout.embedding > 0:
		d.kind = "DeepSORT " + container
	default:
		d.kind = "MOTChallenge " + container
	}
	if extra := columns - d.layout.embedding; d.layout.embedding > 0 && extra < smallestUsualEmbedding {
		log.warnf("%s: the last %s of each row count as an embedding; remove them if they are something else", d.boxesFile.name, count(extra, "value", "values"))
	}
	if array, ok := d.boxes.(*npyTable); ok && array.element == (elementType{kind: 'f', size: 2, bigEndian: array.element.bigEndian}) {
		log.warnf("%s is float16, which rounds frames above 2048 and boxes to a pixel or more; save it as float32", d.boxesFile.name)
	}
}

func (d *detections) openArchive() error {
	archive, err := openNpz(d.boxesFile)
	if err != nil {
		return err
	}
	d.boxes, d.kind, d.knownLength = archive, "VisualRFS .npz", archive.length
	d.layout = layout{corners: true, score: boxMOTScoreColumn}
	if archive.hasClasses {
		d.layout.class = boxMOTClassColumn
	}
	d.embeddingsFile = d.boxesFile
	d.embeddings, err = archive.features()
	return err
}

func (d *detections) openEmbeddings(fsys fs.FS, file File, log *journal) error {
	s, err := openSource(fsys, file)
	if err != nil {
		return err
	}
	if d.embeddingSize > 0 || d.embeddings != nil {
		log.notef("the embeddings of %s replace those of %s", s.name, d.boxesFile.name)
	}
	d.embeddingsFile, d.layout.embedding = s, 0
	container, err := containerOf(s, file)
	switch {
	case err != nil:
	case container == textContainer:
		d.embeddings, err = readTextEmbeddings(s, log)
	default:
		d.embeddings, err = openNpy(s)
	}
	if err != nil {
		return err
	}
	boxes, _ := d.boxes.shape()
	if rows, _ := d.embeddings.shape(); rows != boxes {
		if log.problemsIn(s.name)+log.problemsIn(d.boxesFile.name) > 0 { // the rows that were passed over explain it
			d.embeddings = nil
			return nil
		}
		return badInput(s.name, "", "%s for the %s of %s; expected one for each row, in the same order",
			count(rows, "embedding", "embeddings"), count(boxes, "detection", "detections"), d.boxesFile.name)
	}
	return nil
}

// keepIfRemote prepares the arrays for being read more than once, or out of order.
func (d *detections) keepIfRemote() error {
	for _, t := range []table{d.boxes, d.embeddings} {
		if array, ok := t.(*npyTable); ok {
			if err := array.file.keepIfRemote(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *detections) embeddingsName() string {
	if d.embeddings != nil {
		return d.embeddingsFile.name
	}
	return d.boxesFile.name
}

// byColumn reports whether reading a range of rows takes one read for each column.
func byColumn(t table) bool {
	array, ok := t.(*npyTable)
	return ok && array.byColumn
}

// blockRows returns how many rows to read at a time: few enough to stay in the processor's cache, unless each read is dear.
func (d *detections) blockRows(bytes int) int {
	const columnwiseBytes = 16 << 20
	if byColumn(d.boxes) || byColumn(d.embeddings) {
		bytes = columnwiseBytes
	}
	return max(1, bytes/d.rowBytes())
}

// rowBytes is the memory that one detection takes in a batch.
func (d *detections) rowBytes() int {
	const detectionBytes = 72
	return detectionBytes + 4*d.embeddingSize
}

func (d *detections) changed() error {
	return &readError{d.boxesFile.name, fmt.Errorf("the file changed while it was being read")}
}
