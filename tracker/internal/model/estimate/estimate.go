// Package estimate holds the estimators, which choose the tracks to report.
package estimate

import "github.com/rfstrack/rfstrack/tracker/internal/rfs"

// Model is an estimator.
type Model interface {
	// Choose appends to dst the indices of the tracks to report.
	Choose(dst []int32, now *rfs.Context, d *rfs.Density) []int32
}
