package metrics

import (
	"slices"
	"testing"
)

func idsOf(rows []Row) (ids []int64) {
	for _, row := range rows {
		ids = append(ids, row.ID)
	}
	return ids
}

func ofClass(class int, rows []Row) []Row {
	for i := range rows {
		rows[i].Class = class
	}
	return rows
}

func TestProtocolScenes(t *testing.T) {
	const car, van, tram = 3, 4, 5
	cars := Protocol{Classes: []int{car}, Distractors: []int{van}}
	// A result covers each of these, whose ids are their classes; the car with the id 9 is marked Ignore.
	street := rowsOf(ofClass(car, standing(car, 0, 1, 1)), ofClass(van, standing(van, 50, 1, 1)), ofClass(tram, standing(tram, 100, 1, 1)), ofClass(car, standing(9, 150, 1, 1)))
	street[3].Ignore = true
	for name, test := range map[string]struct {
		protocol               Protocol
		truth, results         []Row
		wantTruth, wantResults []int64
	}{
		"the zero value keeps every class":  {Protocol{}, street, street, []int64{car, van, tram}, []int64{car, van, tram, 9}},
		"only a distractor removes results": {cars, street, street, []int64{car}, []int64{car, tram, 9}},
		"all classes but the distractors":   {Protocol{Distractors: []int{van}}, street, street, []int64{car, tram}, []int64{car, tram, 9}},
		"a listed class is no distractor": {
			Protocol{Classes: []int{car, van}, Distractors: []int{van, car}}, street, street, []int64{car, van}, []int64{car, van, tram, 9},
		},
		"a distractor removes one result, the nearest": {
			cars, ofClass(van, standing(1, 0, 1, 1)), rowsOf(standing(1, 2, 1, 1), standing(2, 1, 1, 1)), nil, []int64{1},
		},
		"it needs an IoU of 1/2, in its own frame": {
			cars, ofClass(van, standing(1, 0, 1, 2)), rowsOf(topOf(1, 4.9, 1, 1), topOf(2, 5, 2, 2), standing(3, 0, 3, 3)), nil, []int64{1, 3},
		},
		"also beside a result that has that IoU": {
			cars, ofClass(van, rowsOf(standing(1, 0, 1, 1), standing(2, 50, 1, 1))), rowsOf(topOf(1, 4.9, 1, 1), standing(2, 50, 1, 1)), nil, []int64{1},
		},
		"a box that is not scored still takes its result": {
			cars, rowsOf(ofClass(van, standing(1, 1, 1, 1)), ofClass(tram, standing(2, 0, 1, 1))), standing(1, 0, 1, 1), nil, []int64{1},
		},
	} {
		t.Run(name, func(t *testing.T) {
			truth, results, err := test.protocol.Filter(test.truth, test.results)
			if err != nil || !slices.Equal(idsOf(truth), test.wantTruth) || !slices.Equal(idsOf(results), test.wantResults) {
				t.Errorf("kept %v and %v, %v; want %v and %v", idsOf(truth), idsOf(results), err, test.wantTruth, test.wantResults)
			}
			for _, row := range test.truth {
				if got := test.protocol.Keeps(row); got != slices.Contains(truth, row) {
					t.Errorf("Keeps(%v) = %v, unlike Filter", row, got)
				}
			}
		})
	}
}

func TestRulesScoreChosenClasses(t *testing.T) {
	truth := rowsOf(ofClass(staticPerson, standing(1, 0, 1, 1)), ofClass(reflection, standing(2, 50, 1, 1)))
	truth[0].Chosen = true
	for rules, want := range map[Rules][]int64{MOT15: {1, 2}, MOT17: {1}} {
		keptTruth, keptResults, err := rules.Filter(truth, truth)
		if err != nil || !slices.Equal(idsOf(keptTruth), want) || !slices.Equal(idsOf(keptResults), want) {
			t.Errorf("%s kept %v and %v, %v; want %v of both", rules, keptTruth, keptResults, err, want)
		}
	}
}

func TestFilterCopiesNoSideThatLosesNothing(t *testing.T) {
	rows := standing(1, 0, 1, 2)
	if truth, results, err := MOT17.Filter(rows, rows); err != nil || &truth[0] != &rows[0] || &results[0] != &rows[0] {
		t.Errorf("the rows were copied, or refused: %v", err)
	}
}
