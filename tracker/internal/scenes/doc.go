// Package scenes holds only tests. They track generated scenes of many kinds with the default settings, and score the tracks.
package scenes
