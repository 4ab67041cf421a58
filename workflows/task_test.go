package workflows

import (
	"context"
	"slices"
	"strings"
	"testing"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/history"
)

// An attempt at the one task of these jobs ends as its script says, and after the script it runs.
func TestWhoIsBlamedWhenWorkersDie(t *testing.T) {
	// The test environment, unlike a server, would retry a bare time-out whatever the policy.
	diedAfter := func(beat ...any) error {
		return temporal.NewNonRetryableApplicationError("died", "", temporal.NewHeartbeatTimeoutError(beat...))
	}
	died := func(stage history.Stage) error { return diedAfter(history.Beat{Stage: stage}) }
	diedAtOnce := diedAfter()
	refused := temporal.NewApplicationError("expired", history.Refused)
	for name, c := range map[string]struct {
		script []error
		alone  []bool
		cause  string
	}{
		"one death is bad luck": {[]error{diedAtOnce}, []bool{false, false}, ""},
		"the culprit":           {[]error{diedAtOnce, died(history.Sharing), died(history.Alone)}, []bool{false, false, true}, "after 3 attempts: it most likely ran out of memory"},
		"a bystander":           {[]error{diedAtOnce, diedAtOnce, died(history.Waiting), diedAtOnce}, []bool{false, false, true, true, true}, ""},
		"waiting is no death":   {[]error{died(history.Waiting), died(history.Waiting), diedAtOnce}, []bool{false, false, false, false}, ""},
		"refusals do not count": {slices.Repeat([]error{refused}, maxAttempts+1), make([]bool, maxAttempts+2), ""},
		"never a turn":          {slices.Repeat([]error{died(history.Waiting)}, maxAttempts), make([]bool, maxAttempts), "after 20 attempts: " + history.Died},
	} {
		t.Run(name, func(t *testing.T) {
			j := newTinyJob(t, 1)
			env := j.environment()
			var alone []bool
			env.RegisterActivityWithOptions(func(ctx context.Context, in activities.TrackInput) (activities.TrackResult, error) {
				if alone = append(alone, in.Alone); len(alone) <= len(c.script) {
					return activities.TrackResult{}, c.script[len(alone)-1]
				}
				in.Alone = false // which would wait for a heartbeat
				return j.steps.Track(ctx, in)
			}, activity.RegisterOptions{Name: "Track", DisableAlreadyRegisteredCheck: true})
			env.ExecuteWorkflow(Job, JobInput{Job: jobID})
			must(t, env.GetWorkflowError())
			if c.cause == "" {
				j.wantOutcome(job.Done, 1, 0)
			}
			if cause := j.errorOf("s0"); !slices.Equal(alone, c.alone) || !strings.Contains(cause, c.cause) {
				t.Errorf("the attempts ran alone %v, and ended in %q", alone, cause)
			}
		})
	}
}
