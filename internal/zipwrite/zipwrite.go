// Package zipwrite writes a zip of any number of files in constant memory.
// archive/zip keeps every member's header until the end; BenchmarkManyMembers compares the two.
// The records are those of PKWARE's APPNOTE.TXT, section 4.3.
package zipwrite

import (
	"compress/flate"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"

	"github.com/rfstrack/rfstrack/internal/spool"
)

const (
	localHeader, descriptor, centralHeader = 0x04034b50, 0x08074b50, 0x02014b50
	end64, end64Locator, end               = 0x06064b50, 0x07064b50, 0x06054b50

	version, version64 = 20, 45
	// flags say that the sizes follow the data, and that the name is UTF-8.
	flags   = 1<<3 | 1<<11
	deflate = 8
	// date is 1 January 1980 for every member, so that the same files give the same archive.
	date = 1<<5 | 1
)

// Writer writes an archive. After an error the archive is of no use.
type Writer struct {
	out        counter
	compressor *flate.Writer
	directory  spool.Spool
	members    uint64
}

type counter struct {
	io.Writer
	bytes uint64
}

func (c *counter) Write(p []byte) (int, error) {
	n, err := c.Writer.Write(p)
	c.bytes += uint64(n)
	return n, err
}

// Write writes an archive to w, to which fill adds the files.
func Write(w io.Writer, fill func(*Writer) error) (err error) {
	z := &Writer{out: counter{Writer: w}}
	defer z.directory.Close()
	if z.compressor, err = flate.NewWriter(nil, flate.BestSpeed); err != nil {
		return err
	}
	if err := fill(z); err != nil {
		return err
	}
	return z.finish()
}

// Add adds a file with what write writes.
func (z *Writer) Add(name string, write func(io.Writer) error) error {
	offset := z.out.bytes
	err := put(&z.out, uint32(localHeader), []uint16{version, flags, deflate, 0, date}, [3]uint32{}, uint16(len(name)), uint16(0), []byte(name))
	if err != nil {
		return err
	}
	start, sum := z.out.bytes, crc32.NewIEEE()
	z.compressor.Reset(&z.out)
	content := counter{Writer: io.MultiWriter(z.compressor, sum)}
	if err := write(&content); err != nil {
		return err
	}
	if err := z.compressor.Close(); err != nil {
		return err
	}
	z.members++
	return z.describe(name, sum.Sum32(), z.out.bytes-start, content.bytes, offset)
}

// describe writes a member's descriptor, and its entry of the directory.
func (z *Writer) describe(name string, crc uint32, packed, size, offset uint64) error {
	var sizes any = []uint32{uint32(packed), uint32(size)}
	if max(packed, size) >= math.MaxUint32 {
		sizes = []uint64{packed, size}
	}
	if err := put(&z.out, uint32(descriptor), crc, sizes); err != nil {
		return err
	}
	needs, extra := uint16(version), []byte{}
	if max(packed, size, offset) >= math.MaxUint32 {
		const zip64Field, zip64Bytes = 1, 24
		needs, extra = version64, encode([]uint16{zip64Field, zip64Bytes}, []uint64{size, packed, offset})
		packed, size, offset = math.MaxUint32, math.MaxUint32, math.MaxUint32
	}
	return put(&z.directory, uint32(centralHeader), []uint16{needs, needs, flags, deflate, 0, date}, []uint32{crc, uint32(packed), uint32(size)},
		[]uint16{uint16(len(name)), uint16(len(extra)), 0, 0, 0}, []uint32{0, uint32(offset)}, []byte(name), extra)
}

func (z *Writer) finish() error {
	members, size, offset := z.members, uint64(z.directory.Size()), z.out.bytes
	if _, err := io.Copy(&z.out, z.directory.Reader()); err != nil {
		return err
	}
	if members >= math.MaxUint16 || max(size, offset) >= math.MaxUint32 {
		const end64Bytes = 44 // after its signature and this number
		err := put(&z.out, uint32(end64), uint64(end64Bytes), []uint16{version64, version64}, [2]uint32{}, []uint64{members, members, size, offset},
			[]uint32{end64Locator, 0}, offset+size, uint32(1))
		if err != nil {
			return err
		}
		members, size, offset = math.MaxUint16, math.MaxUint32, math.MaxUint32
	}
	return put(&z.out, uint32(end), []uint16{0, 0, uint16(members), uint16(members)}, []uint32{uint32(size), uint32(offset)}, uint16(0))
}

func put(w io.Writer, fields ...any) error {
	_, err := w.Write(encode(fields...))
	return err
}

func encode(fields ...any) (record []byte) {
	for _, field := range fields {
		var err error
		if record, err = binary.Append(record, binary.LittleEndian, field); err != nil {
			panic(err) // every field has a fixed size
		}
	}
	return record
}
