package text

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
)

// Each benchmark compares our code with the library's way, on the same rows.

var sampleText = func() (content []byte) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range 20_000 {
		content = fmt.Appendf(content, "%d,-1,%.2f,%.2f,%.2f,%.2f,%.4f,-1,-1,-1\n", 1+i/20, 1900*rng.Float64(), 1000*rng.Float64(), 90*rng.Float64(), 200*rng.Float64(), rng.Float64())
	}
	return content
}()

func BenchmarkParseRows(b *testing.B) {
	lines, row := slices.Collect(bytes.Lines(sampleText)), make([]float64, 10)
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			for _, line := range lines {
				parsePlain(line, ',', row)
			}
		}
	})
	b.Run("strconv", func(b *testing.B) {
		for b.Loop() {
			for _, line := range lines {
				i := 0
				for field := range bytes.SplitSeq(line[:len(line)-1], []byte(",")) {
					row[i], _ = strconv.ParseFloat(string(field), 64)
					i++
				}
			}
		}
	})
}

func BenchmarkLines(b *testing.B) {
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			lines, err := NewLines(input.NewSource("", int64(len(sampleText)), bytes.NewReader(sampleText)))
			for err == nil {
				_, err = lines.Next()
			}
		}
	})
	b.Run("bufio", func(b *testing.B) {
		for b.Loop() {
			lines := bufio.NewScanner(bytes.NewReader(sampleText))
			lines.Buffer(make([]byte, textChunkBytes), input.MaxLineBytes)
			lines.Split(func(data []byte, _ bool) (int, []byte, error) { // bufio.ScanLines does not take a lone CR as a line ending
				if end := bytes.IndexAny(data, "\r\n"); end >= 0 {
					return end + 1, data[:end], nil
				}
				return 0, nil, nil
			})
			for lines.Scan() {
				_ = lines.Bytes()
			}
		}
	})
}

func BenchmarkSplitFields(b *testing.B) {
	b.Run("ours", func(b *testing.B) {
		var fields [][]byte
		for b.Loop() {
			for line := range bytes.Lines(sampleText) {
				fields = SplitFields(fields[:0], line, ',')
			}
		}
	})
	b.Run("csv", func(b *testing.B) {
		for b.Loop() {
			rows := csv.NewReader(bytes.NewReader(sampleText))
			rows.ReuseRecord, rows.LazyQuotes, rows.TrimLeadingSpace = true, true, true
			for err := error(nil); err == nil; {
				_, err = rows.Read()
			}
		}
	})
}
