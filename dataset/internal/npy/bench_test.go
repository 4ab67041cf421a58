package npy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"testing"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
)

// BenchmarkRead compares reading a block of rows with binary.Read, for the two usual types.
func BenchmarkRead(b *testing.B) {
	const rows, columns = 128, 522
	for size, values := range map[int]any{4: make([]float32, rows*columns), 8: make([]float64, rows*columns)} {
		data := make([]byte, rows*columns*size)
		b.Run(fmt.Sprint("float", 8*size, "/ours"), func(b *testing.B) {
			array := Array{Header{Rows: rows, Columns: columns, element: elementType{kind: 'f', size: size}}, input.NewSource("", int64(len(data)), bytes.NewReader(data))}
			var block table.Block
			for b.Loop() {
				if err := array.Read(0, rows, &block); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run(fmt.Sprint("float", 8*size, "/binary"), func(b *testing.B) {
			for b.Loop() {
				if err := binary.Read(bytes.NewReader(data), binary.LittleEndian, values); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
