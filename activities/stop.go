package activities

import (
	"context"

	"github.com/rfstrack/rfstrack/internal/job"
)

// StopInput says why a job ends before it has been aggregated.
type StopInput struct {
	Job       string `json:"job"`
	Cancelled bool   `json:"cancelled,omitempty"`
	Error     string `json:"error,omitempty"`
}

// Stop stores the outcome of a job that was cancelled or could not go on.
func (a *Activities) Stop(ctx context.Context, in StopInput) error {
	defer startHeartbeat(ctx).stop()
	outcome := job.Outcome{State: job.Failed, Error: in.Error}
	if in.Cancelled {
		outcome.State = job.Cancelled
	}
	folder, err := a.folder(in.Job)
	if err == nil {
		_, err = folder.ReadSpec(ctx) // a worker with the wrong store must leave nothing there
	}
	if err == nil {
		err = folder.WriteOutcome(ctx, outcome)
	}
	return a.classify(ctx, err)
}
