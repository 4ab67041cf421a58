// Package dataset finds the sequences of a dataset in any [io/fs.FS], reads
// their detections, ground truth and camera motion in the layouts that other
// tools write, and writes tracks as MOTChallenge rows.
//
// An ordinary file gives the same result as a clean one. An ambiguous or broken
// one gives an [*InputError] with the place, the cause and the cure. Every other
// error comes from the file system, and trying again may help. What was inferred
// or skipped is told in [Remarks].
//
// [Find] lists the sequences without reading a file. [Stream] and [Open] feed one of
// them to a tracker, [ReadTruth] and [ReadResults] prepare it for scoring, and [Check]
// lists everything that is wrong with it.
package dataset
