package offline

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/internal/spool"
	"github.com/rfstrack/rfstrack/tracker/internal/identity"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// Result is what a video's detections have become. Individuals are known by their places in Objects.
type Result struct {
	Objects []Object
	// Doubts are in no particular order, and Questions have the best first.
	Doubts    []Doubt
	Questions []Question
	// Overruled has the places of the hints that do not hold.
	Overruled []int
	// Brief counts the detections that were left out as flickers, and Surplus those left out as more than the known number of objects.
	Brief, Surplus int
}

// Solved is a result whose rows can still be made.
type Solved struct {
	Result
	ids *identities
}

// Object is what all rows of an individual share.
type Object struct {
	// ID is left to the caller.
	ID, Class int
	// Existence is the greatest existence probability that a label with any of its detections reached.
	Existence float64
	// Name is the one that hints give it, if any.
	Name string
}

// Doubt says that an individual, or its rival, may pass to another object near a frame. Rival may be negative.
type Doubt struct {
	Frame             int
	Individual, Rival int32
	Probability       float64
}

// Question asks whether two detections are one object.
type Question struct {
	Sightings         [2]Sighting
	Probability, Gain float64
}

// Sighting is a detection of a question.
type Sighting struct {
	Number, Frame int
	Individual    int32
	Box           geom.Box
	Angle         float64
}

// identities is what has been decided about who is who. Detections are known by their places in the whole video.
type identities struct {
	*Recorder
	solver identity.Solver
	// decisions has that of each detection so far, and moved the individuals that certain hints have put in their place.
	decisions spool.Array[decision]
	moved     map[int32]int32
	// summaries has that of each individual, and endsIn the individual whose latest detection each key is.
	summaries []summary
	endsIn    map[int32]int32
}

type decision struct {
	individual int32
	returns    bool
}

// summary describes the detections of a piece or an individual.
type summary struct {
	// path is the trajectory of the first, and last the latest.
	path, last int32
	existence  float64
	votes      rfs.Votes
	// sure is whether any would have been kept without hints, and dropped whether the individual is left out.
	sure, dropped bool
}

// Replay returns a recorder of the same ended video, without hints. It repeats only the work that its hints
// and those of the replay before it differ on. It is valid until r is closed.
func (r *Recorder) Replay() *Recorder {
	r.End()
	if r.archive.solved == nil {
		r.archive.solved = new([]*solvedSegment)
	}
	replay := *r
	replay.video.frames, replay.video.detections, replay.video.sketches = nil, nil, nil
	replay.hints, replay.solved = hints{}, r.archive.solved
	return &replay
}

// Solve ends the video, and decides who is who. After each segment it calls progress, if that is not nil, with
// the last frame that is decided and the segment's questions. Hints that cannot be used give a *HintError.
func (r *Recorder) Solve(ctx context.Context, progress func(frame int, questions []Question)) (*Solved, error) {
	r.End()
	groups, err := r.resolveHints()
	if err != nil {
		return nil, err
	}
	keep := r.p.join != nil && len(r.hints.telling) == 0 && r.Objects == 0
	ids := &identities{Recorder: r, moved: map[int32]int32{}, endsIn: map[int32]int32{}}
	ids.solver = identity.Solver{Parameters: &r.p.identity, Objects: r.Objects, Keep: keep, Collect: r.Collect}
	result, hintsOf := &Solved{ids: ids}, r.archive.byPart(r.hints.implied(groups))
	var doubts []identity.Doubt
	var questions []identity.Question
	for k, s := range r.archive.segments() {
		solved, err := ids.solve(k, s, hintsOf(s))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			result.Close()
			return nil, err
		}
		result.Brief, result.Surplus = result.Brief+solved.brief, result.Surplus+ids.commit(solved)
		doubts, questions = append(doubts, solved.doubts...), append(questions, solved.solution.Questions...)
		if progress != nil {
			progress(r.archive.part(s.until).frames, ids.questions(solved.solution.Questions))
		}
	}
	if err := ids.enforce(groups); err != nil {
		result.Close()
		return nil, err
	}
	names := r.hints.name(ids.individualOf)
	result.Overruled = ids.overrule(names)
	result.Objects, result.Doubts, result.Questions = ids.objects(names), ids.doubts(doubts), ids.questions(questions)
	return result, result.Err()
}

// commit makes a segment's solution final, and returns the number of its surplus detections.
func (ids *identities) commit(s *solvedSegment) (surplus int) {
	ids.solver.Commit(&s.problem, s.solution)
	ids.decisions.Append(s.decisions)
	for k, individual := range s.solution.Individuals {
		if individual == identity.None {
			surplus += int(s.problem.Pieces[k].Boxes)
			continue
		}
		if int(individual) < len(ids.summaries) {
			delete(ids.endsIn, ids.summaries[individual].last)
		}
		ids.extend(individual, &s.summaries[k])
		ids.endsIn[s.summaries[k].last] = individual
	}
	return surplus
}

// extend adds to an individual, which may be the next new one.
func (ids *identities) extend(individual int32, more *summary) {
	for int(individual) >= len(ids.summaries) {
		ids.summaries = append(ids.summaries, summary{path: more.path})
	}
	s := &ids.summaries[individual]
	s.last, s.existence, s.sure = more.last, max(s.existence, more.existence), s.sure || more.sure
	for _, v := range more.votes {
		s.votes.Add(v)
	}
}

// individualOf returns that of a detection which has been decided, or None.
func (ids *identities) individualOf(i int32) int32 { return ids.final(i, ids.decisions.At(int(i))) }

func (ids *identities) final(i int32, d decision) int32 {
	individual, moved := ids.moved[i]
	if !moved {
		individual = d.individual
	}
	if individual == identity.None || ids.summaries[individual].dropped {
		return identity.None
	}
	return individual
}

func (ids *identities) objects(names map[int32]int32) []Object {
	objects := make([]Object, len(ids.summaries))
	for k := range objects {
		objects[k] = Object{Class: ids.summaries[k].votes.Winner(0), Existence: ids.summaries[k].existence}
	}
	for individual, name := range names {
		objects[individual].Name = ids.hints.names[name]
	}
	return objects
}

// doubts takes those that name detections in place of pieces.
func (ids *identities) doubts(found []identity.Doubt) (doubts []Doubt) {
	for _, d := range found {
		doubt := Doubt{ids.archive.frameOf(d.Piece), ids.individualOf(d.Piece), identity.None, d.Probability}
		if d.Rival != identity.None && ids.individualOf(d.Rival) != doubt.Individual { // A certain hint may have moved one of the two.
			doubt.Rival = ids.individualOf(d.Rival)
		}
		if doubt.Individual != identity.None {
			doubts = append(doubts, doubt)
		}
	}
	return doubts
}

func (ids *identities) questions(found []identity.Question) (questions []Question) {
	for _, q := range found {
		question := Question{Probability: q.Probability, Gain: q.Gain}
		for n, i := range []int32{min(q.First, q.Second), max(q.First, q.Second)} {
			d := ids.archive.detections.At(int(i))
			question.Sightings[n] = Sighting{int(d.number), d.frame, ids.individualOf(i), ids.video.boxOf(&d), float64(d.angle)}
		}
		if question.Sightings[0].Individual != identity.None && question.Sightings[1].Individual != identity.None {
			questions = append(questions, question)
		}
	}
	slices.SortStableFunc(questions, func(a, b Question) int { return cmp.Compare(b.Gain, a.Gain) })
	return questions
}

// Rows yields each frame with its rows, whose paths are individuals. They are valid until the next. Check Err afterwards.
func (s *Solved) Rows() iter.Seq2[int, []Row] {
	return func(yield func(int, []Row) bool) {
		var smoother smoother
		archive := s.ids.archive
		for _, segment := range archive.segments() {
			paths, individuals := s.ids.trajectories(segment)
			if s.Err() != nil {
				return
			}
			from := archive.part(segment.from).frames + 1
			for k, rows := range smoother.rows(s.ids.Recorder, paths, from, archive.part(segment.until).frames+1) {
				for n := range rows {
					rows[n].Path = individuals[rows[n].Path]
				}
				if !yield(from+k, rows) {
					return
				}
			}
		}
	}
}

// trajectories loads a segment, and returns the trajectory of each individual in it.
func (ids *identities) trajectories(s segment) (paths []*trajectory, individuals []int32) {
	ids.archive.load(s, &ids.video)
	first, of := ids.video.before.detections, map[int32]*trajectory{}
	for i, d := range ids.decisions.Read(first, first+len(ids.video.detections), nil) {
		individual := ids.final(int32(first+i), d)
		if individual == identity.None {
			continue
		}
		path := of[individual]
		if path == nil {
			path = &trajectory{}
			of[individual], individuals = path, append(individuals, individual)
		}
		path.detections, ids.video.detections[i].returns = append(path.detections, int32(i)), d.returns
	}
	// Ids are given in this order.
	if slices.Sort(individuals); ids.solver.Keep {
		slices.SortStableFunc(individuals, func(a, b int32) int { return cmp.Compare(ids.summaries[a].path, ids.summaries[b].path) })
	}
	for _, individual := range individuals {
		paths = append(paths, of[individual])
	}
	return paths, individuals
}

// Err returns the failure to read a temporary file, if there has been one.
func (s *Solved) Err() error { return cmp.Or(s.ids.archive.err(), s.ids.decisions.Err()) }

// Close frees what Rows needs.
func (s *Solved) Close() { s.ids.decisions.Close() }
