package zipwrite

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"testing"
)

func name(i int) string { return fmt.Sprintf("straße-%d.txt", i) }

func addMembers(z *Writer, n int) error {
	for i := range n {
		if err := z.Add(name(i), func(w io.Writer) error { _, err := w.Write(bytes.Repeat([]byte(name(i)), i%3)); return err }); err != nil {
			return err
		}
	}
	return nil
}

// afterZeros reads as if its data came after a stretch of zeros.
type afterZeros struct {
	zeros int64
	data  []byte
}

func (a afterZeros) ReadAt(p []byte, offset int64) (int, error) {
	skipped := int(min(max(a.zeros-offset, 0), int64(len(p))))
	if clear(p[:skipped]); skipped == len(p) {
		return skipped, nil
	}
	n, err := bytes.NewReader(a.data).ReadAt(p[skipped:], offset+int64(skipped)-a.zeros)
	return skipped + n, err
}

func TestArchiveZipReadsIt(t *testing.T) {
	for _, c := range []struct {
		members int
		offset  int64
	}{{0, 0}, {5, 0}, {1<<16 + 1, 0}, {5, 1<<32 - 100}} {
		var written bytes.Buffer
		err := Write(&written, func(z *Writer) error {
			z.out.bytes = uint64(c.offset)
			return addMembers(z, c.members)
		})
		if err != nil {
			t.Fatal(err)
		}
		archive, err := zip.NewReader(afterZeros{c.offset, written.Bytes()}, c.offset+int64(written.Len()))
		if err != nil || len(archive.File) != c.members {
			t.Fatalf("%+v: %v", c, err)
		}
		for i := max(0, c.members-5); i < c.members; i++ {
			if got, err := fs.ReadFile(archive, name(i)); err != nil || !bytes.Equal(got, bytes.Repeat([]byte(name(i)), i%3)) || archive.File[i].NonUTF8 {
				t.Errorf("%+v: member %d has %q; error %v", c, i, got, err)
			}
		}
	}
}

// BenchmarkManyMembers reports the memory that each writer holds after 100,000 members.
func BenchmarkManyMembers(b *testing.B) {
	const members = 100_000
	reportHeap := func(b *testing.B) {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		b.ReportMetric(float64(stats.HeapAlloc)/1e6, "MB-held")
	}
	b.Run("zipwrite", func(b *testing.B) {
		for b.Loop() {
			_ = Write(io.Discard, func(z *Writer) error {
				defer reportHeap(b)
				return addMembers(z, members)
			})
		}
	})
	b.Run("archive-zip", func(b *testing.B) {
		for b.Loop() {
			archive := zip.NewWriter(io.Discard)
			compressor, _ := flate.NewWriter(nil, flate.BestSpeed)
			archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { compressor.Reset(w); return compressor, nil })
			for i := range members {
				member, _ := archive.Create(name(i))
				_, _ = member.Write(bytes.Repeat([]byte(name(i)), i%3))
			}
			reportHeap(b)
			_ = archive.Close()
		}
	})
}
