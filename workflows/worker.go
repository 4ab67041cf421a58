package workflows

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/internal/buildinfo"
	"github.com/rfstrack/rfstrack/internal/job/history"
)

// TaskQueue is where a job can be started. A worker of [NewWorker] moves it from there to queues that only its own
// build polls. All these are the same throughout a Temporal namespace, which therefore serves one store.
const TaskQueue = "rfstrack"

const (
	// otherActivities is how many activities other than tasks a worker runs at once. They mostly wait for the store.
	otherActivities = 4
	// deadlockTimeout replaces the SDK's second, which takes a workflow for deadlocked when the trackers keep every core busy.
	deadlockTimeout = 10 * time.Second
)

// WorkerOptions configure a worker. The zero value is ready to use.
type WorkerOptions struct {
	// Slots is the number of sequences that run at once. Zero means one for each core.
	Slots int
	// Drain is how long Stop waits for the running sequences before it cancels them.
	Drain time.Duration
	// Identity names the worker in a job's status. Empty means process id and host.
	Identity string
	// Abort, if not nil, cancels the running sequences when it ends.
	Abort context.Context
	// OnFatalError is called when the worker stops by itself, for instance because its namespace is gone.
	OnFatalError func(error)
	// OnRefusal is called with the cause when the worker stops taking work because the store refuses it, and with nil when it goes on.
	OnRefusal func(error)
}

// NewWorker returns a worker for [TaskQueue], not yet started. It sets the Worker of steps, if that is empty.
func NewWorker(c client.Client, steps *activities.Activities, options WorkerOptions) worker.Worker {
	// Left alone, the SDK takes the MD5 of the whole executable at every start.
	worker.SetBinaryChecksum(buildinfo.Version())
	options.Identity = cmp.Or(options.Identity, buildinfo.Process())
	steps.Worker = cmp.Or(steps.Worker, options.Identity)
	common := worker.Options{
		Identity:                           options.Identity,
		MaxConcurrentActivityExecutionSize: cmp.Or(options.Slots, runtime.GOMAXPROCS(0)),
		WorkerStopTimeout:                  options.Drain,
		BackgroundActivityContext:          history.WithClient(cmp.Or(options.Abort, context.Background()), c),
		OnFatalError:                       options.OnFatalError,
		DeadlockDetectionTimeout:           deadlockTimeout,
	}
	if steps.Dataset != nil { // the only worker of its one job
		return newJobWorker(c, TaskQueue, steps, common)
	}
	p := newPoolWorker(steps.Store, options)
	common.OnFatalError = p.fail
	p.Worker = newLegacyWorker(c, steps, common)
	common.Interceptors = []interceptor.WorkerInterceptor{&refusalInterceptor{worker: p}}
	p.newWorkers = func() []worker.Worker { return newBuildWorkers(c, steps, common) }
	return p
}

// newJobWorker runs the workflows of a queue, and the activities in that same queue.
func newJobWorker(c client.Client, queue string, steps *activities.Activities, options worker.Options) worker.Worker {
	w := worker.New(c, queue, options)
	w.RegisterWorkflow(Job)
	w.RegisterActivity(steps)
	return w
}

func registerMove(w worker.Worker) {
	w.RegisterWorkflowWithOptions(moveTo(history.BuildQueue(buildinfo.Identity())), workflow.RegisterOptions{Name: "Job"})
}

// newLegacyWorker polls TaskQueue, where the first release keeps its running jobs. It makes those start over, and so move to this build.
func newLegacyWorker(c client.Client, steps *activities.Activities, options worker.Options) worker.Worker {
	options.MaxConcurrentActivityTaskPollers = 1
	w := worker.New(c, TaskQueue, options)
	registerMove(w)
	w.RegisterActivity(steps.Stop)
	for _, name := range []string{"Plan", "Track", "GiveUp", "Aggregate"} {
		w.RegisterActivityWithOptions(func(context.Context) error {
			message := fmt.Sprintf("the workers run different builds: one of the first release began the job, and worker %s is %s", steps.Worker, buildinfo.Identity())
			return temporal.NewNonRetryableApplicationError(message, activities.OtherBuild, nil)
		}, activity.RegisterOptions{Name: name})
	}
	return w
}

// newBuildWorkers returns those that take new jobs, run this build's workflows, and run their tasks.
func newBuildWorkers(c client.Client, steps *activities.Activities, options worker.Options) []worker.Worker {
	queue := history.BuildQueue(buildinfo.Identity())
	starts, jobs, tasks := options, options, options
	starts.LocalActivityWorkerOnly = true
	jobs.MaxConcurrentActivityExecutionSize, jobs.MaxConcurrentActivityTaskPollers = otherActivities, 1
	tasks.DisableWorkflowWorker = true
	starter, tracker := worker.New(c, history.StartQueue, starts), worker.New(c, history.TasksQueue(queue), tasks)
	registerMove(starter)
	tracker.RegisterActivity(steps)
	return []worker.Worker{tracker, newJobWorker(c, queue, steps, jobs), starter}
}
