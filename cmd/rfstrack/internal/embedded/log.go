//go:build !slim

package embedded

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"go.temporal.io/server/common/log"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// newLogger keeps the server's log off the terminal, since it has harmless errors at every shutdown.
func newLogger(file io.Writer, onFatal *fatalHook) log.Logger {
	format := zap.NewProductionEncoderConfig()
	format.EncodeTime = zapcore.ISO8601TimeEncoder
	core := zapcore.NewCore(zapcore.NewJSONEncoder(format), zapcore.Lock(zapcore.AddSync(file)), zap.WarnLevel)
	// Some goroutines log after the file is closed, about which zap would complain on standard error.
	return log.NewZapLogger(zap.New(core, zap.WithFatalHook(onFatal), zap.ErrorOutput(zapcore.AddSync(io.Discard))))
}

// fatalHook ends the process on a fatal entry, except during a stop: a service that is stopped before it
// has begun to serve takes that for fatal.
type fatalHook struct{ stopping atomic.Bool }

func (h *fatalHook) OnWrite(entry *zapcore.CheckedEntry, fields []zapcore.Field) {
	if h.stopping.Load() {
		return
	}
	details := zapcore.NewMapObjectEncoder()
	for _, field := range fields {
		field.AddTo(details)
	}
	fmt.Fprintf(os.Stderr, "rfstrack: the Temporal server cannot go on: %s: %v\n", entry.Message, details.Fields["error"])
	os.Exit(1)
}
