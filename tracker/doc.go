// Package tracker follows objects through a video with the GLMB and LMB filters
// of Ma et al., "Visual Multi-Object Tracking with Re-Identification and Occlusion
// Handling using Labeled Random Finite Sets", Pattern Recognition 156, 2024.
//
// Make a [Tracker] for each video, and give [Tracker.Step] the detections of one
// frame after another. The zero [Settings] are the most accurate and need no tuning;
// [NewSettings] selects the paper's values or changes single ones.
//
// The package does no I/O, and the same input and settings always give the same tracks.
package tracker
