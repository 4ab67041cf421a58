// Package monitor shows what a worker does: as structured log entries, Prometheus metrics and health checks.
package monitor

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/rfstrack/rfstrack/activities"
)

// readyTimeout is below the time-out of the probes in deploy/.
const readyTimeout = 3 * time.Second

// endings gives the label and the log level of each way in which an attempt ends.
var endings = map[activities.Stage]struct {
	outcome string
	level   slog.Level
}{
	activities.Succeeded: {"done", slog.LevelInfo},
	activities.Reused:    {"reused", slog.LevelInfo},
	activities.Failed:    {"failed", slog.LevelError},
	activities.Aborted:   {"aborted", slog.LevelWarn},
}

// Monitor is safe for concurrent use.
type Monitor struct {
	log      *slog.Logger
	registry *prometheus.Registry
	running  prometheus.Gauge
	ended    *prometheus.CounterVec
	frames   prometheus.Counter
	seconds  prometheus.Histogram
}

// New returns the monitor of a worker with that many slots.
// No metric has a job or a sequence as a label, for their number has no bound.
func New(log *slog.Logger, slots int) *Monitor {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	metric := promauto.With(prometheus.WrapRegistererWithPrefix("rfstrack_", registry))
	metric.NewGauge(prometheus.GaugeOpts{Name: "slots", Help: "Sequences that this worker can run at once."}).Set(float64(slots))
	m := &Monitor{
		log:      log,
		registry: registry,
		running:  metric.NewGauge(prometheus.GaugeOpts{Name: "sequences_running", Help: "Sequences that are running now."}),
		ended: metric.NewCounterVec(
			prometheus.CounterOpts{Name: "sequences_total", Help: "Attempts at a sequence, by outcome."}, []string{"outcome"}),
		frames: metric.NewCounter(prometheus.CounterOpts{Name: "frames_total", Help: "Frames of the sequences that are done."}),
		seconds: metric.NewHistogram(prometheus.HistogramOpts{
			Name: "sequence_seconds", Help: "Time to read, track, score and store a sequence.",
			Buckets: prometheus.ExponentialBuckets(0.01, 4, 10),
		}),
	}
	for _, ending := range endings {
		m.ended.WithLabelValues(ending.outcome) // a rate needs the zero before the first event
	}
	return m
}

// Observe is for [activities.Activities.Observe].
func (m *Monitor) Observe(event activities.Event) {
	if event.Stage == activities.Advanced {
		return
	}
	log := m.log.With("job", event.Job, "sequence", event.Sequence, "attempt", event.Attempt)
	if event.Variant != "" {
		log = log.With("variant", event.Variant)
	}
	if event.Stage == activities.Started {
		m.running.Inc()
		log.Info("sequence started")
		return
	}
	ending := endings[event.Stage]
	m.running.Dec()
	m.ended.WithLabelValues(ending.outcome).Inc()
	if event.Stage == activities.Succeeded {
		m.frames.Add(float64(event.FramesDone))
		m.seconds.Observe(event.Elapsed.Seconds())
	}
	if event.Err != nil {
		log = log.With("error", event.Err.Error())
	}
	log.Log(context.Background(), ending.level, "sequence "+ending.outcome,
		"frames", event.FramesDone, "seconds", float64(event.Elapsed.Milliseconds())/1000)
}

// Handler serves /metrics, /healthz and /readyz. The worker is healthy while it answers, and ready while
// ready returns nil; so an outage elsewhere never gets it restarted.
func (m *Monitor) Handler(ready func(context.Context) error) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), readyTimeout)
		defer cancel()
		if err := ready(ctx); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	return mux
}
