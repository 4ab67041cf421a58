package main

import (
	"context"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/storage"
)

// locate turns a path or an s3:// address of a folder or file into a place in a file system.
func locate(ctx context.Context, argument string) (dataset.Location, error) {
	if storage.IsS3(argument) {
		return locateInBucket(ctx, strings.TrimSuffix(argument, "/"))
	}
	shown := filepath.ToSlash(filepath.Clean(argument))
	absolute, err := filepath.Abs(argument)
	if err != nil {
		return dataset.Location{}, err
	}
	root, inside := filepath.ToSlash(absolute), "."
	if info, err := os.Stat(absolute); err == nil && !info.IsDir() {
		root, inside = splitAtSequence(root)
		shown = path.Join(shown, strings.Repeat("../", 1+strings.Count(inside, "/")))
	}
	if base := path.Base(shown); inside == "." || strings.Contains(inside, "/") {
		if base == "." || base == ".." { // the folder's name may be a sequence's
			shown = root
		}
	}
	return dataset.Location{FS: os.DirFS(filepath.FromSlash(root + "/")), Path: inside, Root: shown}, nil
}

func locateInBucket(ctx context.Context, address string) (dataset.Location, error) {
	root, inside := address, "."
	switch strings.ToLower(path.Ext(address)) {
	case ".txt", ".csv", ".npy", ".npz", ".json", ".jsonl", ".ndjson", ".tsv", ".parquet", ".xml", ".gz", ".zip":
		if key := strings.TrimPrefix(address, "s3://"); strings.Contains(key, "/") {
			root, inside = splitAtSequence(key)
			root = "s3://" + root
		}
	}
	store, err := storage.Open(ctx, root)
	if err != nil {
		return dataset.Location{}, err
	}
	return dataset.Location{FS: storage.FS(ctx, store), Path: inside, Root: root}, nil
}

// splitAtSequence splits a file's path after its folder, or after the sequence's if it lies in det or gt.
func splitAtSequence(file string) (root, inside string) {
	root, inside = path.Dir(file), path.Base(file)
	if parent := path.Base(root); parent != root && (strings.EqualFold(parent, "det") || strings.EqualFold(parent, "gt")) {
		return path.Dir(root), parent + "/" + inside
	}
	return root, inside
}
