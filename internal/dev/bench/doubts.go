//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/scoring"
)

// doubted is a sequence's ground truth, tracks and doubts.
type doubted struct {
	truth  *dataset.Truth
	tracks []byte
	header string
	rows   []string
}

// verdict counts lasting errors, those to which a doubt points, and the doubts in each third of the range of probability.
type verdict struct {
	errors, found int
	thirds        [3]struct{ count, stated, right float64 }
}

// doubts prints how many lasting errors the doubts find, and how well their probabilities hold.
func (b *bench) doubts(datasets []string) error {
	var all []doubted
	fmt.Print("| set | lasting errors | doubts | errors with a doubt | with one of the likeliest doubts |\n|---|--:|--:|--:|--:|\n")
	for _, data := range datasets {
		sequences, err := b.doubtsOn(data)
		if err != nil {
			return err
		}
		whole, err := judge(sequences)
		if err != nil {
			return err
		}
		top, err := judge(likeliest(sequences, whole.errors))
		if err != nil {
			return err
		}
		count := whole.thirds[0].count + whole.thirds[1].count + whole.thirds[2].count
		fmt.Printf("| %s | %d | %.0f | %d | %d |\n", filepath.Base(data), whole.errors, count, whole.found, top.found)
		all = append(all, sequences...)
	}
	whole, err := judge(all)
	fmt.Print("\n| probability | doubts | mean stated | share that is real |\n|---|--:|--:|--:|\n")
	for i, third := range whole.thirds {
		fmt.Printf("| %.2f to %.2f | %.0f | %.2f | %.2f |\n", float64(i)/3, float64(i+1)/3, third.count, third.stated/third.count, third.right/third.count)
	}
	return err
}

func (b *bench) doubtsOn(dir string) (all []doubted, err error) {
	if _, err := b.ours(2, "track", dir, "--offline"); err != nil {
		return nil, err
	}
	found, err := findDataset(dir)
	if err != nil {
		return nil, err
	}
	defer found.Close()
	for _, sequence := range found.Sequences {
		truth, truthErr := dataset.ReadTruth(found.FS, sequence, dataset.Options{})
		tracks, tracksErr := os.ReadFile(filepath.Join(b.out(), "tracks", sequence.Name+".txt"))
		doubts, doubtsErr := os.ReadFile(filepath.Join(b.out(), "doubts", sequence.Name+".csv"))
		if err := errors.Join(truthErr, tracksErr, doubtsErr); err != nil {
			return nil, err
		}
		lines := slices.Collect(strings.Lines(string(doubts)))
		all = append(all, doubted{truth, tracks, lines[0], lines[1:]})
	}
	return all, nil
}

func judge(sequences []doubted) (v verdict, err error) {
	for _, s := range sequences {
		review, err := scoring.ReviewDoubts(s.truth, s.tracks, []byte(s.header+strings.Join(s.rows, "")))
		if err != nil {
			return v, err
		}
		v.errors, v.found = v.errors+review.Judged.Errors, v.found+review.Judged.Found
		for i, bin := range review.Judged.Bins {
			third := &v.thirds[i]
			third.count, third.stated, third.right = third.count+float64(bin.Count), third.stated+bin.Expected, third.right+float64(bin.Real)
		}
	}
	return v, nil
}

// likeliest keeps the n most probable doubts of all the sequences. judge must have accepted their rows.
func likeliest(sequences []doubted, n int) []doubted {
	type doubt struct {
		sequence    int
		row         string
		probability float64
	}
	var all []doubt
	kept := slices.Clone(sequences)
	for i, s := range sequences {
		for _, row := range s.rows {
			probability, _ := strconv.ParseFloat(strings.TrimSpace(row[strings.LastIndex(row, ",")+1:]), 64)
			all = append(all, doubt{i, row, probability})
		}
		kept[i].rows = nil
	}
	slices.SortStableFunc(all, func(a, b doubt) int { return cmp.Compare(b.probability, a.probability) })
	for _, d := range all[:min(n, len(all))] {
		kept[d.sequence].rows = append(kept[d.sequence].rows, d.row)
	}
	return kept
}
