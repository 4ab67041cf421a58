// Package datalayout names the files that upload adds to a dataset, for those who write, list and read them.
package datalayout

const (
	// SharedDir is the folder of a dataset in which a file of several videos is kept once.
	SharedDir = ".shared"
	// LinksFile lies in a sequence's folder, and names its files in SharedDir and the benchmark that they are from.
	LinksFile = "rfstrack.json"
)
