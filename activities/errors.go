package activities

import (
	"context"
	"errors"
	"fmt"

	"go.temporal.io/sdk/temporal"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/history"
	"github.com/rfstrack/rfstrack/internal/job/inputs"
)

// The types of the errors that Temporal does not retry.
const (
	// Fatal ends the job.
	Fatal = "Fatal"
	// OtherBuild says that the job was planned by other code than this worker's.
	OtherBuild = "OtherBuild"
)

// classify gives an error the type that tells Temporal and the workflow what to do, unless it has one.
func (a *Activities) classify(ctx context.Context, err error) error {
	if _, typed := errors.AsType[*temporal.ApplicationError](err); err == nil || typed {
		return err
	}
	if retried := a.retried(ctx, err); retried != nil {
		return retried
	}
	return fatal(err)
}

// retried returns the error for Temporal if another attempt can help, here or on another worker, and otherwise nil.
func (a *Activities) retried(ctx context.Context, err error) error {
	if job.IsRefusal(err) && a.Dataset == nil && ctx.Err() == nil {
		probed := job.Probe(ctx, a.Store)
		if job.IsRefusal(probed) {
			return temporal.NewApplicationError(shorten(fmt.Sprintf("the store refuses worker %s: %v", a.Worker, err)), history.Refused)
		}
		err = errors.Join(err, probed)
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case inputs.IsOutage(ctx, err):
		return temporal.NewApplicationError(shorten(err.Error()), "Outage")
	}
	return nil
}

func fatal(err error) error {
	return temporal.NewNonRetryableApplicationError(shorten(err.Error()), Fatal, nil)
}

// shorten keeps an error that lists many names from filling a history.
func shorten(message string) string { return fmt.Sprintf("%.1000s", message) }
