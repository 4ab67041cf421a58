package review

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/tracker"
)

// pacedSolver has three stretches of ten frames, in which a detection has the number of its frame. Each has two questions,
// and the earlier ones gain more. Once there are hints, it solves a stretch only when it is told to.
type pacedSolver chan struct{}

func (pace pacedSolver) Solve(ctx context.Context, given hints.Sequence, progress func(pipeline.Progress)) (*pipeline.Solution, error) {
	solution := &pipeline.Solution{Input: pipeline.Input{Frames: 30}}
	for frame := 1; frame <= solution.Frames; frame++ {
		solution.Tracks = append(solution.Tracks, tracker.Track{Frame: frame, ID: 1, Detection: frame + 1, Box: tracker.Box{Width: 9, Height: 9}})
	}
	for first := 1; first < solution.Frames; first += 10 {
		if len(given.Rows) > 0 {
			select {
			case <-pace:
			case <-ctx.Done():
				return nil, ctx.Err()
			}
		}
		p := pipeline.Progress{FirstFrame: first, LastFrame: first + 9}
		for _, at := range []int{first, first + 4} {
			p.Questions = append(p.Questions, tracker.Question{First: tracker.Sighting{Number: at, Frame: at}, Second: tracker.Sighting{Number: at + 1, Frame: at + 1}, Gain: float64(100 - at)})
		}
		progress(p)
		solution.Questions = append(solution.Questions, p.Questions...)
	}
	return solution, nil
}

func (pacedSolver) Close() {}

func TestTheNextQuestionWaitsOnlyForTheAnsweredStretch(t *testing.T) {
	for _, c := range []struct {
		wait   time.Duration
		solved int
		want   int
	}{{time.Hour, 1, 5}, {0, 0, 11}} {
		pace := make(pacedSolver)
		s := open(t, writeFiles(t, sceneFiles(lanes, nil)), func(config Config) (*Review, error) {
			return start(config, timing{question: c.wait, idle: time.Hour}, func(dataset.Sequence) solver { return pace })
		})
		s.solved()
		if first := s.ask("question", nil).Moments[0].Detection; first != 1 {
			t.Fatalf("the first question is of detection %d", first)
		}
		s.mustEdit(edit{Kind: "unknown", Detections: [2]int{2, 1}})
		go func() {
			for range c.solved {
				pace <- struct{}{}
			}
		}()
		if got := s.ask("question", nil).Moments[0].Detection; got != c.want || !s.ask("state", nil).Sequences[0].Solving {
			t.Errorf("with %d stretches solved, the question is of detection %d, want %d while the solve goes on", c.solved, got, c.want)
		}
	}
}

func TestAShortVideoHasQuestionsAgainOnceItIsSolved(t *testing.T) {
	s := open(t, writeFiles(t, sceneFiles(doubtfulLanes, nil)))
	asked := func() (moments [][3]int) {
		s.solved()
		for _, m := range s.ask("question", nil).Moments {
			moments = append(moments, [3]int{m.From, m.Frame, m.To})
		}
		return moments
	}
	first := asked()
	if len(first) != 2 || first[0][1] > 40 || first[1][1] < 59 {
		t.Fatalf("the question has the frames %v, want one of each side of the gap", first)
	}
	for _, m := range first { // 1.2 seconds either way
		if m[0] != max(m[1]-12, 1) || m[2] != min(m[1]+12, sceneFrames) {
			t.Errorf("frame %d plays from %d to %d", m[1], m[0], m[2])
		}
	}
	s.mustEdit(edit{Kind: "name", Name: "Ada"}, 1)
	if s.undo(); !slices.Equal(asked(), first) {
		t.Errorf("after an edit and its undo, the question has the frames %v, want %v", asked(), first)
	}
}

// gatedSolver solves with hints only once its gate is closed.
type gatedSolver struct {
	solver
	gate chan struct{}
}

func (g gatedSolver) Solve(ctx context.Context, given hints.Sequence, progress func(pipeline.Progress)) (*pipeline.Solution, error) {
	if len(given.Rows) > 0 {
		select {
		case <-g.gate:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return g.solver.Solve(ctx, given, progress)
}

func TestOnlyTheEditThatTheSolverRefusesIsTakenBack(t *testing.T) {
	gate := make(chan struct{})
	s := open(t, writeFiles(t, sceneFiles(lanes, func(lane, frame int) string {
		return map[[2]int]string{{2, 1}: "Ada", {3, 100}: "Bob"}[[2]int{lane, frame}]
	})), func(config Config) (*Review, error) {
		return start(config, timing{restart: time.Hour, idle: time.Hour}, func(s dataset.Sequence) solver { return gatedSolver{config.newSolver(s), gate} })
	})
	s.solved()
	for _, e := range []edit{{Kind: "name", Name: "Eve", Picks: []pick{{ID: 1}}}, {Kind: "same", Detections: [2]int{2, 279}}, {Kind: "name", Name: "Joe", Picks: []pick{{ID: 2}}}} {
		if e.Revision = 1; s.ask("edit", e).Error != "" {
			t.Fatalf("%+v is refused at once", e)
		}
	}
	close(gate)
	if st := s.solved(); len(st.Problems) != 1 || !strings.Contains(st.Problems[0], "taken back") || strings.Contains(s.hints(), "yes") {
		t.Errorf("the page says %q, and the file has\n%s", st.Problems, s.hints())
	}
	s.expect("1Eve-1Eve 2Joe-2Joe 3Ada-3Ada 4Bob-4Bob")
}

func TestTheTracksAreWrittenAfterAPause(t *testing.T) {
	s := open(t, writeFiles(t, sceneFiles(lanes, nil)), func(config Config) (*Review, error) { return start(config, timing{}, config.newSolver) })
	s.mustEdit(edit{Kind: "name", Name: "Ada"}, 1)
	testenv.Eventually(t, "the tracks", func() bool { return s.solved().Written })
	if table := readFile(t, s.out, pipeline.TableKey); !strings.Contains(table, "Ada") {
		t.Errorf("the table of tracks is\n%s", table)
	}
}

// BenchmarkNextQuestion gives the time from an answer to the next question: on DanceTrack's videos with the most frames and the most boxes,
// and on the second one repeated for an hour. The answers are the tracks' own, but for one in four. Run it with -benchtime 20x.
func BenchmarkNextQuestion(b *testing.B) {
	for _, c := range []struct {
		name           string
		frames, rounds int
	}{{"dancetrack0058", 1601, 1}, {"dancetrack0081", 984, 1}, {"dancetrack0081", 984, 74}} {
		b.Run(fmt.Sprint(c.name, "x", c.rounds), func(b *testing.B) {
			source := readFile(b, testenv.Shared(b, "data", "dancetrack-boxes", c.name), "det", "det.txt")
			var rows strings.Builder
			for round := range c.rounds {
				for line := range strings.Lines(source) {
					cell, rest, _ := strings.Cut(line, ",")
					frame, _ := strconv.Atoi(cell)
					fmt.Fprint(&rows, frame+round*c.frames, ",", rest)
				}
			}
			s := open(b, writeFiles(b, map[string]string{"v/det/det.txt": rows.String(), "v/seqinfo.ini": "[Sequence]\nframeRate=20\nimWidth=1280\nimHeight=720\n"}))
			s.solved()
			var waits []float64
			for m := s.ask("question", nil).Moments; b.Loop(); {
				began, kind := time.Now(), "different"
				if (m[0].ID == m[1].ID) != (len(waits)%4 == 3) {
					kind = "same"
				}
				answer := edit{Kind: kind, Detections: [2]int{m[0].Detection, m[1].Detection}}
				if s.ask("edit", answer).Conflict != nil {
					answer.Kind = "unknown"
					s.ask("edit", answer)
				}
				if m = s.ask("question", nil).Moments; m == nil { // all are withheld
					s.solved()
					m = s.ask("question", nil).Moments
				}
				waits = append(waits, time.Since(began).Seconds())
			}
			b.ReportMetric(slices.Max(waits), "longest-s")
		})
	}
}
