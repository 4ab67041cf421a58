// Package identity decides which pieces of track are one individual.
//
// A labelling puts each piece into an individual. Its score is the sum of those of its links from piece to piece, of how alike each
// individual's pieces are, and of the hints that it honours. Labellings are sampled by Markov chain Monte Carlo. The result
// is the one that the samples agree on, and where they disagree there are doubts and questions.
package identity

import (
	"github.com/rfstrack/rfstrack/internal/linking"
)

// None stands for no piece, individual or name.
const None = -1

// Certain is the weight of a hint that must be obeyed. No other evidence comes near it.
const Certain = 1e4

// Piece is a run of detections that is taken to show one object.
type Piece struct {
	First, Last End
	// Kind is equal for the pieces that may be one object without a hint.
	Kind int32
	// Boxes is the number of its detections.
	Boxes int32
	// Clarity is that of its clearest detection, which is Clearest, from 0 to 1.
	Clarity  float32
	Clearest int32
	// Height is the weighted sum of its relative heights, and HeightWeight that of their weights in seconds.
	Height, HeightWeight float32
	// Embedding is nil if it has none.
	Embedding *Embedding
	// Links are the near ones to later pieces.
	Links []Link
	// Names has the evidence that it has each of some names.
	Names []Weight
	// Pairs has the evidence that it and each of some earlier pieces or pasts are one object. No question is asked about them.
	Pairs []Weight
	// Required is whether it must be part of an individual even if there are too many.
	Required bool
}

// End is a piece's first or last detection.
type End struct {
	Frame      int32
	Score      float32
	AtEdge     bool
	Time, X, Y float64
	// Size is the root of its area.
	Size float64
}

// Link is a way from one piece to another that the relinker has weighed.
type Link struct {
	To int32
	// Kept is whether the relinker chose it.
	Kept bool
	// Gain is the relinker's, and score what the model makes of the link.
	Gain, score float32
}

// Weight is the logarithm of a likelihood ratio that speaks for a name, a piece or an individual.
type Weight struct {
	Of    int32
	Value float32
}

// Past stands for an individual that earlier problems have decided, where a piece is expected. It is its own inverse.
func Past(individual int32) int32 { return None - 1 - individual }

// Problem is a part of a video, so short that the cost of the whole grows with its length and no faster.
type Problem struct {
	// Pieces are in the order of their first frames. The first Decided are decided now. The others only give a view ahead.
	Pieces  []Piece
	Decided int
	// Continuations has the near links from the ends of earlier individuals.
	Continuations map[int32][]Link
}

// Solution says who is who among a problem's decided pieces.
type Solution struct {
	// Individuals has that of each piece. They count from 0 in order of appearance in the video, and None marks a surplus piece.
	Individuals []int32
	// Returns has whether each piece follows its individual's previous one by no near link.
	Returns   []bool
	Doubts    []Doubt
	Questions []Question
}

// Solver takes the problems of one video in order: Solve each, and Commit it before the next. It keeps a summary of each individual.
type Solver struct {
	*Parameters
	// Objects is the most individuals, or 0.
	Objects int
	// Keep leaves the relinker's trajectories as they are, and asks only for doubts and questions.
	Keep bool
	// Collect is nil unless the weights are being fitted.
	Collect func(linking.Example)

	// pasts has each individual's decided pieces as one.
	pasts []*Piece
	// recent are the individuals that the next problem can continue, and named those with evidence of each name.
	recent []int32
	named  map[int32][]int32
}
