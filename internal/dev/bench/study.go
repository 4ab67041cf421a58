//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/internal/job/sweep"
)

// sweepScores is the part of sweep.json that a study's table shows.
type sweepScores struct {
	Variants []variantScores
}

type variantScores struct {
	Name     string
	Combined struct{ HOTA, MOTA, IDF1, IDSW, OSPA2 float64 }
}

// study prints a row for each variant: HOTA on each dataset, then the means, and the sum of the switches.
func (b *bench) study(args []string) error {
	file, datasets := args[0], args[1:]
	grid, err := sweep.ReadStudy(file)
	if err != nil {
		return err
	}
	work, err := grid.Expand()
	if err != nil {
		return err
	}
	names := make([]string, len(datasets))
	results := make([]sweepScores, len(datasets))
	for i, dataset := range datasets {
		names[i] = filepath.Base(dataset)
		if results[i], err = b.runStudy(file, dataset); err != nil {
			return err
		}
	}
	fmt.Printf("| variant | %s | HOTA | MOTA | IDF1 | OSPA(2) | switches |\n|---|%s\n",
		strings.Join(names, " | "), strings.Repeat("--:|", len(datasets)+5))
	for _, variant := range work.Variants {
		var hota, mota, idf1, ospa, switches float64
		fmt.Printf("| %s |", variant.Name)
		for _, result := range results {
			i := slices.IndexFunc(result.Variants, func(v variantScores) bool { return v.Name == variant.Name })
			s := result.Variants[i].Combined
			fmt.Printf(" %.1f |", s.HOTA)
			hota, mota, idf1, ospa, switches = hota+s.HOTA, mota+s.MOTA, idf1+s.IDF1, ospa+s.OSPA2, switches+s.IDSW
		}
		n := float64(len(datasets))
		fmt.Printf(" **%.1f** | %.1f | %.1f | %.1f | %.0f |\n", hota/n, mota/n, idf1/n, ospa/n, switches)
	}
	return nil
}

func (b *bench) runStudy(file, dataset string) (scores sweepScores, err error) {
	if _, err := b.ours(2, "run", dataset, "--study", file); err != nil {
		return scores, err
	}
	text, err := os.ReadFile(filepath.Join(b.out(), "sweep.json"))
	if err != nil {
		return scores, err
	}
	err = json.Unmarshal(text, &scores)
	return scores, err
}
