package render

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/internal/plural"
)

// numbering says which of the tracks' frames goes on each of the video's.
type numbering struct {
	// The tracks' frame n is the video's n·stride + offset, and stays until the next.
	stride, offset int
	// end is the video's last frame that may get tracks.
	end int
	// partial is set if the video is meant to show only some of the tracks.
	partial bool
}

// tracksFrame returns 0 for a frame that has none.
func (n numbering) tracksFrame(videoFrame int) int {
	if videoFrame > n.end {
		return 0
	}
	return max(0, videoFrame-n.offset) / n.stride
}

// numbering finds the video's place among the tracks. A recording's part is known by the name of the video or its folder.
func (j Job) numbering(tracks *trackFile, frames int) (numbering, error) {
	n := numbering{stride: max(1, j.Stride), offset: j.Offset, end: math.MaxInt, partial: j.Offset < 0}
	latestStart := 0
	for _, start := range j.Names.Parts {
		latestStart = max(latestStart, start)
	}
	// Parts that kept their own frames all start at 0, and say nothing of where their videos start.
	if j.Part == "" && (j.Video == "" || j.Offset != 0 || latestStart == 0) {
		return n, nil
	}
	names := []string{j.Part}
	if video, _ := filepath.Abs(j.Video); j.Part == "" {
		name := filepath.Base(video)
		names = []string{name, strings.TrimSuffix(name, filepath.Ext(name)), filepath.Base(filepath.Dir(video))}
	}
	for _, name := range names {
		if start, found := j.Names.Parts[name]; found {
			n.offset, n.partial = -start, true
			for _, other := range j.Names.Parts {
				if other > start {
					n.end = min(n.end, other-start)
				}
			}
			return n, nil
		}
	}
	switch parts := slices.Sorted(maps.Keys(j.Names.Parts)); {
	case len(parts) == 0:
		return n, fmt.Errorf("--part: nothing shows that %s is of a recording in parts; give --dataset and --join", tracks.path)
	case j.Part != "" || frames < tracks.last:
		return n, fmt.Errorf("the tracks are of a recording in parts; name the video's part with --part, as one of %s. If it is not among them, also give --dataset and --join", plural.ListSome(parts))
	}
	return n, nil // the video is the whole recording
}

// check warns if the video's length speaks against the numbering. Stated is the length of the video that was tracked, or 0.
func (n numbering) check(last, stated, frames int, warn func(string, ...any)) {
	const longestStride, slack = 30, 0.05
	last = last*n.stride + n.offset
	stride := int(math.Round(float64(frames) / float64(max(1, last))))
	switch {
	case n.partial && last < 1:
		warn("the tracks end before the video starts, so nothing is drawn")
	case n.partial:
	case last > frames && n.stride > 1:
		warn("the tracks reach frame %d, and the video has %s; if they were tracked with --frame-stride, they have the video's frames already, so leave it out here", last, plural.Count(frames, "frame"))
	case last > frames:
		warn("the tracks reach frame %d, and the video has %s; if it does not start with their frame 1, the boxes are on the wrong frames, so pass --frame-offset", last, plural.Count(frames, "frame"))
	case stated > 0 && n.stride == 1 && n.offset == 0 && stated != frames:
		warn("the video that was tracked has %s, and this one has %d; if they differ in their start or rate, the boxes are on the wrong frames, so pass --frame-offset or --frame-stride", plural.Count(stated, "frame"), frames)
	case last > 0 && stride > 1 && stride <= longestStride && math.Abs(float64(frames-stride*last)) <= max(float64(stride), slack*float64(frames)):
		warn("the tracks end at frame %d of %d; if the detector saw only one frame in %d, pass --frame-stride %[3]d", last, frames, stride)
	}
}
