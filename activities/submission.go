package activities

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"context"
	"io"
	"path"
	"slices"
	"time"

	"github.com/rfstrack/rfstrack/internal/job"
)

// Small files are fetched a batch at a time, since for them a store's latency is all the cost.
const (
	batchFiles     = 32
	smallFileBytes = 256 << 10
)

// zipTime is the date of every member, so that the same tracks give the same archive.
var zipTime = time.Date(1980, time.January, 1, 0, 0, 0, 0, time.UTC)

// writeSubmission writes the flat zip of <sequence>.txt that the benchmarks' servers take.
func writeSubmission(ctx context.Context, w io.Writer, folder job.Folder, tracks []job.File) error {
	archive := zip.NewWriter(w)
	compressor, err := flate.NewWriter(nil, flate.BestSpeed)
	if err != nil {
		return err
	}
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		compressor.Reset(w)
		return compressor, nil
	})
	for batch := range slices.Chunk(tracks, batchFiles) {
		if err := addMembers(ctx, archive, folder, batch); err != nil {
			return err
		}
	}
	return archive.Close()
}

func addMembers(ctx context.Context, archive *zip.Writer, folder job.Folder, files []job.File) error {
	fetched := make([]*bytes.Buffer, len(files))
	err := job.Each(ctx, len(files), func(ctx context.Context, i int) error {
		if files[i].Size > smallFileBytes {
			return nil
		}
		fetched[i] = new(bytes.Buffer)
		return folder.CopyArtifact(ctx, fetched[i], files[i])
	})
	if err != nil {
		return err
	}
	for i, file := range files {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: path.Base(file.Path), Method: zip.Deflate, Modified: zipTime})
		if err != nil {
			return err
		}
		if fetched[i] != nil {
			_, err = fetched[i].WriteTo(member)
		} else {
			err = folder.CopyArtifact(ctx, member, file)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
