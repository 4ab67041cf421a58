package dataset

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// The limits of the input. What is past one is refused before memory is taken for it.
const (
	maxFrames        = 10_000_000
	maxBoxesInFrame  = 10_000
	maxEmbeddingSize = 4096
	maxLineBytes     = 1 << 20
	// maxCoordinate keeps every area and variance that follows from a box finite.
	maxCoordinate = 1e9
	// maxScoredCoordinate is wider, so that a track that has flown off still counts as a false positive.
	maxScoredCoordinate = 1e100
)

// The values of Options.Format.
const (
	formatMOT       = "mot"
	formatDeepSORT7 = "deepsort7"
	formatBoxMOT    = "boxmot"
)

const auto = "auto"

// Options says how to read files whose content does not tell. The zero value decides everything by content.
type Options struct {
	// Format is the order of the detections' columns; one of [Formats].
	Format string `json:"format,omitempty"`
	// Classes keeps only these classes: numbers, or names from the sequence's labels.
	Classes []string `json:"classes,omitempty"`
	// TruthClasses replaces Classes for ground truth that numbers its classes in another way.
	TruthClasses []string `json:"truthClasses,omitempty"`
	// FrameOffset is added to the frames of detections and results, to give the ground truth's numbering.
	// With nil, the files must show by themselves that they agree.
	FrameOffset *int `json:"frameOffset,omitempty"`
	// Rules is the benchmark whose ground truth filter applies; one of [RuleNames].
	Rules string `json:"rules,omitempty"`
}

// Formats returns the values that Options.Format may have, besides "".
func Formats() []string { return []string{auto, formatMOT, formatDeepSORT7, formatBoxMOT} }

// RuleNames returns the values that Options.Rules may have, besides "".
func RuleNames() []string { return []string{auto, "mot15", "mot17", "mot20"} }

// Validate reports a value that no dataset could make right.
func (o Options) Validate() error {
	switch {
	case o.Format != "" && !slices.Contains(Formats(), o.Format):
		return fmt.Errorf("unknown --format %q; use one of %s", o.Format, strings.Join(Formats(), ", "))
	case o.Rules != "" && !slices.Contains(RuleNames(), o.Rules):
		return fmt.Errorf("unknown --rules %q; use one of %s", o.Rules, strings.Join(RuleNames(), ", "))
	case math.Abs(float64(o.offset())) >= maxWhole:
		return fmt.Errorf("--frame-offset %d is too large", o.offset())
	case slices.Contains(o.Classes, ""), slices.Contains(o.TruthClasses, ""):
		return errors.New("an empty name among the classes")
	}
	return nil
}

func (o Options) offset() int {
	if o.FrameOffset == nil {
		return 0
	}
	return *o.FrameOffset
}
