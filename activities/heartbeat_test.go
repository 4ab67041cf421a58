package activities

import (
	"context"
	"log/slog"
	"testing"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/testsuite"

	"github.com/rfstrack/rfstrack/internal/job/history"
)

// answering is a client whose heartbeats all end alike.
type answering struct {
	client.Client
	err error
}

func (c answering) RecordActivityHeartbeat(context.Context, []byte, ...any) error { return c.err }

// The SDK cancels an activity whose heartbeat fails, so it must hear only of the failures that end one.
func TestOnlyARealEndReachesTheSDK(t *testing.T) {
	lost := serviceerror.NewUnavailable("stalled")
	for name, c := range map[string]struct {
		err           error
		overdue, told bool
	}{
		"arrived":           {nil, false, false},
		"lost":              {lost, false, false},
		"lost for too long": {lost, true, true},
		"taken over":        {serviceerror.NewNotFound("no such activity"), false, true},
	} {
		var suite testsuite.WorkflowTestSuite
		suite.SetLogger(log.NewStructuredLogger(slog.New(slog.DiscardHandler)))
		env, told := suite.NewTestActivityEnvironment(), false
		env.SetOnActivityHeartbeatListener(func(*activity.Info, converter.EncodedValues) { told = true })
		env.RegisterActivityWithOptions(func(ctx context.Context) error {
			(&heartbeat{sent: make(chan struct{})}).beat(history.WithClient(ctx, answering{err: c.err}), c.overdue)
			return nil
		}, activity.RegisterOptions{Name: "beat"})
		if _, err := env.ExecuteActivity("beat"); err != nil || told != c.told {
			t.Errorf("%s: the SDK was told: %v; error: %v", name, told, err)
		}
	}
}
