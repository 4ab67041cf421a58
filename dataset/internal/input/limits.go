package input

import "github.com/rfstrack/rfstrack/internal/bounds"

// MaxWhole is where a float64 stops holding every integer.
const MaxWhole = 1 << 53

// The limits of the input. What is past one is refused before memory is taken for it.
const (
	MaxFrames        = bounds.MaxFrames
	MaxBoxesInFrame  = bounds.MaxBoxesInFrame
	MaxEmbeddingSize = bounds.MaxEmbeddingSize
	MaxLineBytes     = 1 << 20
	// MaxCoordinate keeps every area and variance that follows from a box finite.
	MaxCoordinate = 1e9
	// MaxScoredCoordinate is wider, so that a track that has flown off still counts as a false positive.
	MaxScoredCoordinate = 1e100
)
