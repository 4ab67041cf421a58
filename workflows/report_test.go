package workflows

import (
	"fmt"
	"path"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/sweep"
)

func TestReportsOfAJobHaveItsCounts(t *testing.T) {
	j := newTinyJob(t, 2)
	work, err := sweep.Grid{Axes: []sweep.Axis{{Key: "filter", Values: []string{"glmb", "lmb"}}}}.Expand()
	must(t, err)
	work.Regions, err = count.Parse([]byte("zones: {hall: [[0, 0], [99, 0], [99, 99], [0, 99]]}"))
	must(t, err)
	must(t, j.folder.WriteSpec(t.Context(), &job.Spec{Dataset: "tiny", Work: work}))
	must(t, j.run(JobInput{}))
	var found []string
	for key, page := range j.fetch() {
		if variants := 1; path.Base(key) == job.ReportKey {
			if key == job.ReportKey {
				variants = 2
			}
			totals, events := strings.Count(page, `"counts":{"enter":2,"leave":0}`), strings.Count(page, `"words":["hall","enter"`)
			found = append(found, fmt.Sprint(totals/variants, events/variants))
		}
	}
	if got := strings.Join(found, ", "); got != "1 2, 1 2, 1 2" {
		t.Errorf("for each variant, the three pages have so many totals and replays with events: %s", got)
	}
}
