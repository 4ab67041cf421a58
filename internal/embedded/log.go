//go:build !slim

package embedded

import (
	"io"
	"os"

	"go.temporal.io/server/common/log"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// newLogger keeps the server's log off the terminal, since it has harmless errors at every shutdown.
// Only an entry that ends the process goes to standard error as well.
func newLogger(file io.Writer) log.Logger {
	format := zap.NewProductionEncoderConfig()
	format.EncodeTime = zapcore.ISO8601TimeEncoder
	return log.NewZapLogger(zap.New(zapcore.NewTee(
		zapcore.NewCore(zapcore.NewJSONEncoder(format), zapcore.Lock(zapcore.AddSync(file)), zap.WarnLevel),
		zapcore.NewCore(zapcore.NewConsoleEncoder(format), zapcore.Lock(os.Stderr), zap.PanicLevel),
	), zap.ErrorOutput(zapcore.AddSync(io.Discard)))) // stragglers log after the file is closed
}
