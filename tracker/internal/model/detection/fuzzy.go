package detection

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// Rules names the output set (0 low, 1 medium, 2 high) for each set of the
// area ratio (first index) and of the intersection over area (second index).
type Rules [3][3]int

var paperRules = map[string]string{
	"R1": "MLL/MML/HHL",
	"R2": "MLL/HML/HHM",
	"R3": "MML/MML/HHM",
	"R4": "LHH/LLH/LLH",
	"R5": "MHM/LLH/LLH",
}

// ParseRules reads R1 to R5, or a table such as "MLL/MML/HHL" with one group
// for each of a low, a medium and a high area ratio.
func ParseRules(text string) (Rules, error) {
	table := strings.ToUpper(text)
	if named, ok := paperRules[table]; ok {
		table = named
	}
	var rules Rules
	refusal := fmt.Errorf("%q is neither R1 to R5 nor a table such as %s", text, paperRules["R1"])
	rows := strings.Split(table, "/")
	if len(rows) != len(rules) {
		return rules, refusal
	}
	for i, row := range rows {
		if len(row) != len(rules[i]) || strings.Trim(row, "LMH") != "" {
			return rules, refusal
		}
		for j, letter := range row {
			rules[i][j] = strings.IndexRune("LMH", letter)
		}
	}
	return rules, nil
}

type triangle struct{ left, peak, right float64 }

func (t triangle) membership(x float64) float64 {
	switch {
	case x < t.left || x > t.right:
		return 0
	case x < t.peak:
		return (x - t.left) / (t.peak - t.left)
	case x > t.peak:
		return (t.right - x) / (t.right - t.peak)
	}
	return 1
}

const (
	maxAreaRatio = 2
	// centroidSteps is the resolution of the centroid's integral.
	centroidSteps = 100
	// cells is the resolution of the table on each input.
	cells = 100
)

// Fuzzy is the paper's model: a Mamdani system that turns a box's relative size and its occlusion into
// a detection probability. Its output is a table, filled as it is read (BenchmarkFuzzy).
type Fuzzy struct {
	rules Rules
	// sets are low, medium and high on 0 to 1; every variable has these shapes on its own range.
	sets [3]triangle
	// centres are the steps of the centroid's integral, and outputs holds the sets' memberships at each.
	centres   [centroidSteps]float64
	outputs   [centroidSteps][3]float64
	heights   [centroidSteps]float64 // Scratch for infer.
	low, high float64
	table     [cells + 1][cells + 1]float64
}

// NewFuzzy returns the system whose output spans low to high. The low and the high
// set of each variable cover the share edge of its range, which must be 0.05 to 0.5.
func NewFuzzy(rules Rules, edge, low, high float64) *Fuzzy {
	s := &Fuzzy{rules: rules, sets: [3]triangle{{0, 0, edge}, {0, 0.5, 1}, {1 - edge, 1, 1}}, low: low, high: high}
	for step := range s.outputs {
		s.centres[step] = (float64(step) + 0.5) / centroidSteps
		for output, set := range s.sets {
			s.outputs[step][output] = set.membership(s.centres[step])
		}
	}
	return s
}

// infer returns the centroid, on 0 to 1, for inputs on 0 to 1.
func (s *Fuzzy) infer(size, ioa float64) float64 {
	var strength [3]float64
	for i, row := range s.rules {
		for j, output := range row {
			strength[output] = max(strength[output], min(s.sets[i].membership(size), s.sets[j].membership(ioa)))
		}
	}
	heights := s.heights[:]
	for step := range heights {
		in := &s.outputs[step]
		heights[step] = max(min(strength[0], in[0]), min(strength[1], in[1]), min(strength[2], in[2]))
	}
	return stat.Mean(s.centres[:], heights)
}

// Probability returns the detection probability, interpolated in the table.
// The area ratio is capped at 2 and the intersection over area at 1; neither may be negative.
func (s *Fuzzy) Probability(_ *rfs.Context, areaRatio, ioa float64, _ *rfs.Component) float64 {
	i, di := cell(areaRatio / maxAreaRatio)
	j, dj := cell(ioa)
	centroid := (1-di)*((1-dj)*s.at(i, j)+dj*s.at(i, j+1)) + di*((1-dj)*s.at(i+1, j)+dj*s.at(i+1, j+1))
	return s.low + (s.high-s.low)*centroid
}

// Learn implements Model.
func (*Fuzzy) Learn(float64) {}

func cell(x float64) (index int, fraction float64) {
	x = min(x, 1) * cells
	index = min(int(x), cells-1)
	return index, x - float64(index)
}

func (s *Fuzzy) at(i, j int) float64 {
	if s.table[i][j] == 0 { // A centroid is never 0.
		s.table[i][j] = s.infer(float64(i)/cells, float64(j)/cells)
	}
	return s.table[i][j]
}
