//go:build linux

package main

import (
	"cmp"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// hinted is a sequence with what a simulated user has said about it, and the questions of its latest run.
type hinted struct {
	recording
	ids       map[int]int64
	hints     []tracker.Hint
	questions []tracker.Question
}

// hints prints the HOTA of --offline with each kind of knowledge, all simulated from the ground truth.
func (b *bench) hints(datasets []string) error {
	const answers = 200
	return printTable(datasets, []string{"no hints", "200 answers", "names", "`objects`"}, func(data string) (row []float64, err error) {
		recordings, err := readRecordings(data)
		if err != nil {
			return nil, err
		}
		for _, tell := range []func([]hinted) error{
			func([]hinted) error { return nil }, func(all []hinted) error { return answer(all, answers) }, giveNames, giveNumber,
		} {
			hota, err := scoreHinted(recordings, tell)
			if err != nil {
				return nil, err
			}
			row = append(row, hota)
		}
		return row, nil
	})
}

func scoreHinted(recordings []recording, tell func([]hinted) error) (hota float64, err error) {
	all := make([]hinted, len(recordings))
	for i, r := range recordings {
		all[i].recording = r
		if all[i].ids, err = r.trueIDs(); err != nil {
			return 0, err
		}
	}
	if err := tell(all); err != nil {
		return 0, err
	}
	var sum metrics.Counts
	for i := range all {
		counts, err := all[i].run()
		if err != nil {
			return 0, err
		}
		sum = sum.Add(counts)
	}
	return sum.Scores().HOTA, nil
}

func (h *hinted) run() (metrics.Counts, error) {
	var filter *tracker.Tracker
	counts, err := h.score("offline=true", func(t *tracker.Tracker) error {
		filter = t
		return t.AddHints(h.hints...)
	})
	if err == nil {
		h.questions = filter.Questions()
	}
	return counts, err
}

// answer takes the dataset's questions of the greatest gain, in ten rounds. It cannot tell where a detection matches no true box.
func answer(all []hinted, count int) (err error) {
	const rounds = 10
	type question struct {
		tracker.Question
		of *hinted
	}
	for range rounds {
		var asked []question
		for i := range all {
			if h := &all[i]; h.questions == nil {
				_, failure := h.run()
				err = errors.Join(err, failure)
			}
			for _, q := range all[i].questions {
				asked = append(asked, question{q, &all[i]})
			}
		}
		slices.SortStableFunc(asked, func(a, b question) int { return cmp.Compare(b.Gain, a.Gain) })
		for _, q := range asked[:min(len(asked), count/rounds)] {
			hint := tracker.Hint{Kind: tracker.Different, Detection: q.First.Number, Other: q.Second.Number}
			first, firstKnown := q.of.ids[hint.Detection]
			if second, known := q.of.ids[hint.Other]; !known || !firstKnown {
				hint.Kind = tracker.CannotTell
			} else if first == second {
				hint.Kind = tracker.Same
			}
			q.of.hints, q.of.questions = append(q.of.hints, hint), nil
		}
	}
	return err
}

// giveNames names one in fifty of the detections that match a true box. A tenth get the name of another such detection.
func giveNames(all []hinted) error {
	const share, wrong = 0.02, 0.1
	random := rand.New(rand.NewPCG(1, 1))
	for i := range all {
		h := &all[i]
		numbers := slices.Sorted(maps.Keys(h.ids))
		for _, number := range numbers {
			if random.Float64() >= share {
				continue
			}
			id := h.ids[number]
			if random.Float64() < wrong {
				id = h.ids[numbers[random.IntN(len(numbers))]]
			}
			h.hints = append(h.hints, tracker.Hint{Kind: tracker.Named, Detection: number, Name: strconv.FormatInt(id, 10), Probability: 1 - wrong})
		}
	}
	return nil
}

// giveNumber states the number of true objects that are ever detected.
func giveNumber(all []hinted) error {
	for i := range all {
		all[i].video.Objects = len(slices.Compact(slices.Sorted(maps.Values(all[i].ids))))
	}
	return nil
}
