//go:build !linux && !darwin

package storage

import "io/fs"

func changeStamp(fs.FileInfo) string { return "" }
