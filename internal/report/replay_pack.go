package report

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/metrics"
)

// gridSteps is how many positions a box edge can take along the image's longer side.
const gridSteps = 4096

// The flags in the mark of a result.
const matchedMark, predictedMark = 1, 2

// doubtsPerReplay is how many of a sequence's doubts a page has room for.
const doubtsPerReplay = 300

// packedReplay is a Replay as page/replay.js reads it.
type packedReplay struct {
	Run       int         `json:"run"`
	Sequence  string      `json:"sequence"`
	First     int         `json:"first"`
	Last      int         `json:"last"`
	Width     float64     `json:"width"`
	Height    float64     `json:"height"`
	FrameRate float64     `json:"frameRate"`
	Parts     count.Parts `json:"parts,omitempty"`
	// Shape is that of every box. page/replay.js has the same numbers.
	Shape geom.Shape `json:"shape"`
	// Origin is nil if Width and Height are those of the image. Otherwise they span the boxes, and it is their left and top.
	Origin *[2]float64 `json:"origin,omitempty"`
	// Step is the size of one unit of the packed coordinates, which count from Origin.
	Step float64 `json:"step"`
	// IDs are text because JavaScript's numbers cannot hold every int64.
	TruthIDs      []string `json:"truthIds"`
	ResultIDs     []string `json:"resultIds"`
	ResultClasses []string `json:"resultClasses,omitempty"`
	// Names has those of the individuals, by ID.
	Names map[int]string `json:"names,omitempty"`
	// Doubts has the most probable of DoubtCount, in that order.
	Doubts          []Doubt `json:"doubts,omitempty"`
	DoubtCount      int     `json:"doubtCount,omitempty"`
	HasPredicted    bool    `json:"hasPredicted,omitempty"`
	HasDetections   bool    `json:"hasDetections,omitempty"`
	OnlyUnexplained bool    `json:"onlyUnexplained,omitempty"`
	// Stride and Notes are those of the Replay. A stride applies to the true tracks too.
	Stride int      `json:"stride"`
	Notes  []string `json:"notes,omitempty"`
	// Counts is nil unless the run has a Counting.
	Counts *replayCounts `json:"counts,omitempty"`
	// Boxes is a zlib stream of signed varints: the true tracks, then the result
	// tracks. A track is its length and then, for each box, the change in frame,
	// left, top, width, height, angle in thousandths and mark. A true box's mark is 0 for a miss, and
	// otherwise twice the number of the track that follows it (from 1), plus 1 at
	// a switch. A result's mark has the flags above. The detections come last, as
	// one track in which the mark is the fate, and is followed by the score in hundredths.
	Boxes []byte `json:"boxes"`

	quality float64
	// kept counts the boxes of the tracks.
	kept int
}

// Pack returns a sequence's replay as the JSON that the function unpack of [PlayerScript] takes.
func Pack(sequence string, r Replay) (json.RawMessage, error) {
	p, err := pack(r)
	if err != nil {
		return nil, err
	}
	p.Sequence = sequence
	return json.Marshal(p)
}

func pack(r Replay) (packedReplay, error) {
	pairs, err := r.match()
	if err != nil {
		return packedReplay{}, err
	}
	p := r.bounds()
	truth, results := r.tracksOf(r.Truth), r.tracksOf(r.Results)
	p.TruthIDs, p.ResultIDs = idsOf(r.Truth, truth), idsOf(r.Results, results)

	number := make([]int64, len(r.Results))
	for i, track := range results {
		for _, row := range track {
			number[row] = int64(i + 1)
		}
	}
	truthMarks, resultMarks := make([]int64, len(r.Truth)), make([]int64, len(r.Results))
	for _, pair := range pairs {
		truthMarks[pair.Truth], resultMarks[pair.Result] = 2*number[pair.Result], matchedMark
		if pair.Switch {
			truthMarks[pair.Truth]++
		}
	}
	for i, row := range r.Results {
		if r.Predicted[BoxKey{row.Frame, row.ID}] {
			resultMarks[i] |= predictedMark
		}
	}
	if r.Classes != nil {
		for _, track := range results {
			p.ResultClasses = append(p.ResultClasses, r.Classes[r.Results[track[0]].ID])
		}
	}
	if p.Stride, p.Notes = max(r.Stride, 1), r.Notes; r.Stride <= 1 {
		p.Stride = StrideFor(len(r.Truth) + len(r.Results))
		thin(truth, p.Stride, truthMarks)
		thin(results, p.Stride, nil)
	}
	p.Doubts, p.DoubtCount = mostProbable(r.Doubts, doubtsPerReplay), len(r.Doubts)
	p.HasPredicted, p.HasDetections, p.OnlyUnexplained = len(r.Predicted) > 0, r.Detections != nil, r.OnlyUnexplained
	raw := p.appendTracks(nil, r.Truth, truth, truthMarks)
	raw = p.appendTracks(raw, r.Results, results, resultMarks)
	raw = p.appendDetections(raw, r.Detections)

	var packed bytes.Buffer
	compressor, _ := zlib.NewWriterLevel(&packed, zlib.HuffmanOnly) // the level is valid; small changes seldom repeat
	_, err = compressor.Write(raw)
	err = errors.Join(err, compressor.Close())
	p.Boxes = packed.Bytes()
	return p, err
}

// thin keeps one in stride boxes of each track, and its last. Of true tracks, whose marks it is given,
// it also keeps each box with a new follower, so that no switch is lost.
func thin(tracks [][]int32, stride int, marks []int64) {
	for t, track := range tracks {
		kept, follower := track[:0], int64(0)
		for i, row := range track {
			isNew := marks != nil && marks[row] != 0 && marks[row]/2 != follower
			if isNew {
				follower = marks[row] / 2
			}
			if isNew || i%stride == 0 || i == len(track)-1 {
				kept = append(kept, row)
			}
		}
		tracks[t] = kept
	}
}

// group is the set of rows within which boxes are matched and IDs are unique.
func (r Replay) group(row *metrics.Row) int {
	if r.Apart {
		return row.Class
	}
	return 0
}

// match returns the pairs behind the scores.
func (r Replay) match() ([]metrics.Pair, error) {
	if len(r.Truth) == 0 { // points may then have no match distance
		return nil, nil
	} else if !r.Apart {
		return r.Similarity.Match(r.Truth, r.Results)
	}
	split := func(rows []metrics.Row) (parts map[int][]metrics.Row, places map[int][]int) {
		parts, places = map[int][]metrics.Row{}, map[int][]int{}
		for i, row := range rows {
			parts[row.Class], places[row.Class] = append(parts[row.Class], row), append(places[row.Class], i)
		}
		return parts, places
	}
	truth, truthPlaces := split(r.Truth)
	results, resultPlaces := split(r.Results)
	var all []metrics.Pair
	for class := range truth {
		pairs, err := r.Similarity.Match(truth[class], results[class])
		if err != nil {
			return nil, err
		}
		for _, pair := range pairs {
			all = append(all, metrics.Pair{Truth: truthPlaces[class][pair.Truth], Result: resultPlaces[class][pair.Result], Switch: pair.Switch})
		}
	}
	return all, nil
}

// bounds returns the range of frames and the scene, from the boxes where they are unknown.
func (r Replay) bounds() packedReplay {
	p := packedReplay{First: 1, Last: max(r.Frames, 1), Width: r.Width, Height: r.Height, FrameRate: r.FrameRate, Parts: r.Parts, Shape: r.Similarity.Shape, Names: r.Names}
	left, top, right, bottom := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	var boxes, outside int
	cover := func(frame int, box metrics.Box, angle float64) {
		box = geom.Bounds(box, angle)
		p.First, p.Last = min(p.First, frame), max(p.Last, frame)
		left, top, right, bottom = min(left, box.Left), min(top, box.Top), max(right, box.Left+box.Width), max(bottom, box.Top+box.Height)
		if boxes++; box.Left+box.Width < 0 || box.Top+box.Height < 0 || box.Left > r.Width || box.Top > r.Height {
			outside++
		}
	}
	for _, rows := range [][]metrics.Row{r.Truth, r.Results} {
		for _, row := range rows {
			cover(row.Frame, row.Box, row.Angle)
		}
	}
	for _, d := range r.Detections {
		cover(d.Frame, d.Box, d.Angle)
	}
	// Points and oriented boxes of which a tenth lie outside the image are not in its pixels.
	switch unknown := p.Width <= 0 || p.Height <= 0; {
	case p.Shape != geom.Upright && boxes > 0 && (unknown || 10*outside > boxes):
		// The scene has a margin, and room also for points that lie on a line.
		longer := cmp.Or(max(right-left, bottom-top), 1)
		p.Width, p.Height = max(right-left, longer/4)+longer/20, max(bottom-top, longer/4)+longer/20
		p.Origin = &[2]float64{(left + right - p.Width) / 2, (top + bottom - p.Height) / 2}
	case unknown:
		p.Width, p.Height = cmp.Or(max(right, 0), 1), cmp.Or(max(bottom, 0), 1)
	}
	p.Step = max(p.Width, p.Height) / gridSteps
	return p
}

// tracksOf groups the indices of rows by ID, each by frame, in order of first appearance.
func (r Replay) tracksOf(rows []metrics.Row) [][]int32 {
	var tracks [][]int32
	index := map[[2]int64]int{}
	for i := range rows {
		key := [2]int64{rows[i].ID, int64(r.group(&rows[i]))}
		if _, known := index[key]; !known {
			index[key], tracks = len(tracks), append(tracks, nil)
		}
		track := &tracks[index[key]]
		*track = append(*track, int32(i))
	}
	byFrame := func(a, b int32) int {
		return cmp.Or(cmp.Compare(rows[a].Frame, rows[b].Frame), cmp.Compare(rows[a].ID, rows[b].ID), cmp.Compare(a, b))
	}
	for _, track := range tracks {
		slices.SortFunc(track, byFrame)
	}
	slices.SortFunc(tracks, func(a, b []int32) int { return byFrame(a[0], b[0]) })
	return tracks
}

func idsOf(rows []metrics.Row, tracks [][]int32) []string {
	ids := make([]string, len(tracks))
	for i, track := range tracks {
		ids[i] = strconv.FormatInt(rows[track[0]].ID, 10)
	}
	return ids
}

func (p *packedReplay) appendTracks(out []byte, rows []metrics.Row, tracks [][]int32, marks []int64) []byte {
	for _, track := range tracks {
		out, p.kept = binary.AppendVarint(out, int64(len(track))), p.kept+len(track)
		var previous packedBox
		for _, i := range track {
			out = previous.appendChange(out, p.packBox(rows[i].Frame, rows[i].Box, rows[i].Angle, marks[i]), len(previous)-1)
		}
	}
	return out
}

func (p *packedReplay) appendDetections(out []byte, detections []Detection) []byte {
	out = binary.AppendVarint(out, int64(len(detections)))
	var previous packedBox
	for _, d := range detections {
		box := p.packBox(d.Frame, d.Box, d.Angle, int64(d.Fate))
		if d.Fate == Unexplained { // no other score is shown
			box[len(box)-1] = whole(100 * d.Score)
		}
		out = previous.appendChange(out, box, len(box))
	}
	return out
}

// packedBox is a frame, the four numbers of a box, its angle, a mark and a score.
type packedBox [8]int64

func (p *packedReplay) packBox(frame int, box metrics.Box, angle float64, mark int64) packedBox {
	if p.Origin != nil {
		box.Left, box.Top = box.Left-p.Origin[0], box.Top-p.Origin[1]
	}
	return packedBox{int64(frame), whole(box.Left / p.Step), whole(box.Top / p.Step), whole(box.Width / p.Step), whole(box.Height / p.Step), whole(1000 * angle), mark}
}

func whole(value float64) int64 {
	return int64(min(max(math.Round(value), math.MinInt32), math.MaxInt32))
}

// appendChange appends how the first fields of next differ from b, which then becomes next.
func (b *packedBox) appendChange(out []byte, next packedBox, fields int) []byte {
	for k := range fields {
		out = binary.AppendVarint(out, next[k]-b[k])
	}
	*b = next
	return out
}
