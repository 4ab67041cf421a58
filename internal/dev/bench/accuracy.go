//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// configuration is a row of docs/accuracy.md.
type configuration struct{ name, flags string }

var (
	trackers = []configuration{
		{"GLMB", ""},
		{"GLMB, offline", "--offline"},
		{"LMB", "--filter lmb"},
		{"LMB, offline", "--filter lmb --offline"},
		{"GLMB, preset paper", "--preset paper"},
		{"LMB, preset paper", "--preset paper --filter lmb"},
	}
	ablations = []configuration{
		{"nothing", ""},
		{"the scaled motion model", "--set motion.model=pixels"},
		{"learning the noise", "--set motion.learn=false"},
		{"the score as evidence", "--set score.evidence=0"},
		{"calibrating the scores", "--set score.calibrate=false"},
		{"weak detections", "--set score.min=0.5"},
		{"births by score", "--set birth.model=adaptive"},
		{"hidden tracks", "--set detection.model=constant"},
		{"the visible estimator", "--set estimate.model=cardinality"},
		{"camera files", "--set camera=estimate"},
		{"any camera motion", "--set camera=off"},
		{"calibrating appearance", "--set appearance.model=two-mode"},
		{"appearance", "--set appearance.model=off"},
		{"recall", "--set recall.frames=0"},
		{"several hypotheses", "--set hypotheses=1"},
	}
)

// accuracy prints our part of the tables of docs/accuracy.md.
func (b *bench) accuracy(datasets []string) error {
	names := make([]string, len(datasets))
	for i, dataset := range datasets {
		names[i] = filepath.Base(dataset)
	}
	columns := " " + strings.Join(names, " | ") + " |"
	rule := strings.Repeat("--:|", len(datasets)+1)

	fmt.Printf("| tracker | score |%s mean |\n|---|---|%s\n", columns, rule)
	for _, c := range trackers {
		scores, err := b.scoresOn(datasets, c)
		if err != nil {
			return err
		}
		fmt.Printf("| **%s** | HOTA |%s\n", c.name, cells(scores, "HOTA", "%.2f"))
		if !strings.Contains(c.flags, "paper") {
			fmt.Printf("| | MOTA |%s\n| | IDF1 |%s\n", cells(scores, "MOTA", "%.1f"), cells(scores, "IDF1", "%.1f"))
			fmt.Printf("| | switches |%s\n", cells(scores, "IDSW", "%.0f"))
		}
	}

	fmt.Printf("\n| without | `--set` |%s mean |\n|---|---|%s\n", columns, rule)
	for _, c := range ablations {
		scores, err := b.scoresOn(datasets, c)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %s |%s\n", c.name, strings.TrimPrefix(c.flags, "--set "), cells(scores, "HOTA", "%.1f"))
	}
	return nil
}

// scoresOn returns the combined scores of each dataset.
func (b *bench) scoresOn(datasets []string, c configuration) (scores []map[string]float64, err error) {
	for _, dataset := range datasets {
		if _, err := b.ours(2, append([]string{"track", dataset}, strings.Fields(c.flags)...)...); err != nil {
			return nil, err
		}
		scored, err := b.ours(2, "eval", dataset, filepath.Join(b.out(), "tracks"), "--json")
		if err != nil {
			return nil, err
		}
		var document struct{ Combined map[string]float64 }
		if err := json.Unmarshal([]byte(scored.stdout), &document); err != nil {
			return nil, err
		}
		scores = append(scores, document.Combined)
	}
	return scores, nil
}

// cells formats one score of each dataset, and their mean.
func cells(scores []map[string]float64, key, format string) (text string) {
	var values []float64
	for _, s := range scores {
		text, values = text+fmt.Sprintf(" "+format+" |", s[key]), append(values, s[key])
	}
	return text + fmt.Sprintf(" "+format+" |", stat.Mean(values, nil))
}
