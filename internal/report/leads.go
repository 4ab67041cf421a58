package report

import (
	"fmt"
	"slices"

	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/metrics"
)

// lead is how far the HOTA of a sweep's best variant is above that of another.
type lead struct {
	Over string `json:"over"`
	difference
	label string
}

// mostGroups bounds the memory and the time of a lead. With more sequences, groups of them are resampled.
const mostGroups = 1000

// leadsIn compares the best variant with the second and with the default, where these have all of the same sequences.
func leadsIn(ranking []rankedVariant) (leads []lead) {
	if len(ranking) < 2 || ranking[1].missing > 0 {
		return nil
	}
	best, hota := groupedCounts(ranking[0].Summary), slices.Index(keysOf(headlineScores), "HOTA")
	for _, i := range slices.Compact([]int{1, max(1, slices.IndexFunc(ranking, func(v rankedVariant) bool { return v.isDefault }))}) {
		v := ranking[i]
		if counts := groupedCounts(v.Summary); v.missing == 0 && len(best) > 0 && len(counts) == len(best) {
			leads = append(leads, lead{v.Name, differences(counts, best, len(ranking)-1)[hota], v.label()})
		}
	}
	return leads
}

func groupedCounts(s Summary) (groups []metrics.Counts) {
	i := 0
	for sequence := range s.inOrderOfName() {
		if sequence.Counts == nil {
			continue
		} else if i < mostGroups {
			groups = append(groups, metrics.Counts{})
		}
		groups[i%mostGroups] = groups[i%mostGroups].Add(*sequence.Counts)
		i++
	}
	return groups
}

// notesOn says what a ranking's leads are worth, and if it lacks the default.
func notesOn(ranking []rankedVariant) (notes []string) {
	leads := leadsIn(ranking)
	for _, l := range leads {
		notes = append(notes, fmt.Sprintf("The lead of %.2f HOTA over %s %s.", l.Change, l.label, l.worth()))
	}
	if len(leads) > 0 {
		scored := plural.Count(ranking[0].Summary.digest().Scored, "sequence")
		if leads[0].Verdict == tooFew {
			notes = append(notes, fmt.Sprintf("It takes %d sequences with ground truth to tell, and the dataset has %s.", fewestForVerdict, scored))
		} else {
			notes = append(notes, fmt.Sprintf("An interval has %.0f%% confidence, comes from resampling the %s, and allows for the choice among %d variants.", 100*confidence, scored, len(ranking)))
		}
	}
	if !slices.ContainsFunc(ranking, func(v rankedVariant) bool { return v.isDefault }) {
		notes = append(notes, "No variant has the default of every swept setting; 'rfstrack config' lists the defaults.")
	}
	return notes
}

func (l lead) worth() string {
	if l.Verdict == tooFew {
		return "may be within the noise"
	}
	worth := "within the noise"
	if *l.Low > 0 {
		worth = "more than noise"
	}
	return fmt.Sprintf("is %s (%+.2f to %+.2f)", worth, *l.Low, *l.High)
}
