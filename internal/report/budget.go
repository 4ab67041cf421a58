package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// budget bounds a page, and so the memory that writing it takes, whatever the size of the job.
type budget struct {
	// Boxes counts true boxes, tracked ones and unexplained detections over all replays; each takes about 4 bytes of the page.
	// One sequence that has more by itself is replayed besides, within MaxBoxes.
	Boxes   int `json:"boxes"`
	Replays int `json:"replays"`
	// Detections counts the other detections, which take twice that. A replay has all of its own or none.
	Detections int `json:"-"`
	// Rows counts the lines of the tables of sequences, over all variants.
	Rows int `json:"rows"`
	// Events counts the crossings, entries and exits of all replays; each takes about 30 bytes. A replay has all of its own or none.
	Events int `json:"-"`
}

// MaxDetections is the most detections that a page has room for, besides the unexplained ones.
const MaxDetections = 500_000

var pageBudget = budget{Boxes: 2_000_000, Replays: 100, Detections: MaxDetections, Rows: 2_000, Events: 300_000}

// candidate is a sequence of a variant that could be replayed.
type candidate struct {
	run int
	entry
}

// candidates lists the variants' worst sequences, each variant's worst first.
// Every fourth place goes to a sequence with a probable doubt, so that those can be played in a large job too.
func candidates(variants []Variant) (list []candidate) {
	const worstPerDoubtful = 3
	for run, v := range variants {
		d, listed := v.Summary.digest().share(len(variants)), map[int]bool{}
		add := func(e entry) {
			if !listed[e.position] {
				list, listed[e.position] = append(list, candidate{run, e}), true
			}
		}
		for i, e := range d.replayable {
			add(e)
			if next := i / worstPerDoubtful; (i+1)%worstPerDoubtful == 0 && next < len(d.doubtful) {
				add(d.doubtful[next])
			}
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
// It returns each variant's worst first, and why some could not be replayed.
func (b budget) loadReplays(list []candidate, variants []Variant, load Loader) (replays []packedReplay, refused []refusal, err error) {
	replays, left := []packedReplay{}, room{budget: b, long: b.Boxes}
	for _, c := range list {
		if left.Replays == 0 {
			break
		}
		if !left.fits(c.boxes) {
			continue
		}
		left.Replays--
		replay, err := load(variants[c.run].Name, c.name)
		if errors.Is(err, ErrNoReplay) {
			refused = append(refused, refusal{c.run, c.name, strings.TrimPrefix(err.Error(), ErrNoReplay.Error()+": ")})
			continue
		}
		if err != nil {
			return nil, nil, fmt.Errorf("read %s for the report: %w", c.name, err)
		}
		if !left.take(&replay) {
			continue
		}
		packed, err := pack(replay)
		if err != nil {
			return nil, nil, fmt.Errorf("replay %s in the report: %w", c.name, err)
		}
		if packed.kept > 2*MaxBoxes {
			refused = append(refused, refusal{c.run, c.name, "it has more tracks or switches than a page can hold"})
			continue
		}
		packed.Run, packed.Sequence, packed.quality = c.run, c.name, c.quality
		replays = append(replays, packed)
	}
	slices.SortStableFunc(replays, func(a, b packedReplay) int {
		return cmp.Or(cmp.Compare(a.Run, b.Run), cmp.Compare(a.quality, b.quality))
	})
	return replays, refused, nil
}

// refusal says why a sequence that had its turn has no replay.
type refusal struct {
	Run      int    `json:"run"`
	Sequence string `json:"sequence"`
	Cause    string `json:"cause"`
}

// room is what is left of a budget.
type room struct {
	budget
	// A page may have one replay of more than long boxes, which is not charged to the budget. hasLong says that it has one.
	long    int
	hasLong bool
}

func (r *room) fits(boxes int) bool { return boxes <= r.Boxes || boxes > r.long && !r.hasLong }

// take reports whether a replay fits, and removes the detections that do not.
func (r *room) take(replay *Replay) bool {
	unexplained := slices.DeleteFunc(slices.Clone(replay.Detections), func(d Detection) bool { return d.Fate != Unexplained })
	boxes := len(replay.Truth) + len(replay.Results)*max(replay.Stride, 1) + len(unexplained)
	switch {
	case !r.fits(boxes):
		return false
	case boxes > r.long:
		r.hasLong = true
	default:
		r.Boxes -= boxes
	}
	if others := len(replay.Detections) - len(unexplained); others <= r.Detections {
		r.Detections -= others
	} else {
		replay.Detections, replay.OnlyUnexplained = unexplained, true
	}
	if boxes > MaxBoxes && replay.Detections != nil {
		replay.Detections, replay.OnlyUnexplained, replay.Notes = nil, false, append(replay.Notes, NoRoomForDetections)
	}
	return true
}

// NoRoomForDetections is the note of a replay that would be too large with its unexplained detections.
const NoRoomForDetections = "there was no room for its detections"
