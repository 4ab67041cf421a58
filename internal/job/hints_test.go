package job

import (
	"reflect"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/storage"
)

const hintsHeader = "sequence,detection,other_detection,same,name,probability\n"

func newFolder(t *testing.T) Folder {
	t.Helper()
	store, err := storage.Open(t.Context(), t.TempDir())
	must(t, err)
	return Folder{store}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// planWith plans an online and an offline variant on the sequences a, b and c, with a file of hints unless that is "".
// It returns the tasks, in which each sequence's offline one is the second, and the hints as they were read.
func planWith(t *testing.T, f Folder, text string) (tasks []Task, assigned map[string]hints.Sequence) {
	t.Helper()
	names := []string{"a", "b", "c"}
	spec := &Spec{Work: Work{Variants: []Variant{{Name: "on", Settings: []byte(`{}`)}, {Name: "off", Settings: []byte(`{"offline":true}`)}}}}
	if text != "" {
		file, err := hints.Read("h.csv", strings.NewReader(text))
		must(t, err)
		assigned, err = file.Assign(names, nil)
		must(t, err)
		spec.SetHints(file, assigned)
	}
	must(t, f.WriteSpec(t.Context(), spec))
	spec, err := f.ReadSpec(t.Context())
	must(t, err)
	parts, err := f.IndexHints(t.Context(), spec.Hints)
	must(t, err)
	var sequences Sequences
	defer sequences.Close()
	for _, name := range names {
		must(t, sequences.Add(Sequence{Sequence: dataset.Sequence{Name: name}, Hints: parts[name]}))
	}
	plan := &Plan{Work: spec.Work}
	must(t, f.WritePlan(t.Context(), plan, &sequences))
	shard, err := f.ReadShard(t.Context(), plan, 0)
	must(t, err)
	return shard.Tasks, assigned
}

func TestATaskReadsItsOwnHintsAsTheyWereGiven(t *testing.T) {
	f := newFolder(t)
	tasks, assigned := planWith(t, f, hintsHeader+"c,5,0,yes,,0.123456789012345\na,0,,,\"<Zoë>\n2\",\nc,1,2,no\nc,1,3,unknown\nsequence,detection,object\nc,9,no\n")
	for _, task := range tasks {
		want := assigned[task.Sequence.Name]
		if task.Variant.Name == "on" {
			want = hints.Sequence{}
		}
		if got, err := f.ReadHints(t.Context(), task); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s of %s: got %+v, %v; want %+v", task.Variant.Name, task.Sequence.Name, got, err, want)
		}
	}
}

func TestAFingerprintCoversWhatItsOwnHintsSay(t *testing.T) {
	const first = hintsHeader + "a,1,2,yes\na,3,,,x\nb,1,2,no\n"
	f := newFolder(t)
	before, _ := planWith(t, f, first)
	for text, want := range map[string]string{
		"":          "off a,off b,",
		hintsHeader: "off a,off b,",
		"\nname;same;other_detection;detection;sequence\n;NO;2;1;b\nx;;;3;a\n;true;2;1.0;a\n": "",
		first + "c,1,2,unknown\n":                   "off c,",
		strings.Replace(first, "yes", "no", 1):      "off a,",
		strings.Replace(first, ",x", ",y", 1):       "off a,",
		strings.Replace(first, "b,1,2", "b,1,3", 1): "off b,",
		strings.Replace(first, "no", "no,,0.9", 1):  "off b,",
	} {
		after, _ := planWith(t, f, text)
		changed := ""
		for i, task := range after {
			if task.fingerprint() != before[i].fingerprint() {
				changed += task.Variant.Name + " " + task.Sequence.Name + ","
			}
		}
		if changed != want {
			t.Errorf("%q changes %q, want %q", text, changed, want)
		}
	}
}

func TestAPlanNeverGetsOtherHints(t *testing.T) {
	f := newFolder(t)
	earlier, _ := planWith(t, f, hintsHeader+"a,1,2,yes\n")
	later, _ := planWith(t, f, hintsHeader+"a,1,3,yes\n")
	if got, err := f.ReadHints(t.Context(), earlier[1]); err == nil {
		t.Errorf("a task of the earlier plan got %+v", got)
	}
	if keys, err := f.keysUnder(t.Context(), hintsDir); len(keys) != 1 {
		t.Errorf("the folder has %v, %v", keys, err)
	}

	stored := later[1].Plan.Hints
	data, err := storage.ReadFile(t.Context(), f, stored.key())
	must(t, err)
	must(t, storage.WriteFile(t.Context(), f, stored.key(), []byte(strings.Replace(string(data), `"other":3`, `"other":4`, 1))))
	_, taskErr := f.ReadHints(t.Context(), later[1])
	_, planErr := f.IndexHints(t.Context(), stored)
	for _, err := range []error{taskErr, planErr} {
		if err == nil || !strings.Contains(err.Error(), "h.csv is missing or damaged") {
			t.Errorf("hints that were changed in the store give %v", err)
		}
	}
}
