package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// budget bounds a page, and so the memory that writing it takes, whatever the size of the job.
type budget struct {
	// Boxes counts true and tracked boxes over all replays; each takes about 4 bytes of the page.
	Boxes   int `json:"boxes"`
	Replays int `json:"replays"`
	// Rows counts the lines of the tables of sequences, over all variants.
	Rows int `json:"rows"`
}

var pageBudget = budget{Boxes: 2_000_000, Replays: 100, Rows: 2_000}

// candidate is a sequence of a variant that could be replayed.
type candidate struct {
	run int
	entry
}

// candidates lists the variants' worst sequences, each variant's worst first.
func candidates(variants []Variant) (list []candidate) {
	for run, v := range variants {
		for _, e := range v.Summary.digest().replayable {
			list = append(list, candidate{run, e})
		}
	}
	return list
}

// candidatesBySequence lists every sequence with all variants at once, the worst first.
func candidatesBySequence(variants []Variant) (list []candidate) {
	worst := map[string]float64{}
	for run, v := range variants {
		for sequence := range v.Summary.sequences {
			if sequence.missing() {
				continue
			}
			c := candidate{run, entryOf(0, sequence)}
			if quality, known := worst[c.name]; !known || c.quality < quality {
				worst[c.name] = c.quality
			}
			list = append(list, c)
		}
	}
	slices.SortStableFunc(list, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(worst[a.name], worst[b.name]), cmp.Compare(a.name, b.name))
	})
	return list
}

// loadReplays loads the candidates one at a time, in order, and skips those that no longer fit.
func (b budget) loadReplays(list []candidate, variants []Variant, load Loader) ([]packedReplay, error) {
	replays := []packedReplay{}
	for _, c := range list {
		if b.Replays == 0 {
			break
		}
		if c.boxes > b.Boxes {
			continue
		}
		b.Replays--
		replay, err := load(variants[c.run].Name, c.name)
		if errors.Is(err, ErrNoReplay) {
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("read %s for the report: %w", c.name, err)
		}
		boxes := len(replay.Truth) + len(replay.Results)
		if boxes > b.Boxes {
			continue
		}
		b.Boxes -= boxes
		packed, err := pack(replay)
		if err != nil {
			return nil, fmt.Errorf("replay %s in the report: %w", c.name, err)
		}
		packed.Run, packed.Sequence = c.run, c.name
		replays = append(replays, packed)
	}
	return replays, nil
}
