//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// configuration is a column of a table. Its settings are KEY=VALUE, with spaces between them.
type configuration struct{ name, settings string }

func (c configuration) flags() (flags []string) {
	for pair := range strings.FieldsSeq(c.settings) {
		flags = append(flags, "--set", pair)
	}
	return flags
}

// modes are the three times at which rows can be final.
var modes = []configuration{{"online", ""}, {"`--delay 2`", "delay=2"}, {"`--offline`", "offline=true"}}

// figures prints all of our figures in the README, docs/accuracy.md and docs/speed.md that need no peer.
func (b *bench) figures(datasets []string) error {
	// A child's peak memory starts at its parent's, so that is measured while this process is small.
	if err := b.long([]string{"300000", "3000000"}); err != nil {
		return err
	}
	for _, measure := range []func([]string) error{b.cost, b.accuracy, b.perturbed, b.hints, b.doubts} {
		fmt.Println()
		if err := measure(datasets); err != nil {
			return err
		}
	}
	return nil
}

// accuracy prints the scores of the built program.
func (b *bench) accuracy(datasets []string) error {
	trackers := append([]configuration{{"preset `paper`", "preset=paper"}, {"LMB", "filter=lmb"}}, modes...)
	var columns []string
	for _, c := range trackers {
		columns = append(columns, c.name)
	}
	idf1, switches := make([]float64, len(trackers)), make([]float64, len(trackers))
	err := printTable(datasets, columns, func(data string) (hota []float64, err error) {
		for k, c := range trackers {
			scores, err := b.scoresOn(data, c)
			if err != nil {
				return nil, err
			}
			hota, idf1[k], switches[k] = append(hota, scores["HOTA"]), idf1[k]+scores["IDF1"]/float64(len(datasets)), switches[k]+scores["IDSW"]
		}
		return hota, nil
	})
	printRow("mean IDF1", "%.1f", idf1)
	printRow("switches in all", "%.0f", switches)
	return err
}

// scoresOn returns a dataset's combined scores.
func (b *bench) scoresOn(data string, c configuration) (map[string]float64, error) {
	if _, err := b.ours(2, append([]string{"track", data}, c.flags()...)...); err != nil {
		return nil, err
	}
	scored, err := b.ours(2, "eval", data, filepath.Join(b.out(), "tracks"), "--json")
	if err != nil {
		return nil, err
	}
	var document struct{ Combined map[string]float64 }
	err = json.Unmarshal([]byte(scored.stdout), &document)
	return document.Combined, err
}

// printTable prints a row of Markdown for each dataset, and one of their means.
func printTable(datasets, columns []string, rowOf func(data string) ([]float64, error)) error {
	fmt.Printf("| set | %s |\n|---|%s\n", strings.Join(columns, " | "), strings.Repeat("--:|", len(columns)))
	values := make([][]float64, len(columns))
	for _, data := range datasets {
		row, err := rowOf(data)
		if err != nil {
			return err
		}
		printRow(filepath.Base(data), "%.2f", row)
		for k, value := range row {
			values[k] = append(values[k], value)
		}
	}
	means := make([]float64, len(columns))
	for k := range means {
		means[k] = stat.Mean(values[k], nil)
	}
	printRow("mean", "%.2f", means)
	return nil
}

func printRow(name, format string, values []float64) {
	fmt.Printf("| %s |", name)
	for _, value := range values {
		fmt.Printf(" "+format+" |", value)
	}
	fmt.Println()
}
