package offline

import (
	"cmp"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/identity"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// solvedSegment says who is who in a segment. It knows detections by their places in the whole video.
type solvedSegment struct {
	// hints, names and keep are all that it depends on, beside the segments before it.
	hints []hint
	names int
	keep  bool

	problem  identity.Problem
	solution *identity.Solution
	// summaries has that of each decided piece, and decisions that of each decided detection.
	summaries []summary
	decisions []decision
	// doubts name the first detections of their pieces.
	doubts []identity.Doubt
	brief  int
}

// solve returns the solution of the next segment, which is the k-th. A replay takes that of the one before if nothing has changed so far.
func (ids *identities) solve(k int, s segment, hints []hint) (*solvedSegment, error) {
	solved, known := &solvedSegment{hints: hints, names: max(len(ids.hints.names), leastNames), keep: ids.solver.Keep}, ids.solved
	if known != nil && k < len(*known) {
		if old := (*known)[k]; slices.Equal(old.hints, hints) && old.names == solved.names && old.keep == solved.keep {
			return old, nil
		}
		*known = (*known)[:k]
	}
	ids.archive.load(s, &ids.video)
	contests := ids.archive.loadEvidence(s, &ids.video)
	if err := ids.archive.err(); err != nil {
		return nil, err
	}
	p := &pieces{identities: ids, decided: rfs.Span{Start: ids.video.start(ids.archive.part(s.from).frames + 1), End: ids.video.start(ids.archive.part(s.until).frames + 1)}}
	local := slices.Clone(hints)
	for n := range local {
		local[n].detections = [2]int32{p.local(local[n].detections[0]), p.local(local[n].detections[1])}
	}
	solved.brief = p.findPaths(local)
	p.cut(contests, local)
	solved.problem, solved.solution = p.problem, ids.solver.Solve(&p.problem)
	if p.decide(solved); known != nil {
		*known = append(*known, solved)
	}
	return solved, nil
}

func (r *Recorder) local(place int32) int32 { return place - int32(r.video.before.detections) }
func (r *Recorder) place(local int32) int32 { return local + int32(r.video.before.detections) }

// findPaths makes the segment's trimmed trajectories, and one of each hinted detection that is in none. It counts the decided detections that are flickers.
func (p *pieces) findPaths(hints []hint) (brief int) {
	p.group(hints)
	taken := map[int32]bool{}
	for k, path := range p.paths {
		p.pasts = append(p.pasts, p.past(path.detections))
		for _, i := range path.detections {
			p.pathOf[i] = int32(k)
		}
		if path.hintedOnly = p.isFlicker(path); path.hintedOnly {
			if _, hinted := p.hintedSpan(path.detections); hinted == 0 {
				brief, path.detections = brief+len(p.from(path.detections, p.decided.Start))-len(p.from(path.detections, p.decided.End)), nil
				continue
			}
		}
		p.trim(path, taken)
		for _, i := range path.detections {
			p.pathOf[i] = int32(k)
		}
	}
	return brief
}

// group sorts the detections into their trajectories, other than those that hints call false.
func (p *pieces) group(hints []hint) {
	all := p.video.detections
	for _, h := range hints {
		for _, i := range h.detections {
			if !p.video.holds(i) {
				continue
			}
			if d := &all[i]; h.noObject {
				d.path, d.spare = 0, false
			} else if d.path == 0 && p.hints.telling[p.place(i)] {
				d.path, d.existence, d.spare = p.numbered+1+i, d.confidence, false
			}
		}
	}
	of := map[int32]*trajectory{}
	for i := range all {
		if number := all[i].path; number != 0 {
			path := of[number]
			if path == nil {
				path = &trajectory{}
				of[number], p.paths = path, append(p.paths, path)
			}
			path.detections = append(path.detections, int32(i))
		}
	}
	slices.SortFunc(p.paths, func(a, b *trajectory) int { return cmp.Compare(all[a.detections[0]].path, all[b.detections[0]].path) })
	p.pathOf = slices.Repeat([]int32{identity.None}, len(all))
}

// from returns the detections of a trajectory from one on.
func (p *pieces) from(detections []int32, i int32) []int32 {
	n, _ := slices.BinarySearch(detections, i)
	return detections[n:]
}

// past returns the detection in which earlier segments have left a trajectory, if an individual still ends in it. It may lie before the video at hand.
func (p *pieces) past(detections []int32) (i *int32) {
	earlier := append([]int32{detections[0] - p.video.detections[detections[0]].back}, detections[:len(detections)-len(p.from(detections, p.decided.Start))]...)
	for _, i := range slices.Backward(earlier) {
		if _, ends := p.endsIn[p.place(i)]; ends {
			return &i
		}
	}
	return nil
}

// decide fills in what follows from a segment's solution.
func (p *pieces) decide(solved *solvedSegment) {
	solved.decisions = slices.Repeat([]decision{{individual: identity.None}}, int(p.decided.End-p.decided.Start))
	for k, individual := range solved.solution.Individuals {
		own := p.detections[k]
		path := p.paths[p.pathOf[own[0]]]
		s := summary{path: p.video.detections[path.detections[len(path.detections)-1]].path, last: p.place(own[len(own)-1]), sure: !path.hintedOnly}
		for n, i := range own {
			d := &p.video.detections[i]
			s.existence = max(s.existence, d.existence)
			s.votes.Add(p.video.vote(d))
			solved.decisions[i-p.decided.Start] = decision{individual, n == 0 && solved.solution.Returns[k] && !solved.keep}
		}
		solved.summaries = append(solved.summaries, s)
	}
	for _, d := range solved.solution.Doubts {
		if d.Piece = p.place(p.detections[d.Piece][0]); d.Rival != identity.None {
			d.Rival = p.place(p.detections[d.Rival][0])
		}
		solved.doubts = append(solved.doubts, d)
	}
}
