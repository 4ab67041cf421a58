package records

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/tracker"
)

// boxTable shows a video's rows in MOTChallenge's columns, up to the class or the angle.
type boxTable struct {
	*part
	scores *column
}

// embeddingTable shows a video's embeddings, which are a column of lists or a column for each value.
type embeddingTable struct {
	*part
	list   *column
	values []*column
}

func readDetections(in *format.Input) (_ *format.Detections, err error) {
	p, err := openPart(in)
	if err != nil {
		return nil, err
	}
	defer p.checkStore(&err)
	if len(p.videos.names) == 1 { // and so load has not kept it for others
		in.Store = p.store
	}
	if err := cmp.Or(p.scores.err, p.embeddings.err, p.individuals.err, p.nameProbabilities.err); err != nil {
		return nil, err
	}
	boxes, embeddings := boxTable{p, p.scores.column}, embeddingTable{part: p, list: p.embeddings.column}
	if flags := p.flags.column; boxes.scores == nil && flags != nil && flags.words == 0 && !p.choices.refuses(score) { // MOTChallenge has both in one column
		boxes.scores = flags
	}
	if values := p.candidates(embeddingPart); embeddings.list == nil && len(values) >= table.SmallestUsualEmbedding {
		embeddings.values = values
		in.Log.Notef("%s: the %d columns from %q on are the embedding", in.Name, len(values), values[0].name)
	}
	times, err := p.readTimes()
	if err != nil {
		return nil, err
	}
	err = p.keep(func(row int) error {
		switch score, isAbsent := boxes.scores.at(row), p.boxes.isAbsent(row); {
		case isAbsent && !score.isEmpty():
			return errors.New("the row has a score and no box; mend or remove it")
		case !isAbsent && boxes.scores != nil && !isFinite(score):
			return p.notNumber(boxes.scores, row)
		}
		return cmp.Or(embeddings.check(row), p.checkName(row))
	})
	if err != nil {
		return nil, err
	}
	d := &format.Detections{Kind: p.kind + " table", Boxes: boxes, Times: times, ClassNames: p.classes.names, ClassLabels: p.classes.labels}
	d.Position = func(row int) int { return p.gaps.Position(p.own.at(row)) }
	if d.Video, err = p.scale(); err != nil {
		return nil, err
	}
	d.Layout.Shape, d.MayBeOriented, d.Counting = p.boxes.holds, p.boxes.mayBeOriented, p.counting()
	uses := []use{{score, boxes.scores}, {embedding, embeddings.list}}
	if p.individuals.column != nil {
		d.Name, d.HasNameProbabilities = p.nameAt, p.nameProbabilities.column != nil
		uses = append(uses, use{individual, p.individuals.column}, use{individualProbability, p.nameProbabilities.column})
	}
	if times.Clock != 0 {
		uses = append(uses, use{p.times.meaning, p.times})
	}
	if boxes.scores != nil {
		d.Layout.Score = table.ScoreColumn
	}
	if p.classes.exist() {
		d.Layout.Class = table.ClassColumn
	}
	if _, size := embeddings.Shape(); size > 0 {
		d.Embeddings = embeddings
	}
	if p.countsLists() && p.videos.column == nil {
		d.Frames = p.listed
	}
	p.remark(p.ids.column, uses...)
	p.remarkOnUnused(boxes.scores == nil, d.Embeddings == nil)
	return d, nil
}

// otherList matches the names of lists that are no embeddings.
var otherList = regexp.MustCompile(`(?i)key|kp|pose|seg|mask|poly|point|contour|landmark|prob|logit|score`)

// remarkOnUnused warns of columns that look like what the table seems to lack, and of rows without a class.
func (p *part) remarkOnUnused(lacksScore, lacksEmbedding bool) {
	_, scoreIsChosen := p.choices[score]
	_, embeddingIsChosen := p.choices[embedding]
	for _, c := range p.columns {
		switch {
		case c.meaning != unknown:
		case p.tool != anyTool || p.boxes.holds != tracker.Upright && (noSize.MatchString(simplify(c.name)) || senseOf(c.name).isAngle()):
		case lacksScore && !scoreIsChosen && c.first > 0 && c.first < 1:
			p.in.Log.Warnf("%s has no column of scores, so doubtful boxes count as much as sure ones; if it is %q, pass %s", p.in.Name, c.name, advice(score, c.name))
			lacksScore = false
		case lacksEmbedding && !embeddingIsChosen && c.listLength >= table.SmallestUsualEmbedding && !otherList.MatchString(c.name):
			p.in.Log.Warnf("%s: the lists in the column %q are not used; if they are embeddings, pass %s", p.in.Name, c.name, advice(embedding, c.name))
		}
	}
	without := 0
	for row := range p.own.all() {
		if p.classes.exist() && p.classes.of(row) == table.NoClass && !p.boxes.isAbsent(row) {
			without++
		}
	}
	if without > 0 {
		warning := plural.Count(without, "row has") + " no class; such boxes count as a class of their own"
		if c := p.classes.words; p.classes.numbers == nil && c.meaning == className {
			warning += "; if the column names individuals and not classes, pass " + advice(individual, c.name)
		}
		p.in.Log.Warnf("%s: %s", p.in.Name, warning)
	}
}

// Place implements [table.Table].
func (p *part) Place(row int) string { return p.place(p.own.at(row)) }

func (t boxTable) Shape() (rows, columns int) { return t.own.count, table.AngleColumn + 1 }

func (t boxTable) Read(first, count int, b *table.Block) error {
	_, b.Columns = t.Shape()
	b.Leading = buffer.Resized(b.Leading, count*b.Columns)[:0]
	for row := range t.own.some(first, count) {
		box, turn := t.box(row)
		score := t.scores.at(row)
		if !isFinite(score) {
			score = 1
		}
		b.Leading = append(b.Leading, float64(t.frames.of(row)), validate.NoID, box.Left, box.Top, box.Width, box.Height, float64(score), t.classes.of(row), turn)
	}
	return t.store.Err()
}

func (s *sheet) embeddingList() (*column, error) {
	return s.best(embedding, slices.DeleteFunc(s.candidates(embedding), func(c *column) bool {
		return c.listLength == 0 && c.rank != named && !strings.Contains(s.text(c.first), "[")
	}))
}

// length is that of a row's list, or 0.
func (t embeddingTable) length(row int) int {
	if t.list == nil {
		return 0
	}
	return t.list.lists.Length(row)
}

func (t embeddingTable) check(row int) error {
	switch written := t.text(t.list.at(row)); {
	case strings.Contains(written, "..."):
		return fmt.Errorf("the embedding in the column %q was shortened with ... when it was printed; save it as a list, with tolist()", t.list.name)
	case written != "":
		return fmt.Errorf("the column %q has %.40q; expected an embedding, which is a list of numbers", t.list.name, written)
	case t.length(row) > 0 && t.length(row) != t.list.listLength:
		return fmt.Errorf("the embedding has %s, and the first has %d; all need the same number", plural.Count(t.length(row), "value"), t.list.listLength)
	}
	for _, c := range t.values {
		if c.at(row).isWord() || c.at(row).isEmpty() != t.values[0].at(row).isEmpty() {
			return t.notNumber(c, row)
		}
	}
	return nil
}

func (t embeddingTable) Shape() (rows, columns int) {
	if t.list != nil {
		return t.own.count, t.list.listLength
	}
	return t.own.count, len(t.values)
}

// Read gives zeros for a row without an embedding.
func (t embeddingTable) Read(first, count int, b *table.Block) error {
	_, b.Columns = t.Shape()
	b.Values = buffer.Zeroed(b.Values, count*b.Columns)
	rest := b.Values
	for row := range t.own.some(first, count) {
		if t.list != nil {
			copy(rest, t.list.lists.Get(row))
		}
		for j, c := range t.values {
			if value := c.at(row); value.isNumber() {
				rest[j] = float32(value)
			}
		}
		rest = rest[b.Columns:]
	}
	return t.store.Err()
}
