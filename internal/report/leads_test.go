package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/metrics"
)

// hypothesesSweep has the variants hypotheses=8, which is the default, 9 and so on. Each misses so many boxes in each sequence.
func hypothesesSweep(t testing.TB, misses ...[]int) Sweep {
	sweep := Sweep{Keys: []string{"hypotheses"}}
	for i, own := range misses {
		v := missing(t, fmt.Sprint("hypotheses=", 8+i), own...)
		v.Summary.Settings = map[string]any{"preset": "default", "filter": "glmb", "hypotheses": 8 + i, "offline": true}
		sweep.Variants = append(sweep.Variants, v)
	}
	return sweep
}

func TestRankingSaysWhatALeadIsWorth(t *testing.T) {
	// The sequences differ far more than the variants, so only a paired comparison finds the default worse.
	poor, best, near := []int{15, 55, 36, 74, 25, 46}, []int{10, 50, 30, 70, 20, 40}, []int{14, 46, 35, 66, 24, 38}
	sweep := hypothesesSweep(t, poor, best, near)
	table := squeezed(t, sweep.WriteTable)
	wantAll(t, table, "\n1 hypotheses=9 ", "\n3 hypotheses=8 (default) ", "over hypotheses=10 is within the noise (-", "over hypotheses=8 (default) is more than noise (+", "6 sequences")
	got := decoded[struct {
		Variants []struct{ Default bool }
		Leads    []struct{ Over, Verdict string }
	}](t, sweep.WriteJSON)
	if want := "{[{false} {false} {true}] [{hypotheses=10 within noise} {hypotheses=8 better}]}"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}

	pair := hypothesesSweep(t, near, best)
	alone, compared := leadsIn(pair.ranked()), Compare("", pair.Variants).differences[1][0]
	if len(alone) != 1 || *alone[0].Low != *compared.Low || *leadsIn(sweep.ranked())[0].Low >= *compared.Low {
		t.Errorf("two variants must have the interval of compare, and three a wider one; got %+v", alone)
	}
	wantAll(t, squeezed(t, hypothesesSweep(t, poor[:5], best[:5]).WriteTable), "(default) may be within the noise", "has 5 sequences")
	if table := squeezed(t, sampleSweep(t).WriteTable); strings.Contains(table, "(default)") || !strings.Contains(table, "No variant has the default") {
		t.Errorf("got\n%s", table)
	}
}

func TestPartialScoresHaveNoLead(t *testing.T) {
	sweep := hypothesesSweep(t, []int{5, 5}, []int{1, 1}, []int{3, 3})
	first := &sweep.Variants[0].Summary
	*first = edited(*first, func(all []Sequence) { all[1] = Sequence{Name: "s1", Failure: "out of memory"} })
	if leads := leadsIn(sweep.ranked()); len(leads) != 1 || leads[0].Over != "hypotheses=10" {
		t.Errorf("got %+v", leads)
	}
}

func TestBriefRankingKeepsTheDefault(t *testing.T) {
	sweep := hypothesesSweep(t, slices.Concat([][]int{{9}}, slices.Repeat([][]int{{1}}, 24))...)
	wantAll(t, squeezed(t, sweep.WriteBrief), "The best 20 of 25", "\n25 hypotheses=8 (default) ")
}

func TestDefaultFollowsAPresetThatIsNotSwept(t *testing.T) {
	for _, c := range []struct {
		keys, preset, filter string
		hypotheses           int
		want                 bool
	}{
		{"hypotheses", "paper", "lmb", 500, true}, {"hypotheses", "paper", "glmb", 8, false},
		{"preset", "paper", "glmb", 500, false}, {"preset", "default", "glmb", 3, true}, {"filter hypotheses", "paper", "lmb", 500, false},
	} {
		v := Variant{Summary: Summary{Settings: map[string]any{"preset": c.preset, "filter": c.filter, "hypotheses": c.hypotheses}}}
		if got := (Sweep{Keys: strings.Fields(c.keys)}).isDefault(v); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestManySequencesAreResampledInGroups(t *testing.T) {
	s := listed(slices.Repeat([]Sequence{scored(t, "s", walk(3, 0))}, 2*mostGroups+1)...)
	var sum metrics.Counts
	groups := groupedCounts(s)
	for _, group := range groups {
		sum = sum.Add(group)
	}
	if len(groups) != mostGroups || sum.Scores().TP != s.Combined().Scores().TP {
		t.Errorf("%d groups have %d matches", len(groups), sum.Scores().TP)
	}
}
