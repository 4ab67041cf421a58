package offline

import (
	"cmp"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/spool"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// archive keeps the closed frames in temporary files. A detection is known by its place in the whole video.
type archive struct {
	frames     spool.Array[frameEntry]
	detections spool.Array[detection]
	sketches   spool.Array[relink.Sketch]
	contests   spool.Array[relink.Contest]
	// parts has where each part of the video begins. The latest began with the frame first, and is full if no more may be added.
	parts []part
	first frameEntry
	full  bool
	// solved is shared by the replays.
	solved *[]*solvedSegment
}

// part counts what comes before it. Its sketches are those of its first detections.
type part struct {
	position
	sketches, contests int
}

func (a *archive) end() part {
	return part{position{a.frames.Len(), a.detections.Len()}, a.sketches.Len(), a.contests.Len()}
}

// part returns the start of one, or the end of the last.
func (a *archive) part(k int) part {
	if k < len(a.parts) {
		return a.parts[max(k, 0)]
	}
	return a.end()
}

// partOf returns the one that has a detection.
func (a *archive) partOf(i int32) int {
	k, _ := slices.BinarySearchFunc(a.parts, int(i)+1, func(p part, next int) int { return p.detections - next })
	return k - 1
}

// add takes a frame of a video, and the contests for its detections.
func (a *archive) add(v *video, frame int, contests []relink.Contest, size *windowParameters, pace float64) {
	f, in := v.frame(frame), v.in(frame)
	if len(a.parts) == 0 || a.full {
		a.parts, a.first = append(a.parts, a.end()), *f
	}
	own := &a.parts[len(a.parts)-1]
	if int(in.Start) < len(v.sketches) {
		a.sketches.Append(make([]relink.Sketch, (a.detections.Len()-own.detections)-(a.sketches.Len()-own.sketches)))
		a.sketches.Append(v.sketches[in.Start:min(int(in.End), len(v.sketches))])
	}
	a.frames.Append([]frameEntry{*f})
	a.detections.Append(rfs.Within(v.detections, in))
	a.contests.Append(contests)
	a.full = size.isFull(f.size-a.first.size, frame-own.frames, (f.time-a.first.time+f.seconds)*pace)
}

// A segment decides decidedParts, and sees one more on each side.
const decidedParts = 3

// segment is some parts of the video, from one until another.
type segment struct{ from, until int }

// segments cover the video. The last also decides the part that it would only have seen.
func (a *archive) segments() (all []segment) {
	for from := 0; from < len(a.parts); from = all[len(all)-1].until {
		if all = append(all, segment{from, from + decidedParts}); from+decidedParts+1 >= len(a.parts) {
			all[len(all)-1].until = len(a.parts)
		}
	}
	return all
}

// load reads what a segment sees into v.
func (a *archive) load(s segment, v *video) {
	from, until := a.part(s.from-1), a.part(s.until+1)
	v.before, v.sketches = from.position, v.sketches[:0]
	v.frames, v.detections = a.frames.Read(from.frames, until.frames, v.frames), a.detections.Read(from.detections, until.detections, v.detections)
}

// loadEvidence adds to v the sketches that a segment needs for its identities, and returns the contests among its detections.
func (a *archive) loadEvidence(s segment, v *video) (contests []relink.Contest) {
	for k := s.from; k <= s.until; k++ {
		if from, until := a.part(k), a.part(k+1); from.sketches < until.sketches {
			v.sketches = append(buffer.Extended(v.sketches, from.detections-v.before.detections), a.sketches.Read(from.sketches, until.sketches, nil)...)
		}
	}
	all := a.contests.Read(a.part(s.from).contests, a.part(s.until+1).contests, nil)
	contests = all[:0]
	for _, c := range all {
		held := true
		renumber(&c, func(i int32) int32 {
			i -= int32(v.before.detections)
			held = held && v.holds(i)
			return i
		})
		if held {
			contests = append(contests, c)
		}
	}
	return contests
}

// byPart returns a function that lists the hints about the detections that a segment sees, in their order.
func (a *archive) byPart(all []hint) func(segment) []hint {
	in := make([][]int32, len(a.parts))
	for k := range all {
		for _, part := range slices.Compact([]int{a.partOf(all[k].detections[0]), a.partOf(all[k].detections[1])}) {
			in[part] = append(in[part], int32(k))
		}
	}
	return func(s segment) (hints []hint) {
		places := slices.Concat(in[max(0, s.from-1):min(len(in), s.until+1)]...)
		slices.Sort(places)
		for _, k := range slices.Compact(places) {
			hints = append(hints, all[k])
		}
		return hints
	}
}

func (a *archive) frameOf(i int32) int { return a.detections.At(int(i)).frame }

// in returns the places of a frame's detections.
func (a *archive) in(frame int) (s rfs.Span) {
	if s.End = int32(a.frames.At(frame - 1).end); frame > 1 {
		s.Start = int32(a.frames.At(frame - 2).end)
	}
	return s
}

func (a *archive) err() error {
	return cmp.Or(a.frames.Err(), a.detections.Err(), a.sketches.Err(), a.contests.Err())
}

func (a *archive) close() {
	a.frames.Close()
	a.detections.Close()
	a.sketches.Close()
	a.contests.Close()
}
