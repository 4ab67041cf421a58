package report

import (
	"errors"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/metrics"
)

// Replay is what the player and the timeline show of one sequence.
type Replay struct {
	// Truth and Results are the rows that were scored, after the rules. Truth is
	// empty for a sequence without ground truth.
	Truth, Results []metrics.Row
	// Similarity matches them, and has the shape of every box.
	Similarity metrics.Similarity
	// Apart is set if a result can match only the true boxes of its own class.
	Apart bool
	// The rest is zero where unknown.
	Frames                   int
	Width, Height, FrameRate float64
	Parts                    count.Parts
	// Predicted has the results without a detection, and Classes the name of each track's class.
	Predicted map[BoxKey]bool
	Classes   map[int64]string
	// Names has those of the individuals, by ID.
	Names map[int]string
	// Detections are in order of frame. With OnlyUnexplained, the others have been left out.
	Detections      []Detection
	OnlyUnexplained bool
	Doubts          []Doubt
	// Stride, if over 1, says that Results has only one in so many boxes of each track, from its first on, and its last.
	Stride int
	// Notes say what the replay lacks, and why.
	Notes []string
}

// MaxBoxes is the most that one replay has, of true boxes, tracked ones and unexplained detections. Only tests change it.
var MaxBoxes = 4_000_000

// StrideFor returns the least Stride at which a replay has room for so many boxes of tracks.
func StrideFor(boxes int) int { return max((boxes+MaxBoxes-1)/MaxBoxes, 1) }

// BoxKey names the box of one track in one frame.
type BoxKey struct {
	Frame int
	ID    int64
}

// Detection is a box from the detector, and what became of it.
type Detection struct {
	Frame int
	Box   metrics.Box
	Angle float64
	Score float64
	Fate  Fate
}

// Fate is what became of a detection. page/replay.js has the same numbers.
type Fate uint8

// A detection that no track took is unexplained if it is confident, and otherwise weak.
const (
	Weak Fate = iota
	Taken
	Unexplained
)

// Loader reads one sequence of one variant, which is "" in a Summary. The page
// keeps only a compressed form of what it returns.
type Loader func(variant, sequence string) (Replay, error)

// ErrNoReplay lets a Loader leave a sequence out of the player without failing the page, which shows any cause that is wrapped with it.
var ErrNoReplay = errors.New("no replay")
