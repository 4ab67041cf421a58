package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
)

// remoteArray is a file in Fortran order, in which each number is its own index. It counts the bytes that are read.
type remoteArray struct {
	header           []byte
	size, read, fail int64
}

var errOutage = errors.New("outage")

func newRemoteArray(rows, columns int) *remoteArray {
	header := fmt.Appendf(nil, "%s\x01\x00\x76\x00%-118s", Magic, fmt.Sprintf("{'descr': '<i4', 'fortran_order': True, 'shape': (%d, %d)}", rows, columns))
	return &remoteArray{header: header, size: int64(len(header) + 4*rows*columns), fail: math.MaxInt64}
}

func (a *remoteArray) ReadAt(p []byte, offset int64) (int, error) {
	if a.read += int64(len(p)); a.read > a.fail {
		return 0, errOutage
	}
	i := copy(p, a.header[min(offset, int64(len(a.header))):])
	for ; i+4 <= len(p); i += 4 {
		binary.LittleEndian.PutUint32(p[i:], uint32((offset+int64(i-len(a.header)))/4))
	}
	return len(p), nil
}

func TestRemoteFortranArrayIsDownloadedOnce(t *testing.T) {
	const columns, large = 512, 33_000 // rows that are too many to keep in memory
	for _, c := range []struct {
		rows    int
		hasRoom bool
	}{{100, true}, {large, true}, {large, false}} {
		dir := filepath.Join(t.TempDir(), "temp")
		if c.hasRoom {
			if err := os.Mkdir(dir, 0o777); err != nil {
				t.Fatal(err)
			}
		}
		t.Setenv("TMPDIR", dir)
		remote := newRemoteArray(c.rows, columns)
		source := input.NewSource("det.npy", remote.size, remote)
		array, err := Open(source)
		if err != nil {
			t.Fatal(err)
		}
		var block table.Block
		before := remote.read
		if err := array.Read(c.rows-10, 10, &block); err != nil || block.Lead(9)[3] != float64(4*c.rows-1) {
			t.Errorf("%+v: got %v, %v", c, block.Lead(9), err)
		}
		if c.hasRoom && (remote.read != before || remote.read > remote.size+1000) {
			t.Errorf("%+v: opening read %d of %d bytes, and ten rows %d more", c, before, remote.size, remote.read-before)
		}
		err = source.Close()
		if left, _ := os.ReadDir(dir); err != nil || len(left) > 0 {
			t.Errorf("%+v: closing gave %v and left %v", c, err, left)
		}
	}

	t.Setenv("TMPDIR", t.TempDir())
	remote := newRemoteArray(large, columns)
	remote.fail = 1 << 20
	if _, err := Open(input.NewSource("det.npy", remote.size, remote)); !errors.Is(err, errOutage) || input.IsBad(err) || errors.Is(err, io.EOF) {
		t.Errorf("an outage gave %v", err)
	}
}
