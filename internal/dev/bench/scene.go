//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/tracker"
)

const (
	pileFrames = 50
	// idsPerTile keeps the ids of two copies apart.
	idsPerTile = 100_000
)

// scene is a sequence in memory. A row has MOTChallenge's columns: frame, id, left and the rest.
type scene struct {
	name                       string
	video                      tracker.Video
	frames                     int
	detections, truth, results [][]float32
}

// tiling says how many copies of a scene stand side by side, and how many follow each other.
type tiling struct{ across, along int }

func findDataset(dir string) (*dataset.Dataset, error) {
	return dataset.Find(dataset.Search{Dataset: dataset.Location{FS: os.DirFS(dir), Root: filepath.ToSlash(dir)}})
}

func readScene(dir string) (*scene, error) {
	found, err := findDataset(dir)
	if err != nil {
		return nil, err
	}
	defer found.Close()
	sequence := found.Sequences[0]
	reader, err := dataset.Open(found.FS, sequence, dataset.Options{})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	if len(found.Sequences) > 1 || !sequence.Truth.Exists() || reader.Video.Width == 0 {
		return nil, fmt.Errorf("%s must be one sequence, with ground truth and an image size", dir)
	}
	s := &scene{name: sequence.Name, video: reader.Video, frames: reader.Frames}
	for number := 1; ; number++ {
		frame, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		for _, d := range frame.Detections {
			row := motRow(number, -1, d.Box.Left, d.Box.Top, d.Box.Width, d.Box.Height, d.Score)
			s.detections = append(s.detections, append(row, d.Embedding...))
		}
	}
	s.truth, err = readRows(filepath.Join(dir, sequence.Truth.Path))
	return s, err
}

func motRow(frame, id int, left, top, width, height, score float64) []float32 {
	return []float32{float32(frame), float32(id), float32(left), float32(top), float32(width), float32(height), float32(score), -1, -1, -1}
}

// readRows keeps every column of a plain MOTChallenge file, which package dataset does not.
func readRows(name string) (rows [][]float32, err error) {
	text, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	for line := range strings.FieldsSeq(string(text)) {
		var row []float32
		for field := range strings.SplitSeq(line, ",") {
			value, err := strconv.ParseFloat(field, 32)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			row = append(row, float32(value))
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// pileScene has boxes that differ by a few pixels of noise, so that any of them could be any other.
func pileScene(boxes int) *scene {
	s := &scene{name: "pile", video: tracker.Video{Width: 1920, Height: 1080, FrameRate: 30}, frames: pileFrames}
	random := rand.New(rand.NewPCG(1, 1))
	for frame := 1; frame <= pileFrames; frame++ {
		for id := 1; id <= boxes; id++ {
			box := func(id int, score float64) []float32 {
				return motRow(frame, id, 900+2*random.NormFloat64(), 400+2*random.NormFloat64(), 80, 200, score)
			}
			s.detections = append(s.detections, box(-1, 0.7+0.29*random.Float64()))
			s.truth, s.results = append(s.truth, box(id, 1)), append(s.results, box(id, 1))
		}
	}
	return s
}

// write leaves the tiled scene in dir, and returns its dataset's folder and that of its results.
func (s *scene) write(dir string, size tiling) (data, results string, err error) {
	data, results = filepath.Join(dir, "data"), filepath.Join(dir, "results")
	home := filepath.Join(data, s.name)
	video := s.video
	video.Width *= float64(size.across)
	if columns := len(s.detections[0]); columns > motColumns {
		err = writeNPY(home, len(s.detections)*size.across*size.along, columns, s.tile(s.detections, size))
	} else {
		err = writeText(filepath.Join(home, "det", "det.txt"), s.tile(s.detections, size))
	}
	return data, results, errors.Join(err,
		writeInfo(home, video, s.frames*size.along),
		writeText(filepath.Join(home, "gt", "gt.txt"), s.tile(s.truth, size)),
		writeText(filepath.Join(results, s.name+".txt"), s.tile(s.results, size)))
}

// tile keeps rows that are sorted by frame so. The copies of an object share its embedding.
func (s *scene) tile(rows [][]float32, size tiling) rowSeq {
	return func(yield func([]float32) bool) {
		for along := range size.along {
			for _, original := range rows {
				for across := range size.across {
					row := slices.Clone(original)
					row[0] += float32(along * s.frames)
					if row[1] >= 0 {
						row[1] += float32((along*size.across + across) * idsPerTile)
					}
					row[2] += float32(float64(across) * s.video.Width)
					if !yield(row) {
						return
					}
				}
			}
		}
	}
}
