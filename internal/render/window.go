package render

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/internal/plural"
)

// window is the stretch of the tracks that a video shows.
type window struct {
	// skipped is the number of the tracks' frames before the video's first, and last is the last that may be shown.
	skipped, last int
	// partial is set if the video is meant to show only some of the tracks.
	partial bool
}

// findWindow knows a recording's part by the name of the video or its folder.
func (r *rendering) findWindow() (window, error) {
	whole := window{skipped: r.Skip, last: math.MaxInt, partial: r.Skip > 0}
	starts := slices.Sorted(maps.Values(r.Names.Parts))
	// Parts that kept their own frames all start at 0, and say nothing of where their videos start.
	runOn := len(starts) > 1 && starts[len(starts)-1] == 0
	if runOn && r.Video != "" && r.Skip == 0 && r.source.frames < r.survey.last {
		r.Warn("the parts' frames run on, so the video is taken to be the first part; for a later one, pass --frame-offset -N, with N the frames before it")
	}
	if r.Part == "" && (r.Video == "" || r.Skip > 0 || len(starts) == 0 || starts[len(starts)-1] == 0) {
		return whole, nil
	}
	names := []string{r.Part}
	if video, _ := filepath.Abs(r.Video); r.Part == "" {
		name := filepath.Base(video)
		names = []string{name, strings.TrimSuffix(name, filepath.Ext(name)), filepath.Base(filepath.Dir(video))}
	}
	for _, name := range names {
		if start, found := r.Names.Parts[name]; found {
			starts = append(starts, math.MaxInt)
			next, _ := slices.BinarySearch(starts, start+1)
			return window{skipped: start + r.Skip, last: starts[next], partial: true}, nil
		}
	}
	switch parts := slices.Sorted(maps.Keys(r.Names.Parts)); {
	case len(parts) == 0:
		return whole, errors.New("--part: nothing shows that the tracks are of a recording in parts; give --dataset and --join")
	case r.Part != "" || r.source.frames < r.survey.last:
		return whole, fmt.Errorf("the tracks are of a recording in parts; name the video's part with --part, as one of %s. If it is not among them, also give --dataset and --join", plural.ListSome(parts))
	}
	return whole, nil
}

// tracked is the length of the video that was tracked, as far as that is known.
func (r *rendering) tracked() int { return max(r.Tracked.Frames, r.survey.last) }

// checkLength warns if the video's length speaks against its frames being those of the tracks.
func (r *rendering) checkLength() {
	const slack = 0.1 // a video may end without detections
	tracked, frames := r.tracked(), plural.Count(r.done, "frame")
	switch {
	case r.window.partial && r.survey.last <= r.window.skipped:
		r.Warn("the tracks end before the video starts, so nothing is drawn")
	case r.window.partial:
	case tracked > r.done:
		r.Warn("what was tracked reaches frame %d, and the video has %s; unless it is just cut short, the boxes are on the wrong frames, so check --frame-offset and --frame-stride", tracked, frames)
	case float64(tracked+r.Hold) < (1-slack)*float64(r.done):
		r.Warn("what was tracked ends at frame %d, and the video has %s; if the detector saw only one frame in N, pass --frame-stride N, and if it began later, --frame-offset", tracked, frames)
	}
}
