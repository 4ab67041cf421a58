package metrics

import (
	"math"
	"slices"
	"testing"
)

// The answers in this file are worked out from the definitions. Most boxes are 10×10,
// so that two which are d pixels apart have an IoU of (10 − d)/(10 + d).

// topOf returns the top of standing's box, whose IoU with the whole is height/10.
func topOf(id int64, height float64, first, last int) []Row {
	rows := standing(id, 0, first, last)
	for i := range rows {
		rows[i].Box.Height = height
	}
	return rows
}

func rowsOf(tracks ...[]Row) []Row { return slices.Concat(tracks...) }

type scenes map[string]struct {
	truth, results []Row
	want           wanted
}

func (all scenes) check(t *testing.T) {
	t.Helper()
	for name, s := range all {
		t.Run(name, func(t *testing.T) { s.want.check(t, evaluate(t, s.truth, s.results).Scores()) })
	}
}

func TestHOTAScenes(t *testing.T) {
	scenes{
		// 3 matches among 5 true boxes and 4 results.
		"two misses and a false positive": {
			standing(1, 0, 1, 5), rowsOf(standing(1, 0, 1, 3), standing(2, 50, 1, 1)),
			wanted{"DetRe": 100 * 3. / 5, "DetPr": 100 * 3. / 4, "DetA": 100 * 3. / 6, "AssRe": 100 * 3. / 5, "AssPr": 100, "AssA": 100 * 3. / 5, "HOTA": 100 * math.Sqrt(3./10)},
		},
		// The object has 4 boxes and the track 5, of which 2 match.
		"a track starts late and outlives its object": {
			standing(1, 0, 1, 4), standing(1, 0, 3, 7),
			wanted{"AssRe": 100 * 2. / 4, "AssPr": 100 * 2. / 5, "AssA": 100 * 2. / 7, "HOTA": 100 * 2. / 7},
		},
		// Each of the 4 pairs of tracks has 2 matches among 4 boxes on either side.
		"two tracks swap halfway": {
			rowsOf(standing(1, 0, 1, 4), standing(2, 50, 1, 4)),
			rowsOf(standing(1, 0, 1, 2), standing(2, 50, 1, 2), standing(2, 0, 3, 4), standing(1, 50, 3, 4)),
			wanted{"DetA": 100, "AssA": 100 * 2. / 6, "AssRe": 50, "AssPr": 50, "HOTA": 100 * math.Sqrt(1./3), "IDSW": 2, "IDF1": 50},
		},
		// In frame 4 the long track has the share 3/8 and the newcomer 5/8. Their alignments are
		// (27/8)/(8 − 27/8) = 27/37 and (5/8)/(5 − 5/8) = 1/7, so the long track keeps the
		// object with its IoU of 3/5, which passes 12 thresholds.
		"alignment beats a better overlap": {
			standing(1, 0, 1, 4), rowsOf(standing(1, 0, 1, 3), topOf(1, 6, 4, 4), standing(2, 0, 4, 4)),
			wanted{"DetA": 100 * (12*4./5 + 7*3./6) / 19, "AssA": 100 * (12 + 7*3./5) / 19, "LocA": 100 * (12*3.6/4 + 7) / 19},
		},
		// The shares in frame 2 are 1/6 and 5/6, and the alignments 7/17 and 5/13. Times the IoU, 7/85 loses.
		"a much better overlap beats alignment": {
			standing(1, 0, 1, 2), rowsOf(standing(1, 0, 1, 1), topOf(1, 2, 2, 2), standing(2, 0, 2, 2)),
			wanted{"DetA": 100 * 2. / 3, "AssA": 100 * (1./3 + 1./2) / 2, "LocA": 100},
		},
		// Track 1 has the share 1 + 1/3 and track 2 has 2/3, for alignments of (4/3)/(4 − 4/3) = 1/2
		// and (2/3)/(3 − 2/3) = 2/7. Times the IoU, 1/4 loses to 2/7, although track 1 overlaps in more frames.
		"a contested overlap counts by its share": {
			standing(1, 0, 1, 2), rowsOf(standing(1, 0, 1, 1), topOf(1, 5, 2, 2), standing(2, 0, 2, 2)),
			wanted{"AssA": 100 * (1./3 + 1./2) / 2, "LocA": 100},
		},
		// With an IoU of 11/20 in place of 1/2, the alignments are 42/82 and 20/73, and 231/820 beats 20/73.
		"a little more overlap tips the contest": {
			standing(1, 0, 1, 2), rowsOf(standing(1, 0, 1, 1), topOf(1, 5.5, 2, 2), standing(2, 0, 2, 2)),
			wanted{"AssA": 100 * (11 + 8*1./3) / 19},
		},
		"the sides of that contest exchanged": {
			rowsOf(standing(1, 0, 1, 1), topOf(1, 5, 2, 2), standing(2, 0, 2, 2)), standing(1, 0, 1, 2),
			wanted{"AssA": 100 * (1./3 + 1./2) / 2, "LocA": 100},
		},
		// 6 thresholds have both matches, 10 have one, and 3 have none.
		"the root is taken at each threshold": {
			standing(1, 0, 1, 2), rowsOf(topOf(1, 3.25, 1, 1), topOf(2, 8.25, 2, 2)),
			wanted{"HOTA": 100 * (6*math.Sqrt(1./2) + 10*math.Sqrt(1./3*1./2)) / 19, "LocA": 100 * (6*0.575 + 10*0.825 + 3) / 19},
		},
		"an IoU under 1/20 passes no threshold": {standing(1, 0, 1, 1), topOf(1, 0.25, 1, 1), wanted{"HOTA": 0, "LocA": 100}},
		"an IoU of 1/16 passes one":             {standing(1, 0, 1, 1), topOf(1, 0.625, 1, 1), wanted{"HOTA": 100. / 19}},
	}.check(t)
}

func TestCurveHasEachThreshold(t *testing.T) {
	curve := evaluate(t, standing(1, 0, 1, 1), topOf(1, 5, 1, 1)).Curve()
	if len(curve) != 19 || curve[0].Threshold != 0.05 || curve[18].Threshold != 0.95 {
		t.Fatalf("the curve is %v", curve)
	}
	if last, next := (Point{0.5, 100, 100, 100, 100, 100, 100, 100, 50}), (Point{Threshold: 0.55, LocA: 100}); curve[9] != last || curve[10] != next {
		t.Errorf("got %v and %v, want %v and %v", curve[9], curve[10], last, next)
	}
}

func TestCLEARScenes(t *testing.T) {
	scenes{
		"each kind of error once or more": {
			standing(1, 0, 1, 10), rowsOf(standing(1, 0, 1, 3), topOf(2, 8, 5, 8), standing(3, 50, 4, 5)),
			wanted{"TP": 7, "FN": 3, "FP": 2, "IDSW": 1, "Frag": 1, "MOTA": 100 * (1 - 6./10), "MOTP": 100 * (3 + 4*0.8) / 7, "PT": 1},
		},
		"an IoU just under 1/2 is a miss and a false positive": {
			standing(1, 0, 1, 1), topOf(1, 4.99, 1, 1), wanted{"TP": 0, "FN": 1, "FP": 1, "IDF1": 0},
		},
		"an IoU that rounds to just under 1/2 matches in CLEAR alone": {
			standing(1, 0, 1, 1), topOf(1, math.Nextafter(5, 0), 1, 1), wanted{"TP": 1, "IDF1": 0, "HOTA": 100 * 10. / 19},
		},
		"the previous pair beats the greatest gain in overlap": {
			standing(1, 0, 1, 2), rowsOf(topOf(1, 5, 1, 2), standing(2, 0, 2, 2)), wanted{"IDSW": 0, "MOTP": 50},
		},
		"a frame without true boxes keeps the pair": {
			rowsOf(standing(1, 0, 1, 1), standing(1, 0, 3, 3)), rowsOf(standing(1, 2, 1, 3), standing(2, 0, 3, 3)), wanted{"IDSW": 0, "Frag": 0},
		},
		"an area within rounding of zero overlaps nothing": {
			[]Row{{Box: Box{Width: 1e-9, Height: 1e-9}}}, []Row{{Box: Box{Width: 1e-9, Height: 1e-9}}}, wanted{"TP": 0},
		},
		"a new object takes the better overlap": {
			standing(1, 0, 1, 1), rowsOf(topOf(1, 6, 1, 1), topOf(2, 9, 1, 1)), wanted{"MOTP": 90, "Frag": 0, "IDSW": 0},
		},
		// Pairing the two boxes at 0 would leave the others with an IoU of 1/4.
		"two fair pairs beat one perfect pair": {
			rowsOf(standing(1, 0, 1, 1), standing(2, -3, 1, 1)), rowsOf(standing(1, 0, 1, 1), standing(2, 3, 1, 1)), wanted{"TP": 2, "MOTP": 100 * 7. / 13},
		},
		"a switch and a switch back count twice": {
			standing(1, 0, 1, 3), rowsOf(standing(1, 0, 1, 1), standing(2, 0, 2, 2), standing(1, 0, 3, 3)), wanted{"IDSW": 2, "Frag": 0},
		},
		"an object found late is no fragment": {
			standing(1, 0, 1, 3), rowsOf(standing(1, 50, 1, 2), standing(2, 0, 3, 3)), wanted{"IDSW": 0, "Frag": 0},
		},
		"5/6 is mostly tracked and 1/6 mostly lost": {
			rowsOf(standing(1, 0, 1, 6), standing(2, 50, 1, 6), standing(3, 100, 1, 6)), rowsOf(standing(1, 0, 1, 5), standing(2, 50, 1, 1)),
			wanted{"MT": 1, "PT": 0, "ML": 2},
		},
	}.check(t)
}

func TestIdentityScenes(t *testing.T) {
	scenes{
		"the longer of two tracks gets the object": {
			standing(1, 0, 1, 7), rowsOf(standing(1, 0, 1, 2), standing(2, 0, 3, 5)),
			wanted{"IDR": 100 * 3. / 7, "IDP": 100 * 3. / 5, "IDF1": 100 * 6. / 12},
		},
		// Track 1 follows object 1 for 3 frames, but 2 + 2 are more.
		"the best whole beats the best pair": {
			rowsOf(standing(1, 0, 1, 5), standing(2, 50, 4, 5)), rowsOf(standing(1, 0, 1, 3), standing(1, 50, 4, 5), standing(2, 0, 4, 5)),
			wanted{"IDF1": 100 * 4. / 7},
		},
		"a track need not be the best match in a frame": {
			standing(1, 0, 1, 3), rowsOf(topOf(1, 6, 1, 3), standing(2, 0, 1, 2)), wanted{"IDR": 100, "IDP": 100 * 3. / 5},
		},
	}.check(t)
}

func TestOSPA2Scenes(t *testing.T) {
	scenes{
		"a false track of one box weighs as much as a long one": {
			standing(1, 0, 1, 9), rowsOf(standing(1, 0, 1, 9), standing(2, 50, 1, 1)), wanted{"OSPA2": 100 * 1. / 2},
		},
		"two of three objects are missed": {
			rowsOf(standing(1, 0, 1, 2), standing(2, 50, 1, 2), standing(3, 100, 1, 2)), standing(1, 50, 1, 2), wanted{"OSPA2": 100 * 2. / 3},
		},
		"5 of the 7 frames have only one track": {standing(1, 0, 1, 4), standing(1, 0, 3, 7), wanted{"OSPA2": 100 * 5. / 7}},
		"a gap in each track": {
			rowsOf(standing(1, 0, 1, 2), standing(1, 0, 4, 5)), rowsOf(standing(1, 0, 1, 1), standing(1, 0, 3, 5)), wanted{"OSPA2": 100 * 2. / 5},
		},
		"tracks that share no frame": {standing(1, 0, 1, 2), standing(1, 0, 3, 4), wanted{"OSPA2": 100}},
		"two empty boxes are as far apart as can be": {
			rowsOf(standing(1, 0, 1, 1), topOf(1, 0, 2, 2)), rowsOf(standing(1, 0, 1, 1), topOf(1, 0, 2, 2)), wanted{"OSPA2": 100 * 1. / 2},
		},
		// A point inside a box has a GIoU of 0.
		"a box of negative size is a point": {
			standing(1, 0, 1, 1), []Row{{Frame: 1, Box: Box{Left: 5, Top: 5, Width: -5, Height: -5}}}, wanted{"OSPA2": 100 * 1. / 2},
		},
		// The boxes share 25 of 175, in a hull of 225.
		"a diagonal offset": {
			standing(1, 0, 1, 1), []Row{{Frame: 1, Box: Box{Left: 5, Top: 5, Width: 10, Height: 10}}},
			wanted{"OSPA2": 100 * (1 - (25./175 - 50./225)) / 2},
		},
	}.check(t)
}

// Two equal results cover object 1. SciPy gives it the first, unless an earlier true box that
// overlaps nothing has taken that one, as in frame 1; see TestTiesFallAsInSciPy in package assign.
func TestTiesFallAsInTrackEval(t *testing.T) {
	truth := rowsOf(standing(9, 50, 1, 1), ofClass(reflection, standing(1, 0, 1, 2)))
	results := rowsOf(standing(1, 0, 1, 2), standing(2, 0, 1, 2))
	wanted{"AssA": 100 * 1. / 3}.check(t, evaluate(t, truth, results).Scores())
	if pairs, err := Match(truth, results); err != nil || !slices.Equal(pairs, []Pair{{1, 2, false}, {2, 3, false}}) {
		t.Errorf("CLEAR pairs %v, %v; want track 2 in both frames", pairs, err)
	}
	if pairs, err := Match(truth[1:], results); err != nil || !slices.Equal(pairs, []Pair{{0, 0, false}, {1, 1, false}}) {
		t.Errorf("without the earlier box, CLEAR pairs %v, %v; want track 1 in both frames", pairs, err)
	}
	if _, kept, err := MOT17.Filter(truth, results); err != nil || !slices.Equal(kept, []Row{results[0], results[3]}) {
		t.Errorf("the rules keep %v, %v; want track 1 in frame 1 and track 2 in frame 2", kept, err)
	}
}

func TestCombinedScoresComeFromSummedCounts(t *testing.T) {
	// Of 10 true boxes and 9 results, 7 match: 3 with an IoU of 1, and 4 with 4/5, which passes 16 thresholds.
	flawed := evaluate(t, standing(1, 0, 1, 10), rowsOf(standing(1, 0, 1, 3), topOf(2, 8, 5, 8), standing(3, 50, 4, 5)))
	// Of 3 true boxes and 3 results, 2 match.
	short := evaluate(t, rowsOf(standing(1, 0, 1, 2), standing(2, 50, 1, 1)), standing(1, 0, 1, 3))
	for _, sum := range []Counts{flawed.Add(short), short.Add(flawed)} {
		wanted{
			"TP": 9, "FN": 4, "FP": 3, "IDSW": 1, "Frag": 1, "MT": 1, "PT": 1, "ML": 1,
			"MOTA": 100 * (1 - 8./13), "MOTP": 100 * 8.2 / 9, "IDR": 100 * 6. / 13, "IDP": 100 * 6. / 12,
			"DetRe": 100 * (16*9./13 + 3*5./13) / 19,
			"DetPr": 100 * (16*9./12 + 3*5./12) / 19,
			"AssRe": 100 * (16*(9./10+16./10+2)/9 + 3*(9./10+2)/5) / 19,
			"AssPr": 100 * (16*(3+4+4./3)/9 + 3*(3+4./3)/5) / 19,
			"AssA":  100 * (16*(9./10+16./10+4./3)/9 + 3*(9./10+4./3)/5) / 19,
			"LocA":  100 * (16*8.2/9 + 3) / 19,
			"OSPA2": 100 * ((1-3.6/10+2)/3 + (1./3+1)/2) / 2,
		}.check(t, sum.Scores())
	}
}
