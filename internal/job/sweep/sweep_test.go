package sweep

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/job"
)

func expandStudy(t testing.TB, text string) (job.Work, error) {
	t.Helper()
	name := filepath.Join(t.TempDir(), "study.yaml")
	if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	grid, err := ReadStudy(name)
	if err != nil {
		return job.Work{}, err
	}
	return grid.Expand()
}

const study = `
settings:
  recall: {frames: 7}
variants:
  full:
  bare: {recall.frames: 0, hypotheses: 1}
sweep:
  filter: [glmb, lmb]
`

func TestEveryCaseMeetsEveryValue(t *testing.T) {
	work, err := expandStudy(t, study)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, v := range work.Variants {
		got = append(got, v.Name+" "+v.Values["recall.frames"])
		for key, value := range v.Values {
			if settings := strings.ReplaceAll(string(v.Settings), `"`, ""); !strings.Contains(settings, key+":"+value+",") {
				t.Errorf("%s lacks %s=%s: %s", v.Name, key, value, settings)
			}
		}
	}
	if want := []string{"full,filter=glmb 7", "full,filter=lmb 7", "bare,filter=glmb 0", "bare,filter=lmb 0"}; !slices.Equal(got, want) {
		t.Errorf("variants %q, want %q", got, want)
	}
	if want := []string{"hypotheses", "recall.frames", "filter"}; !slices.Equal(work.Swept, want) {
		t.Errorf("swept keys %q, want %q", work.Swept, want)
	}
	if job.CheckSize(work, job.MaxTasks/4) != nil || job.CheckSize(work, job.MaxTasks/4+1) == nil {
		t.Error("the limit on tasks is not where it should be")
	}
}

func TestEmptyGridIsNoSweep(t *testing.T) {
	work, err := Grid{}.Expand()
	if err != nil || len(work.Variants) != 1 || work.IsSweep() {
		t.Errorf("got %+v, %v", work, err)
	}
}

var badStudies = map[string]string{
	"":                                     "needs a section",
	"hypotheses: 10":                       `line 1: unknown section "hypotheses"`,
	"sweep: [filter]":                      "line 1: expected entries",
	"sweep:\n  hypotheses: 10,20":          "line 2: hypotheses needs a list",
	"sweep: {hypotheses: []}":              "has no values",
	"sweep: {hypotheses: [[1]]}":           "only plain values",
	"sweep: {hypotheses: [5, 5]}":          "value 5 twice",
	"sweep: {hypothesis: [5]}":             `did you mean "hypotheses"`,
	"sweep: {hypotheses: [5, -1]}":         "variant hypotheses=-1",
	"sweep: {filter: [lmb]}\nsweep: {}":    "line 2: sweep is here and on line 1",
	"variants: {../up: {}}":                "not a valid name",
	"variants: {a: {}, A: {}}":             "two variants are named",
	"variants:\n  a: {hypotheses: [1, 2]}": "line 2: hypotheses needs one value",
	"variants: {a: {filter: lmb}}\nsweep: {filter: [lmb]}": "also set by variant a",
	"sweep: {a: &v [1, 2, 3, 4, 5, 6, 7], b: *v, c: *v}":   "343 variants",
}

func TestBadStudiesNameTheirCause(t *testing.T) {
	for text, want := range badStudies {
		if _, err := expandStudy(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestParseAxis(t *testing.T) {
	if axis, err := ParseAxis("hypotheses = 1, 20"); err != nil || axis.Key != "hypotheses" || !slices.Equal(axis.Values, []string{"1", "20"}) {
		t.Errorf("got %+v, %v", axis, err)
	}
	for _, text := range []string{"", "hypotheses", "hypotheses=", "=1", "hypotheses=1,,2"} {
		if _, err := ParseAxis(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func FuzzStudy(f *testing.F) {
	f.Add(study)
	for text := range badStudies {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		work, _ := expandStudy(t, text)
		for _, variant := range work.Variants {
			if !filepath.IsLocal(variant.Name) || strings.ContainsAny(variant.Name, `/\`) || len(work.Variants) > maxVariants {
				t.Errorf("variant %q of %d", variant.Name, len(work.Variants))
			}
		}
	})
}
