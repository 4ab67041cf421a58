package offline

import (
	"cmp"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/identity"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

type pieceParameters struct {
	// Two trajectories can be exchanged once in contestSeconds, where that loses least. All are also cut every longestSeconds.
	contestSeconds, longestSeconds float64
	// hintWeight multiplies the evidence of hints, as the model of links is too sure of itself by about so much.
	hintWeight float64
}

// pieces are a segment's trajectories, cut wherever they might pass to another object.
type pieces struct {
	*identities
	// decided are the detections that the segment decides. Those before them are in no piece.
	decided rfs.Span
	paths   []*trajectory
	// pasts has the detection of an earlier segment that each path goes on from, or nil. pathOf has the path of each detection, or None.
	pasts  []*int32
	pathOf []int32

	problem identity.Problem
	// detections has those of each piece, and of the piece of each detection, or None.
	detections [][]int32
	of         []int32
	// exposure has the least of each detection and those around it, since a box that hides another often stands alone.
	exposure []float32
}

// cut makes the problem.
func (p *pieces) cut(contests []relink.Contest, hints []hint) {
	rivals, cuts := p.rivals(contests), make([][2]bool, len(p.pathOf))
	for _, rival := range rivals {
		cuts[rival.From][relink.Later], cuts[rival.To][relink.Earlier] = true, true
	}
	contested := slices.Clone(cuts)
	hints = p.cutForHints(cuts, hints)
	p.exposure = make([]float32, len(cuts))
	for _, path := range p.paths {
		p.findExposure(path.detections)
		for rest := p.from(path.detections, p.decided.Start); len(rest) > 0; {
			n := 1
			for n < len(rest) && !cuts[rest[n-1]][relink.Later] && !cuts[rest[n]][relink.Earlier] && p.adjoin(rest[n-1], rest[n]) {
				n++
			}
			p.detections, rest = append(p.detections, rest[:n]), rest[n:]
		}
	}
	slices.SortFunc(p.detections, func(a, b []int32) int { return cmp.Compare(a[0], b[0]) })
	p.problem = identity.Problem{Pieces: make([]identity.Piece, len(p.detections)), Continuations: map[int32][]identity.Link{}}
	p.of = slices.Repeat([]int32{identity.None}, len(cuts))
	for k, detections := range p.detections {
		if p.describe(&p.problem.Pieces[k], detections); detections[0] < p.decided.End {
			p.problem.Decided++
		}
		for _, i := range detections {
			p.of[i] = int32(k)
		}
	}
	for k, path := range p.paths {
		own := p.from(path.detections, p.decided.Start)
		if past := p.pasts[k]; past != nil && len(own) > 0 {
			p.link(*past, own[0], p.keptGain(*past, own[0], contested), true)
		}
		for n := 1; n < len(own); n++ {
			if a, b := own[n-1], own[n]; p.of[a] != p.of[b] {
				p.link(a, b, p.keptGain(a, b, contested), true)
			}
		}
	}
	for _, rival := range rivals {
		p.link(rival.From, rival.To, rival.Gain, false)
	}
	p.weigh(hints)
}

// keptGain returns that of a trajectory's own link.
func (p *pieces) keptGain(a, b int32, contested [][2]bool) float32 {
	// From one frame to the next the filter knows more, such as bounces, so only a rival overrules it there.
	switch gain := p.video.detections[b].Gain; {
	case a < 0 || !p.successive(a, b):
		return gain
	case contested[a][relink.Later] || contested[b][relink.Earlier]:
		return max(gain, 0)
	default:
		return max(gain, sureGain)
	}
}

func (p *pieces) findExposure(detections []int32) {
	const around = 3
	for n, i := range detections {
		p.exposure[i] = 1
		for _, other := range detections[max(0, n-around):min(len(detections), n+around+1)] {
			p.exposure[i] = min(p.exposure[i], p.video.detections[other].Exposure)
		}
	}
}

// timeOf is on the models' clock.
func (p *pieces) timeOf(i int32) float64 {
	return p.video.frame(p.video.frameOf(i)).time * p.now.Pace()
}

// adjoin reports whether two successive detections of a trajectory are near enough in time for one piece.
func (p *pieces) adjoin(a, b int32) bool {
	from, to := p.timeOf(a), p.timeOf(b)
	return (a < p.decided.End) == (b < p.decided.End) && int(from/p.p.pieces.longestSeconds) == int(to/p.p.pieces.longestSeconds) &&
		(to-from < p.p.pieces.contestSeconds || p.successive(a, b))
}

// successive reports whether the detector saw no frame between two detections.
func (p *pieces) successive(a, b int32) bool {
	frame := p.video.frameOf(a)
	for p.video.frame(frame + 1).skipped {
		frame++
	}
	return frame+1 == p.video.frameOf(b)
}

// rivals returns the links of the narrowest contests. An end that has been cut off is replaced by the trajectory's new end.
func (p *pieces) rivals(contests []relink.Contest) (rivals []relink.Rival) {
	type encounter struct{ a, b, time int32 }
	narrowest, best := map[encounter]int{}, []*relink.Contest(nil)
	kept := func(i int32) []int32 {
		if p.pathOf[i] == identity.None {
			return nil
		}
		return p.paths[p.pathOf[i]].detections
	}
	for k := range contests {
		c := &contests[k]
		a, b := p.pathOf[c.Links[0].From], p.pathOf[c.Links[0].To]
		if a == b || len(kept(c.Links[0].From)) == 0 || len(kept(c.Links[0].To)) == 0 {
			continue
		}
		key := encounter{min(a, b), max(a, b), int32(p.timeOf(c.Links[0].To) / p.p.pieces.contestSeconds)}
		if at, known := narrowest[key]; !known {
			narrowest[key], best = len(best), append(best, c)
		} else if c.Margin < best[at].Margin {
			best[at] = c
		}
	}
	for _, c := range best {
		for _, rival := range c.Links {
			if rival.From == relink.None {
				continue
			}
			before, after := kept(rival.From), kept(rival.To)
			if len(before) > 0 && len(after) > 0 && rival.From >= before[0] && rival.To <= after[len(after)-1] {
				rival.From, rival.To = min(rival.From, before[len(before)-1]), max(rival.To, after[0])
				rivals = append(rivals, rival)
			}
		}
	}
	return rivals
}

// link leads from a piece, or from the end of an earlier individual, to a piece.
func (p *pieces) link(from, to int32, gain float32, kept bool) {
	link := identity.Link{To: p.of[to], Kept: kept, Gain: gain}
	add := func(links []identity.Link) []identity.Link {
		if slices.ContainsFunc(links, func(l identity.Link) bool { return l.To == link.To }) {
			return links
		}
		return append(links, link)
	}
	if from < p.decided.Start {
		if individual, ends := p.endsIn[p.place(from)]; ends {
			p.problem.Continuations[individual] = add(p.problem.Continuations[individual])
		}
	} else if p.of[from] != link.To {
		piece := &p.problem.Pieces[p.of[from]]
		piece.Links = add(piece.Links)
	}
}

func (p *pieces) describe(piece *identity.Piece, detections []int32) {
	*piece = identity.Piece{First: p.end(detections[0]), Last: p.end(detections[len(detections)-1]), Kind: p.video.kind(detections[0]), Boxes: int32(len(detections))}
	period := float32(p.latest.time * p.now.Pace() / float64(p.now.Frame))
	for n, i := range detections {
		d := &p.video.detections[i]
		piece.Height, piece.HeightWeight = piece.Height+period*d.HeightWeight*d.RelativeHeight, piece.HeightWeight+period*d.HeightWeight
		// A detection in the middle of its piece is the least likely to show a neighbour.
		inside := float32(min(n, len(detections)-1-n))
		if clarity := (0.4 + 0.6*p.exposure[i]) * float32(d.confidence) * (1 - 0.3/(1+inside)); clarity > piece.Clarity {
			piece.Clarity, piece.Clearest = clarity, p.place(i)
		}
		if int(i) < len(p.video.sketches) && p.video.sketches[i] != (relink.Sketch{}) {
			piece.Embedding = cmp.Or(piece.Embedding, &identity.Embedding{})
			weight := period * d.Clarity
			p.video.sketches[i].AddTo(piece.Embedding.Sum[:], weight)
			piece.Embedding.Weight += weight
		}
	}
}

func (p *pieces) end(i int32) identity.End {
	d, box := &p.video.detections[i], p.video.box(i)
	x, y := geom.Centre(box)
	return identity.End{Frame: int32(d.frame), Score: d.score, AtEdge: d.AtEdge, Time: p.timeOf(i), X: x, Y: y, Size: math.Sqrt(geom.Area(box))}
}
