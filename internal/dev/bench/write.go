//go:build linux

package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"

	"github.com/rfstrack/rfstrack/internal/synth"
	"github.com/rfstrack/rfstrack/tracker"
)

const motColumns, walkers = 10, 20

type rowSeq = iter.Seq[[]float32]

// writeFile leaves write's errors to Flush, since a bufio.Writer keeps its first.
func writeFile(name string, write func(*bufio.Writer)) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, 1<<20)
	write(buffered)
	return errors.Join(buffered.Flush(), file.Close())
}

func writeInfo(home string, video tracker.Video, frames int) error {
	return writeFile(filepath.Join(home, "seqinfo.ini"), func(w *bufio.Writer) {
		fmt.Fprintf(w, "[Sequence]\nframeRate=%v\nseqLength=%d\nimWidth=%v\nimHeight=%v\n", video.FrameRate, frames, video.Width, video.Height)
	})
}

func writeText(name string, rows rowSeq) error {
	return writeFile(name, func(w *bufio.Writer) {
		var line []byte
		for row := range rows {
			line = line[:0]
			for _, value := range row {
				line = append(strconv.AppendFloat(line, float64(value), 'f', -1, 32), ',')
			}
			line[len(line)-1] = '\n'
			_, _ = w.Write(line)
		}
	})
}

// writeNPY writes a sequence's det.npy in DeepSORT's layout.
func writeNPY(home string, count, columns int, rows rowSeq) error {
	return writeFile(filepath.Join(home, "det", "det.npy"), func(w *bufio.Writer) {
		_, _ = w.Write(synth.NpyHeader(count, columns))
		var encoded []byte
		for row := range rows {
			encoded = encoded[:0]
			for _, value := range row {
				encoded = binary.LittleEndian.AppendUint32(encoded, math.Float32bits(value))
			}
			_, _ = w.Write(encoded)
		}
	})
}

// writeLongWalk writes a dataset of one sequence, in which newcomers keep crossing the image.
// It holds little in memory, for a child's peak memory starts at its parent's.
func writeLongWalk(dir string, frames, embeddingSize int) error {
	const crossing = 600 // frames
	columns := motColumns + embeddingSize
	random := rand.New(rand.NewPCG(1, 1))
	looks := make([]float32, walkers*embeddingSize)
	rows := func(yield func([]float32) bool) {
		row := make([]float32, columns)
		for frame := 1; frame <= frames; frame++ {
			for walker := range walkers {
				step := (frame + walker*crossing/walkers) % crossing
				left, top := 3*float64(step)+random.NormFloat64(), float64(walker*7%walkers*45)+random.NormFloat64()
				copy(row, motRow(frame, -1, left, top, 60, 150, 0.7+0.29*random.Float64()))
				for i := range embeddingSize {
					if step == 0 || frame == 1 {
						looks[walker*embeddingSize+i] = float32(random.NormFloat64())
					}
					row[motColumns+i] = looks[walker*embeddingSize+i] + random.Float32() - 0.5
				}
				if !yield(row) {
					return
				}
			}
		}
	}
	home := filepath.Join(dir, "long-walk")
	return errors.Join(
		writeInfo(home, tracker.Video{Width: 1920, Height: 1080, FrameRate: 30}, frames),
		writeNPY(home, frames*walkers, columns, rows))
}
