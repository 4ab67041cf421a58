package identity

import (
	"math"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/internal/linking"
)

// plainModel scores a near link by its gain alone, and has no returns.
func plainModel() *Parameters {
	p := Default()
	p.weights = linking.Vector{linking.Gain: 1}
	p.returns.common, p.returns.rare, p.returns.deviation = -50, -50, 1e-3
	return &p
}

// lanes has two trajectories of 50 boxes in each piece, with the pieces 2k and 2k + 1 side by side.
// An exchange after the kth pair loses margins[k].
func lanes(margins ...float32) (pieces []Piece) {
	for i := range int32(2*len(margins) + 2) {
		end := func(frame int32) End {
			return End{Frame: frame, Score: 1, Time: float64(frame) / 25, X: float64(i % 2), Size: 1}
		}
		piece := Piece{First: end(50*(i/2) + 1), Last: end(50*(i/2) + 50), Boxes: 50, Clarity: 1, Clearest: i}
		if int(i/2) < len(margins) {
			piece.Links = []Link{{To: i + 2, Kept: true, Gain: 20}, {To: (i + 2) ^ 1, Gain: 20 - margins[i/2]/2}}
		}
		pieces = append(pieces, piece)
	}
	return pieces
}

func hint(pieces []Piece, a, b int32, weight float32) {
	later := &pieces[max(a, b)]
	later.Pairs = Add(later.Pairs, min(a, b), weight)
}

func windowOf(pieces []Piece, p *Parameters) *window {
	return (&Solver{Parameters: p}).load(&Problem{Pieces: pieces})
}

// solve commits the pieces as one problem, and returns their individuals.
func solve(v *Solver, pieces []Piece) []int32 {
	problem := &Problem{Pieces: pieces, Decided: len(pieces)}
	solution := v.Solve(problem)
	v.Commit(problem, solution)
	return solution.Individuals
}

// samplesOf takes, for each sample, the pairs of lanes after which they are exchanged.
func samplesOf(pieces int, exchanges ...[]int) *samples {
	all := newSamples(pieces, len(exchanges))
	for _, after := range exchanges {
		labels := make([]int32, pieces)
		for i := range labels {
			labels[i] = int32(i % 2)
			for _, k := range after {
				if i/2 > k {
					labels[i] ^= 1
				}
			}
		}
		all.add(labels)
	}
	return all
}

func times(n int, exchanges ...int) [][]int { return slices.Repeat([][]int{exchanges}, n) }

func TestSamplesFollowTheExactPosterior(t *testing.T) {
	margins, p := []float32{0.5, 2, 1, 1.5}, plainModel()
	p.samples = 1500
	pieces := lanes(margins...)
	hint(pieces, 0, 7, 1.2)
	pieces[2].Names, pieces[8].Names = []Weight{{0, 6}}, []Weight{{0, 1.5}}
	all, _ := windowOf(pieces, p).sample(nil)

	var total float64
	var together [5]float64
	for set := range 1 << len(margins) {
		score, lane := 0.0, [5]int{}
		for k, margin := range margins {
			exchanged := set >> k & 1
			score, lane[k+1] = score-float64(exchanged)*float64(margin), lane[k]^exchanged
		}
		// The name is nearly sure to be that of piece 2.
		weight := math.Exp(score + 1.2*float64(lane[3]) + 1.5*float64(1-lane[1]^lane[4]))
		for k := range together {
			together[k] += weight * float64(1-lane[k])
		}
		total += weight
	}
	for k, sum := range together {
		if got := all.together(0, int32(2*k)); math.Abs(got-sum/total) > 0.03 {
			t.Errorf("pieces 0 and %d are together in %.3f of the samples, want %.3f", 2*k, got, sum/total)
		}
	}
}

func TestAnExchangeOfUncertainPlaceIsAgreedOn(t *testing.T) {
	// Each link is right in most samples, and yet nearly all have the lanes exchanged in the end.
	pieces := lanes(20, 1, 1, 1, 20, 20, 20)
	s := newSampler(windowOf(pieces, plainModel()), 0)
	s.agree(samplesOf(len(pieces), slices.Concat(times(3, 1), times(3, 2), times(3, 3), times(1))...))
	if s.slotOf[0] != s.slotOf[2] || s.slotOf[0] != s.slotOf[9] || s.slotOf[0] != s.slotOf[15] {
		t.Errorf("got %v", s.slotOf)
	}
}

func TestADoubtCountsTheSamplesWithALastingError(t *testing.T) {
	pieces := lanes(1, 1, 1, 1)
	pieces[8].Boxes, pieces[9].Boxes = lastingBoxes-1, lastingBoxes-1
	s := newSampler(windowOf(pieces, plainModel()), 0)
	all := samplesOf(len(pieces), slices.Concat(times(5, 1), times(1, 0, 3), times(4, 3))...)
	doubts := s.doubts(all, int32(len(pieces)))
	if len(doubts) != 2 || doubts[0].Piece != 4 || doubts[0].Probability != 0.5 || doubts[0].Rival%2 != 1 ||
		doubts[1].Piece != 2 || math.Abs(doubts[1].Probability-0.248) > 0.001 {
		t.Errorf("got %+v", doubts)
	}
	if early := s.doubts(all, 4); len(early) != 1 || early[0].Piece != 2 {
		t.Errorf("the first four pieces have the doubts %+v", early)
	}
}

func TestEachQuestionAsksWhatThoseBeforeLeaveOpen(t *testing.T) {
	pieces := lanes(20, 1, 20, 20, 1, 20)
	pieces[3].Clarity = 0.1
	s := newSampler(windowOf(pieces, plainModel()), 0)
	all := samplesOf(len(pieces), slices.Concat(times(16), times(16, 1), times(16, 4), times(16, 1, 4))...)
	questions := s.questions(all, int32(len(pieces)))
	// Three parts are each sure. Two answers tell all, though a regression needs a third.
	asked := map[[2]int32]bool{}
	for _, q := range questions {
		part := func(i int32) int32 { return (i/2 + 1) / 3 }
		pair := [2]int32{part(q.First), part(q.Second)}
		if asked[pair] || pair[0] == pair[1] || q.Probability != 0.5 || q.First == 3 || q.Second == 3 || q.Gain < 25 || q.Gain > 200 {
			t.Errorf("got %+v among %+v", q, questions)
		}
		asked[pair] = true
	}
	if len(questions) < 2 {
		t.Errorf("got %+v", questions)
	}
}

func TestHeightsTellWhoIsWho(t *testing.T) {
	for weight, want := range map[float64]int32{0: 2, 1: 3} {
		pieces, p := lanes(2), plainModel()
		p.weights[linking.Heights], p.samples = weight, 100
		for i, height := range []float32{1, -1, -1, 1} {
			pieces[i].Height, pieces[i].HeightWeight = 2*height, 2
		}
		if got := solve(&Solver{Parameters: p}, pieces); got[0] != got[want] {
			t.Errorf("a weight of %g gives %v", weight, got)
		}
	}
}

func TestReturnsAreExpectedOnlyWhereAbsencesAreSeen(t *testing.T) {
	p := Default()
	for absences, want := range map[int]float64{0: p.returns.rare, 1: p.returns.unseen, 2: p.returns.rare} {
		pieces := lanes(9, 9)
		for k := range absences {
			for _, i := range []int{2 * k, 2*k + 1} {
				last := &pieces[i].Last
				last.AtEdge, last.Time, last.Frame, pieces[i+2].First.AtEdge = true, last.Time-1, last.Frame-25, true
			}
		}
		// Without any edge, the image's size may be unknown, and no absence can be seen.
		if got := windowOf(pieces, &p).guess(0); got != want {
			t.Errorf("%d absences in each lane give %g, want %g", absences, got, want)
		}
	}
}

func TestANameReachesBackAcrossWindows(t *testing.T) {
	// Many come and go, one in each second. The first comes back in the end.
	var pieces []Piece
	for i := range int32(600) {
		end := End{Frame: i + 1, Time: float64(i), X: float64(i) * 100, Size: 1}
		pieces = append(pieces, Piece{First: end, Last: end, Boxes: 1})
	}
	last, p := len(pieces)-1, Default()
	p.remembered = 10
	pieces[last].First.X, pieces[0].Names, pieces[last].Names = 0, []Weight{{0, 25}}, []Weight{{0, 25}}
	var got []int32
	solver := &Solver{Parameters: &p}
	for part := range slices.Chunk(pieces, 90) {
		got = append(got, solve(solver, part)...)
	}
	if got[last] != got[0] || slices.Max(got) != int32(last-1) {
		t.Errorf("the first is %d and the last %d, of %d", got[0], got[last], slices.Max(got)+1)
	}
}

func TestAnExampleIsWhatAnExchangeChanges(t *testing.T) {
	var examples []linking.Example
	pieces, p := lanes(2), plainModel()
	hint(pieces, 0, 2, Certain)
	solve(&Solver{Parameters: p, Collect: func(e linking.Example) { examples = append(examples, e) }}, pieces)
	if !slices.Contains(examples, linking.Example{Features: linking.Vector{linking.Kept: -2, linking.Gain: -2}}) {
		t.Errorf("got %+v", examples)
	}
}
