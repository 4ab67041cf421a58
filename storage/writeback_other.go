//go:build !linux

package storage

import "os"

func startWriting(*os.File) error { return nil }
