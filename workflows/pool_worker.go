package workflows

import (
	"context"
	"errors"
	"sync"
	"time"

	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/worker"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/history"
	"github.com/rfstrack/rfstrack/storage"
)

// probeInterval is how often a worker that has stepped aside tries the store again.
const probeInterval = 5 * time.Second

// poolWorker is a worker for TaskQueue, and beside it those for its build's queues.
// It stops those while the store refuses it, so that other workers get the work.
type poolWorker struct {
	worker.Worker
	newWorkers func() []worker.Worker
	store      storage.Store
	options    WorkerOptions

	refused, failed chan error
	failOnce        sync.Once
	running         context.Context
	stop            context.CancelFunc
	supervising     sync.WaitGroup
}

func newPoolWorker(store storage.Store, options WorkerOptions) *poolWorker {
	p := &poolWorker{store: store, options: options, refused: make(chan error, 1), failed: make(chan error, 1)}
	p.running, p.stop = context.WithCancel(context.Background())
	return p
}

func (p *poolWorker) Start() error {
	workers, err := p.startWorkers()
	if err != nil {
		return err
	}
	if err := p.Worker.Start(); err != nil {
		stopAll(workers)
		return err
	}
	p.supervising.Go(func() { p.supervise(workers) })
	return nil
}

func (p *poolWorker) Run(interrupt <-chan any) (err error) {
	if err := p.Start(); err != nil {
		return err
	}
	defer p.Stop()
	select {
	case <-interrupt:
	case <-p.running.Done():
	}
	select {
	case err = <-p.failed:
	default:
	}
	return err
}

func (p *poolWorker) Stop() {
	p.stop()
	p.Worker.Stop()
	p.supervising.Wait()
}

// fail ends the worker, as the SDK ends one of its own.
func (p *poolWorker) fail(err error) {
	p.failOnce.Do(func() {
		p.failed <- err
		if p.options.OnFatalError != nil {
			p.options.OnFatalError(err)
		}
		p.stop()
	})
}

func (p *poolWorker) startWorkers() ([]worker.Worker, error) {
	workers := p.newWorkers()
	for i, w := range workers {
		if err := w.Start(); err != nil {
			stopAll(workers[:i])
			return nil, err
		}
	}
	return workers, nil
}

func stopAll(workers []worker.Worker) {
	var stopping sync.WaitGroup
	for _, w := range workers {
		stopping.Go(w.Stop)
	}
	stopping.Wait()
}

func (p *poolWorker) supervise(workers []worker.Worker) {
	for workers != nil {
		select {
		case <-p.running.Done():
			stopAll(workers)
			return
		case cause := <-p.refused:
			p.tell(cause)
			stopAll(workers)
			workers = p.awaitStore()
		}
	}
}

// awaitStore returns started workers once the store accepts this process again, or nil if it is stopped before.
func (p *poolWorker) awaitStore() []worker.Worker {
	for {
		select {
		case <-p.running.Done():
			return nil
		case <-p.refused: //nolint:errcheck // the same refusal, from another task that was running
		case <-time.After(probeInterval):
			if err := job.Probe(p.running, p.store); err != nil && !errors.Is(err, storage.ErrFull) {
				continue
			}
			if workers, err := p.startWorkers(); err == nil {
				p.tell(nil)
				return workers
			}
		}
	}
}

func (p *poolWorker) tell(refusal error) {
	if p.options.OnRefusal != nil {
		p.options.OnRefusal(refusal)
	}
}

// refusalInterceptor tells a worker when one of its activities has found that the store refuses it.
type refusalInterceptor struct {
	interceptor.WorkerInterceptorBase
	worker *poolWorker
}

func (r *refusalInterceptor) InterceptActivity(_ context.Context, next interceptor.ActivityInboundInterceptor) interceptor.ActivityInboundInterceptor {
	return &watchedActivity{interceptor.ActivityInboundInterceptorBase{Next: next}, r.worker}
}

type watchedActivity struct {
	interceptor.ActivityInboundInterceptorBase
	worker *poolWorker
}

func (w *watchedActivity) ExecuteActivity(ctx context.Context, in *interceptor.ExecuteActivityInput) (any, error) {
	result, err := w.Next.ExecuteActivity(ctx, in)
	if hasType(err, history.Refused) {
		select {
		case w.worker.refused <- errors.New(history.Explain(err)):
		default:
		}
	}
	return result, err
}
