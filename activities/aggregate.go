package activities

import (
	"context"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/aggregate"
)

// AggregateInput names a plan whose tasks have been run.
type AggregateInput struct {
	Job  string `json:"job"`
	Plan string `json:"plan"`
}

// AggregateResult counts the tasks of a finished job.
type AggregateResult struct {
	Done   int `json:"done"`
	Failed int `json:"failed"`
}

// Aggregate writes the job's summaries, submission and report, then its manifest, and last its outcome.
// Only then do they replace the results of an earlier run.
func (a *Activities) Aggregate(ctx context.Context, in AggregateInput) (AggregateResult, error) {
	defer startHeartbeat(ctx).stop()
	outcome, err := a.aggregate(ctx, in)
	return AggregateResult{Done: outcome.Done, Failed: outcome.Failed}, a.classify(ctx, err)
}

func (a *Activities) aggregate(ctx context.Context, in AggregateInput) (job.Outcome, error) {
	folder, plan, err := a.open(ctx, in.Job, in.Plan)
	if err != nil {
		return job.Outcome{}, err
	}
	source, err := a.source(plan.Dataset)
	if err != nil {
		return job.Outcome{}, err
	}
	return aggregate.Run(ctx, folder, plan, source)
}
