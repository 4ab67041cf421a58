package hints

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/internal/suggest"
)

// The columns of a file of hints.
const (
	sequenceColumn    = "sequence"
	detectionColumn   = "detection"
	otherColumn       = "other_detection"
	sameColumn        = "same"
	nameColumn        = "name"
	probabilityColumn = "probability"
	objectColumn      = "object"
	// editColumn says nothing of identities. It numbers the edits of a [Document].
	editColumn = "review_edit"
)

var columns = []string{sequenceColumn, detectionColumn, otherColumn, sameColumn, nameColumn, probabilityColumn, objectColumn, editColumn}

// otherNames are titles that people give a column, and that are spelled too differently to be taken for typos.
var otherNames = map[string]string{"video": sequenceColumn, "answer": sameColumn, "confidence": probabilityColumn, "conf": probabilityColumn, "p": probabilityColumn}

var wordBreaks = strings.NewReplacer("_", "", "-", "", " ", "", ".", "", "#", "")

// plain makes one word of Other Detection, otherDetection and other_detection. NumPy puts a # before the first title.
func plain(title string) string { return wordBreaks.Replace(strings.ToLower(title)) }

func hasTitle(cells []string, title string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return plain(cell) == plain(title) })
}

// isHeader tells a header from a row, even one whose sequence or name is "detection".
func isHeader(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && cell[0]-'0' <= 9 }) && hasTitle(cells, detectionColumn)
}

// header says where the columns are.
type header struct {
	// places may have several for one column, as when a user adds same to a file of questions that has it.
	places map[string][]int
	width  int
	// isQuestions is set for a file of questions. Its probability is the tracker's, that the two are one object.
	isQuestions bool
	ignored     []string
}

func parseHeader(cells []string) (*header, error) {
	h := &header{places: map[string][]int{}, width: len(cells), isQuestions: hasTitle(cells, "gain") || hasTitle(cells, "other_frame") && hasTitle(cells, "other_id")}
	for place, title := range cells {
		i := slices.IndexFunc(columns, func(column string) bool { return plain(column) == plain(title) })
		switch {
		case i >= 0:
			h.places[columns[i]] = append(h.places[columns[i]], place)
		case title != "":
			h.ignored = append(h.ignored, title)
		}
	}
	missing := slices.DeleteFunc(slices.Clone(columns), h.has)
	for _, title := range h.ignored {
		meant, ok := suggest.Nearest(title, missing)
		if !ok {
			meant = otherNames[plain(title)]
		}
		if slices.Contains(missing, meant) {
			return nil, fmt.Errorf("unknown column %.40q; did you mean %s? Rename or remove it", title, meant)
		}
	}
	if !h.has(sameColumn) && !h.has(nameColumn) && !h.has(objectColumn) {
		return nil, errors.New("there is no column same, name or object, so the rows say nothing; add one")
	}
	if h.isQuestions && len(h.places[probabilityColumn]) > 1 {
		return nil, errors.New("there are two columns probability; to weigh your answers, remove the tracker's, and the columns gain and other_id")
	} else if h.isQuestions {
		delete(h.places, probabilityColumn)
	}
	return h, nil
}

func (h *header) has(column string) bool {
	_, found := h.places[column]
	return found
}

// cell is empty for a column that the file lacks, or that the row ends before.
func (h *header) cell(row []string, column string) string {
	for _, place := range h.places[column] {
		if place < len(row) && row[place] != "" {
			return row[place]
		}
	}
	return ""
}

// check refuses a row that does not fit the header.
func (h *header) check(row []string) error {
	if len(row) > h.width && slices.ContainsFunc(row[h.width:], isFilled) {
		return fmt.Errorf("the row has %d cells, and the header %d; name every column, and put a cell that holds the separator in quotes", len(row), h.width)
	}
	for _, column := range columns {
		for _, place := range h.places[column] {
			if cell := h.cell(row, column); place < len(row) && row[place] != "" && row[place] != cell {
				return fmt.Errorf("there are two columns %s, with %.40q and %.40q; remove one", column, cell, row[place])
			}
		}
	}
	// A row such as "a,1,2,yes,0.9" has left out its empty name.
	name, endsEarly := h.cell(row, nameColumn), h.has(probabilityColumn) && h.places[probabilityColumn][0] >= len(row)
	if number := parseNumber(name); endsEarly && h.cell(row, sameColumn) != "" && number > 0 && number <= 1 {
		return fmt.Errorf("the row ends early, and its name %q looks like its probability; give it all %d cells", name, h.width)
	}
	return nil
}
