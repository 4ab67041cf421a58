package metrics

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// standing returns a 10×10 box with its left edge at x in the frames first to last.
func standing(id int64, x float64, first, last int) (rows []Row) {
	for frame := first; frame <= last; frame++ {
		rows = append(rows, Row{Frame: frame, ID: id, Box: Box{Left: x, Width: 10, Height: 10}, Class: pedestrian})
	}
	return rows
}

func evaluate(t testing.TB, truth, results []Row) Counts {
	t.Helper()
	counts, err := Evaluate(truth, results)
	if err != nil {
		t.Fatal(err)
	}
	return counts
}

type wanted map[string]float64

func (w wanted) check(t *testing.T, scores Scores) {
	t.Helper()
	for key, want := range w {
		if got := reflect.ValueOf(scores).FieldByName(key).Convert(reflect.TypeFor[float64]()).Float(); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%s = %v, want %v", key, got, want)
		}
	}
}

func TestNamedScenes(t *testing.T) {
	scenes{
		"perfect, with any ids": {
			rowsOf(standing(1, 0, 1, 4), standing(2, 50, 2, 3)), rowsOf(standing(0, 0, 1, 4), standing(9_000_000_000, 50, 2, 3)),
			wanted{"HOTA": 100, "LocA": 100, "MOTA": 100, "MOTP": 100, "IDF1": 100, "TP": 6, "MT": 2, "OSPA2": 0},
		},
		"no results":      {standing(1, 0, 1, 4), nil, wanted{"HOTA": 0, "LocA": 100, "MOTA": 0, "FN": 4, "ML": 1, "OSPA2": 100}},
		"no ground truth": {nil, standing(1, 0, 1, 4), wanted{"HOTA": 0, "MOTA": 0, "FP": 4, "IDF1": 0, "OSPA2": 100}},
		"nothing at all":  {nil, nil, wanted{"HOTA": 0, "MOTA": 0, "MOTP": 0, "IDF1": 0, "OSPA2": 0}},
		"a track splits in two": {
			standing(1, 0, 1, 4), rowsOf(standing(1, 0, 1, 2), standing(2, 0, 3, 4)),
			wanted{"DetA": 100, "AssA": 50, "AssRe": 50, "AssPr": 100, "HOTA": 100 * math.Sqrt(0.5), "MOTA": 75, "IDSW": 1, "Frag": 0, "IDF1": 50, "OSPA2": 75},
		},
		"two objects merge into one track": {
			rowsOf(standing(1, 0, 1, 3), standing(2, 0, 4, 4)), standing(1, 0, 1, 4),
			wanted{"AssRe": 100, "AssPr": 100 * (3*3./4 + 1./4) / 4, "MOTA": 100, "IDSW": 0, "IDF1": 75, "OSPA2": 100 * (1./4 + 1) / 2},
		},
		"an IoU of 2/3 passes 13 thresholds": {
			standing(1, 0, 1, 2), standing(1, 2, 1, 2),
			wanted{"HOTA": 100 * 13. / 19, "LocA": 100 * (13*2./3 + 6) / 19, "MOTP": 100 * 2. / 3, "OSPA2": 100. / 6},
		},
		"an IoU of exactly 1/2 matches": {standing(1, 0, 1, 1), topOf(1, 5, 1, 1), wanted{"TP": 1, "IDF1": 100, "HOTA": 100 * 10. / 19}},
		"boxes apart still have a GIoU": {standing(1, 0, 1, 1), standing(1, 30, 1, 1), wanted{"MOTA": -100, "OSPA2": 100 * (1 + 1./2) / 2}},
		"the previous pair beats a better overlap": {
			standing(1, 0, 1, 3), rowsOf(standing(1, 2, 1, 3), standing(2, 0, 2, 3)), wanted{"IDSW": 0, "FP": 2, "MOTP": 100 * 2. / 3},
		},
		"a frame without results keeps the pair": {
			standing(1, 0, 1, 3), rowsOf(standing(1, 2, 1, 1), standing(1, 2, 3, 3), standing(2, 0, 3, 3)), wanted{"IDSW": 0, "Frag": 0, "FN": 1},
		},
		"a miss among other results ends the pair": {
			standing(1, 0, 1, 3), rowsOf(standing(1, 2, 1, 1), standing(7, 90, 2, 2), standing(1, 2, 3, 3), standing(2, 0, 3, 3)), wanted{"IDSW": 1, "Frag": 1},
		},
		"a switch counts however old the last match": {
			standing(1, 0, 1, 100), rowsOf(standing(1, 0, 1, 1), standing(2, 0, 100, 100)), wanted{"IDSW": 1, "ML": 1},
		},
		"80% and 20% are partly tracked": {
			rowsOf(standing(1, 0, 1, 5), standing(2, 50, 1, 5)), rowsOf(standing(1, 0, 1, 4), standing(2, 50, 1, 1)), wanted{"MT": 0, "PT": 2, "ML": 0},
		},
		"an empty box overlaps nothing": {
			[]Row{{Box: Box{}}, {ID: 1, Box: Box{Width: -5, Height: -5}}}, []Row{{Box: Box{}}}, wanted{"TP": 0, "OSPA2": 100},
		},
		"frames far apart": {
			rowsOf(standing(1, 0, math.MinInt, math.MinInt), standing(1, 0, math.MaxInt-1, math.MaxInt-1)),
			rowsOf(standing(5, 0, math.MaxInt-1, math.MaxInt-1), standing(5, 0, math.MinInt, math.MinInt)), wanted{"HOTA": 100, "OSPA2": 0},
		},
	}.check(t)
}

func TestAddSumsCountsAndAveragesOSPA(t *testing.T) {
	perfect := evaluate(t, standing(1, 0, 1, 6), standing(1, 0, 1, 6))
	split := evaluate(t, standing(1, 0, 1, 4), slices.Concat(standing(1, 0, 1, 1), standing(2, 0, 2, 2)))
	wanted{
		"DetA": 80, "AssA": 100 * (6 + 2./4) / 8, "MOTA": 70, "IDR": 70, "IDP": 100 * 7. / 8, "OSPA2": 100 * (0 + (3./4+1)/2) / 2,
	}.check(t, perfect.Add(split).Scores())
	if (Counts{}).Add(split) != split {
		t.Error("adding to the zero value changed the counts")
	}
}

func TestCountsSurviveJSON(t *testing.T) {
	truth, results := crowd(rand.New(rand.NewPCG(1, 1)), 10, 100)
	counts := evaluate(t, truth, results)
	data, err := json.Marshal(counts)
	if err != nil {
		t.Fatal(err)
	}
	var again Counts
	if err := json.Unmarshal(data, &again); err != nil || again != counts {
		t.Errorf("read back %v, %v; want %v", again, err, counts)
	}
	if err := json.Unmarshal([]byte(`{"version":2}`), &again); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("a later version gave %v", err)
	}
}

func TestCountsOfVersion1StayReadable(t *testing.T) {
	const level = `{"matches":4,"assA":1,"assRe":2,"assPr":3,"iouSum":3.5}`
	stored := `{"version":1,"sequences":2,"truthBoxes":10,"resultBoxes":8,"identityMatches":3,"ospa2Sum":0.5,
		"clear":{"matches":6,"switches":1,"fragments":2,"mostlyTracked":3,"partlyTracked":4,"mostlyLost":5,"iouSum":4.5},
		"hota":[` + strings.Repeat(level+",", 18) + level + `]}`
	var counts Counts
	if err := json.Unmarshal([]byte(stored), &counts); err != nil {
		t.Fatal(err)
	}
	wanted{
		"TP": 6, "FN": 4, "FP": 2, "IDSW": 1, "Frag": 2, "MT": 3, "PT": 4, "ML": 5, "MOTP": 75, "IDR": 30, "OSPA2": 25,
		"DetRe": 40, "AssA": 25, "AssRe": 50, "AssPr": 75, "LocA": 87.5,
	}.check(t, counts.Scores())
}

func TestBadRowsAreNamed(t *testing.T) {
	good := standing(1, 0, 1, 3)
	for want, bad := range map[string]Row{
		"frame 2 has the id 1 twice": good[1],
		"frame 1 has the id 1 twice": good[0],
		"too large":                  {Frame: 9, Box: Box{Width: 1e200, Height: 1e200}},
		"frame 9, id 4":              {Frame: 9, ID: 4, Box: Box{Left: math.NaN()}},
		"not finite":                 {Frame: 9, Box: Box{Width: math.Inf(1)}},
	} {
		rows := append(slices.Clone(good), bad)
		_, truthErr := Evaluate(rows, good)
		_, matchErr := Match(good, rows)
		_, _, filterErr := MOT17.Filter(good, rows)
		for side, errs := range map[string][]error{"ground truth: ": {truthErr}, "results: ": {matchErr, filterErr}} {
			for _, err := range errs {
				if err == nil || !strings.HasPrefix(err.Error(), side) || !strings.Contains(err.Error(), want) {
					t.Errorf("got %v, want %s…%s", err, side, want)
				}
			}
		}
	}
	if _, _, err := Rules("mot99").Filter(good, good); err == nil {
		t.Error("unknown rules were accepted")
	}
}

func TestRules(t *testing.T) {
	var truth, results []Row
	add := func(id int64, x float64, class int, ignore bool) {
		row := standing(id, x, 1, 1)[0]
		results = append(results, row)
		row.Class, row.Ignore = class, ignore
		truth = append(truth, row)
	}
	for _, class := range []int{1, 2, 3, 6, 7, 8, 12} {
		add(int64(class), float64(100*class), class, false)
	}
	add(20, 2000, pedestrian, true)
	add(21, 2100, staticPerson, true)
	// Result 22 covers a distractor too, but is matched to the pedestrian.
	add(22, 2200, pedestrian, false)
	truth = append(truth, Row{Frame: 1, ID: 23, Box: Box{Left: 2201, Width: 10, Height: 10}, Class: distractor})

	for rules, want := range map[Rules][2][]int64{
		MOT15: {{1, 2, 3, 6, 7, 8, 12, 22, 23}, idsOf(results)},
		MOT17: {{1, 22}, {1, 3, 6, 20, 22}},
		MOT20: {{1, 22}, {1, 3, 20, 22}},
	} {
		keptTruth, keptResults, err := rules.Filter(truth, results)
		if got := [2][]int64{idsOf(keptTruth), idsOf(keptResults)}; err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s kept %v, %v; want %v", rules, got, err, want)
		}
	}
}
