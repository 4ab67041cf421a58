package report

import (
	"cmp"
	"errors"
	"fmt"
	"math"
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

var pageBudget = budget{Boxes: 2_000_000, Replays: 100, Rows: 50_000}

// candidate is a sequence of a variant that could be replayed.
type candidate struct {
	run      int
	sequence string
	// hota is infinite and boxes is 0 without ground truth: it goes last, and its size is unknown.
	hota  float64
	boxes int
}

// candidates lists the variants' sequences, each variant's worst first.
func candidates(variants []Variant) []candidate {
	var list []candidate
	for run, v := range variants {
		for _, sequence := range v.Summary.Sequences {
			if !sequence.missing() {
				list = append(list, candidateOf(run, sequence))
			}
		}
	}
	slices.SortStableFunc(list, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.run, b.run), cmp.Compare(a.hota, b.hota)) })
	return list
}

func candidateOf(run int, sequence Sequence) candidate {
	if sequence.Counts == nil {
		return candidate{run: run, sequence: sequence.Name, hota: math.Inf(1)}
	}
	s := sequence.Counts.Scores()
	return candidate{run, sequence.Name, s.HOTA, 2*s.TP + s.FP + s.FN}
}

// bySequence reorders candidates so that a sequence comes with every variant at once, the worst first.
func bySequence(list []candidate) []candidate {
	worst := map[string]float64{}
	for _, c := range list {
		if hota, known := worst[c.sequence]; !known || c.hota < hota {
			worst[c.sequence] = c.hota
		}
	}
	slices.SortStableFunc(list, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(worst[a.sequence], worst[b.sequence]), cmp.Compare(a.sequence, b.sequence))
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
		replay, err := load(variants[c.run].Name, c.sequence)
		if errors.Is(err, ErrNoReplay) {
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("read %s for the report: %w", c.sequence, err)
		}
		boxes := len(replay.Truth) + len(replay.Results)
		if boxes > b.Boxes {
			continue
		}
		b.Boxes -= boxes
		packed, err := pack(replay)
		if err != nil {
			return nil, fmt.Errorf("replay %s in the report: %w", c.sequence, err)
		}
		packed.Run, packed.Sequence = c.run, c.sequence
		replays = append(replays, packed)
	}
	return replays, nil
}

// worstSequences returns at most limit sequences, in their given order: the
// failed ones, and then those with the lowest HOTA.
func worstSequences(sequences []Sequence, limit int) []Sequence {
	if len(sequences) <= limit {
		return sequences
	}
	order, hota := make([]int, len(sequences)), make([]float64, len(sequences))
	for i, sequence := range sequences {
		order[i], hota[i] = i, candidateOf(0, sequence).hota
		if sequence.missing() {
			hota[i] = -1
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(hota[a], hota[b]) })
	kept := make([]Sequence, 0, limit)
	for _, i := range slices.Sorted(slices.Values(order[:limit])) {
		kept = append(kept, sequences[i])
	}
	return kept
}
