package hints

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/tracker"
)

const allColumns = "sequence,detection,other_detection,same,name,probability\n"

// describe reads a file for some sequences, of a dataset that also has "other". It returns the hints as text, and the remarks.
func describe(text string, chosen ...string) (hints, remarks string, err error) {
	file, err := Read("h.csv", strings.NewReader(text))
	if err != nil {
		return "", "", err
	}
	assigned, err := file.Assign(chosen, append(slices.Clone(chosen), "other"))
	var all []string
	for _, name := range slices.Sorted(maps.Keys(assigned)) {
		for _, row := range assigned[name].Rows {
			says := fmt.Sprint([]string{tracker.Same: "=", tracker.Different: "!=", tracker.CannotTell: "?", tracker.Named: "", tracker.NoObject: " is false "}[row.Kind], row.Other)
			if row.Kind == tracker.Named {
				says = " is " + row.Name
			}
			all = append(all, fmt.Sprintf("%s: %d%s %v", name, row.Detection, says, row.Probability))
		}
	}
	return strings.Join(all, "; "), strings.Join(slices.Concat(file.Notes, file.Warnings), "\n"), err
}

func TestFilesAsTheyAreSavedGiveTheSameHints(t *testing.T) {
	const clean = allColumns + "a,0,12,yes,,\na,3,1200,no,,0.9\nb,4,5,unknown,,\nb,7,,,007,0.25\n"
	const want = "a: 0=12 1; a: 3!=1200 0.9; b: 4?5 1; b: 7 is 007 0.25"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	for form, text := range map[string]string{
		"clean":   clean,
		"Windows": "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n") + "\x1a",
		"UTF-16":  utf16,
		"German":  strings.NewReplacer(",", ";", ".", ",").Replace(clean) + ";;;;;\n",
		"typed":   "\n\nProbability, Name, Same, Other Detection, Detection, Sequence\n, , YES , 12, 0, a\n\n# checked twice\n90 %, , N, 1200, 3, a\n, , ?, 5, 4, b\n25%, 007, , , 7, b",
		"pandas":  "," + allColumns + "0,a,0.0,12.0,True,,1.0\n1,a,3.0,1200.0,False,nan,0.9\n2,b,4.0,5.0,unknown,,\n3,b,7.0,NaN,<NA>,007,0.25\n",
		"R":       `"",` + allColumns + `"1","a",0,12,TRUE,NA,NA` + "\n" + `"2","a",3,1200,0,NA,"0,9"` + "\n" + `"3","b",4,5,"unknown",NA,1` + "\n" + `"4","b",7,NA,NA,"007",0.25`,
		"joined":  "name,probability,detection,sequence\n007,.25,7,b\n\ufeff" + allColumns + "b,4,5,unknown\na,3,1200,no,,0.9,,\na,0,1.200000000000000000e+01,1\n",
	} {
		if got, remarks, err := describe(text, "a", "b"); got != want || remarks != "" || err != nil {
			t.Errorf("%s: got %q, %v, with the remarks %q", form, got, err, remarks)
		}
	}
}

func TestWhatIsTakenAndSaid(t *testing.T) {
	for _, c := range []struct{ text, sequence, want, remark string }{
		{"detection,other_detection,probability,gain,frame,same\n1,2,0.03,9,1,no\n3,4,0.5,8,1,\n5,6,0.0000,7,1,yes\n", "a", "a: 1!=2 1; a: 5=6 1", "answers to 2 questions as certain"},
		{"detection,other_detection,probability,other_frame,other_id,same\n1,2,0.03,9,1,no\n3,4,0.5,8,1,\n", "a", "a: 1!=2 1", "skipped 1 row"},
		{"detection,other_detection,probability,gain,same\n1,2,0.6,9,no\n" + allColumns + ",3,4,no,,0.6\n", "a", "a: 1!=2 1; a: 3!=4 0.6", "1 question"},
		{"detection,other_detection,probability,same\n1,2,0.03,no\n", "a", "a: 1!=2 0.03", "below 0.5, the first on line 2"},
		{allColumns + ",1,2,yes,Ann,0.8\n", "a", "a: 1=2 0.8; a: 1 is Ann 0.8", ""},
		{"detection,name\n1,'=A\n2,\"Doe, J\"\n3,1.50\n4,Zoe\u0308\n5,#9\n6,detection\n", "a", "a: 1 is =A 1; a: 2 is Doe, J 1; a: 3 is 1.50 1; a: 4 is Zoë 1; a: 5 is #9 1; a: 6 is detection 1", ""},
		{"detection,name\n1e+05,x\n", "a", "a: 100000 is x 1", ""},
		{"detection,other_detection,gain,sequence,same,sequence,same\n1,2,9,a,,a,no\n3,4,8,a,yes,,\n", "a", "a: 1!=2 1; a: 3=4 1", "2 questions"},
		{"detection,name\n1,NA\n", "a", "a: 1 is NA 1", "taken as a name"},
		{"detection,name\n1,\n2,x\n", "a", "a: 2 is x 1", "skipped 1 row"},
		{"My answers\ndetection,name,comment\n1,x,y\n", "a", "a: 1 is x 1", "hints do not have: comment"},
		{"sequence,detection,name\nother,1,x\na,2,y\n", "a", "a: 2 is y 1", "left out 1 hint"},
		{"sequence,detection,name\n7,2,x\n0007,1,y\n7.0,3,z\n", "0007", "0007: 1 is y 1; 0007: 2 is x 1; 0007: 3 is z 1", ""},
		{"sequence,detection,name\nzoë,1,x\n", "zoe\u0308", "zoe\u0308: 1 is x 1", ""},
		{"sequence,detection,name\n'-a,1,x\n", "-a", "-a: 1 is x 1", ""},
		{"detection,object\n1,no\n2,\n3,FALSE\n", "a", "a: 1 is false 0 1; a: 3 is false 0 1", "skipped 1 row"},
		{string(Append(nil, "a", []tracker.Hint{{Kind: tracker.NoObject, Detection: 4}, {Kind: tracker.Named, Detection: 5, Name: "=x,y"}})), "a", "a: 4 is false 0 1; a: 5 is =x,y 1", ""},
		{allColumns, "a", "", "no hints"},
		{"", "a", "", "no hints"},
	} {
		got, remarks, err := describe(c.text, c.sequence)
		if got != c.want || err != nil || !strings.Contains(remarks, c.remark) || c.remark == "" && remarks != "" {
			t.Errorf("%q: got %q, %v, with the remarks %q", c.text, got, err, remarks)
		}
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		allColumns + "plaza,1,2,yes\n\nplasa,1,2,no\n":    `line 4: the dataset has no sequence "plasa"; did you mean "plaza"?`,
		allColumns + "1,1,2,yes\n":                        `line 2: the dataset has no sequence "1"`,
		"title\n" + allColumns + ",1,2,yes\n":             "line 3: the row names no sequence, and there are 3",
		allColumns + "plaza,1.5,2,yes\n":                  `line 2: detection is "1.5"`,
		allColumns + "plaza,-1,2,yes\n":                   `line 2: detection is "-1"`,
		allColumns + "plaza,1,two,yes\n":                  `line 2: other_detection is "two"`,
		allColumns + "plaza,1,12.000,yes\n":               `line 2: other_detection is "12.000"`,
		allColumns + "plaza,1,1.23E+05,yes\n":             `line 2: other_detection is "1.23E+05"`,
		allColumns + "plaza,1,3000000000,yes\n":           `line 2: other_detection is "3000000000"`,
		allColumns + "plaza,1,2,maybe\n":                  `line 2: same is "maybe"`,
		allColumns + "plaza,1,2,yes,,0\n":                 `line 2: probability is "0"`,
		allColumns + "plaza,1,2,yes,,90\n":                `line 2: probability is "90"`,
		allColumns + "plaza,1,2,yes,,0,9\n":               "line 2: the row has 7 cells",
		allColumns + "plaza,1,2,yes,0.9\n":                "line 2: the row ends early",
		allColumns + "plaza,1,,yes\n":                     "line 2: other_detection is empty",
		allColumns + "plaza,1,2\n":                        "line 2: same is empty",
		allColumns + "plaza,,,,Ann\n":                     "line 2: detection is empty",
		allColumns + "plaza,1,,,M\xfcller\n":              "line 2: the name",
		allColumns + "plaza,1,,,\"Ann\nplaza,2,,,Bob\n":   "line 2: a stray or missing quote",
		"detection,name,probablty\n":                      `line 1: unknown column "probablty"; did you mean probability?`,
		"detection,name,confidence\n":                     "did you mean probability?",
		"detection,other,same\n":                          "did you mean other_detection?",
		"detection,gain,same\n1,2,\n3;4;yes\n":            `line 3: detection is "3;4;yes"`,
		"detection,gain,probability,same,probability\n":   "two columns probability",
		"detection,name,Name\n1,x,y\n":                    "two columns name",
		"detection,other_detection,probability,gain\n1,2": "no column same",
		"detection,object\n1,person\n":                    `line 2: object is "person"`,
		"detection,name,object\n1,Ann,no\n":               "line 2: object is no, so",
		"plaza,1,2,yes\n":                                 "found no header",
	} {
		_, _, err := describe(text, "plaza", "01", "001")
		if !errors.As(err, new(*dataset.InputError)) || !strings.HasPrefix(err.Error(), "h.csv") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestAFileIsNotReadBeyondTheLimit(t *testing.T) {
	if _, err := Read("h.csv", io.MultiReader(strings.NewReader(allColumns), endless{})); err == nil || !strings.Contains(err.Error(), "limit of 64 MB") {
		t.Errorf("got %v", err)
	}
}
