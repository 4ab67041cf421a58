// Package uavdt reads UAVDT's ground truth: <sequence>_gt.txt, with its regions in <sequence>_gt_ignore.txt.
//
// The rows are MOTChallenge's but for their last two columns, so only the files beside them show the format.
package uavdt

import (
	"errors"
	"path"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/annotation"
	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/metrics"
)

const (
	layout = "uavdt"
	// The endings of a sequence's files. The whole one has the same boxes, with the attributes for scoring detectors.
	truthSuffix, regionSuffix, wholeSuffix = "_gt", "_gt_ignore", "_gt_whole"

	columns = 9
)

// Format is UAVDT's ground truth. Its results are MOTChallenge's.
var Format = format.Format{Recognise: recognise, Find: find, Tracks: format.Reader[*validate.Tracks]{Read: read}}

// find takes a folder that has regions or whole files beside its ground truth, or the folder around one named GT.
func find(dir *format.Folder) ([]format.Found, error) {
	if found := findIn(dir); found != nil {
		return found, nil
	}
	below, err := dir.Sub("GT")
	if below == nil {
		return nil, err
	}
	return findIn(below), nil
}

func findIn(dir *format.Folder) (found []format.Found) {
	names, stems := annotation.TextFiles(dir)
	paths := map[string]string{}
	for i, name := range names {
		paths[strings.ToLower(stems[i])] = path.Join(dir.Path, name)
	}
	isEvident := false
	for _, stem := range stems {
		lower := strings.ToLower(stem)
		key, ok := strings.CutSuffix(lower, truthSuffix)
		if !ok {
			if key, ok = strings.CutSuffix(lower, wholeSuffix); !ok || paths[key+truthSuffix] != "" {
				continue
			}
		}
		if key != "" {
			found = append(found, format.Found{Name: stem[:len(key)], Truth: paths[lower], Companion: paths[key+regionSuffix], Layout: layout})
			isEvident = isEvident || paths[key+regionSuffix] != "" || paths[key+wholeSuffix] != "" && paths[key+truthSuffix] != ""
		}
	}
	if !isEvident {
		return nil
	}
	return found
}

func recognise(in *format.Input) (bool, error) {
	if in.Layout == layout || !in.IsTruth {
		return in.Layout == layout, nil
	}
	stem, _, _ := strings.Cut(strings.ToLower(path.Base(in.Path)), ".txt")
	rows, err := annotation.SampleNumbers(in, columns, columns, func(first []float64) bool {
		return strings.Contains(stem, truthSuffix) || first[columns-1] >= 1 && hasLargeVehicle(in)
	})
	if len(rows) == 0 {
		return false, err
	}
	endsInNone := annotation.Share(rows, func(row []float64) bool { return row[columns-1] == -1 }) == 1
	switch {
	case strings.HasSuffix(stem, regionSuffix):
		return false, input.Errorf(in.Name, "", "these are UAVDT's ignored regions; give <sequence>_gt.txt or its folder, and they are read with it")
	case in.Rules != "":
	case strings.HasSuffix(stem, wholeSuffix) || isWhole(rows):
		in.Log.Warnf("%s is read as MOTChallenge's, but its last three columns look like UAVDT's out-of-view, occlusion and category; if so, give the folder with its _gt.txt and _gt_ignore.txt, or pass --rules uavdt", in.Name)
	case strings.HasSuffix(stem, truthSuffix) && endsInNone:
		in.Log.Warnf("%s looks like UAVDT's, but has no _gt_ignore.txt beside it, so no region is ignored; put that file there, or settle it with --rules uavdt or --rules mot17", in.Name)
	}
	return false, nil
}

// hasLargeVehicle reports whether one of the first rows ends in the category of a truck or a bus. It parses nothing, as most ground truth comes here.
func hasLargeVehicle(in *format.Input) bool {
	start, _ := in.Start() // it has been read already
	rows := 0
	for line := range strings.Lines(start) {
		if line = strings.TrimSpace(line); strings.HasSuffix(line, ",2") || strings.HasSuffix(line, ",3") {
			return true
		}
		if rows++; rows == annotation.SampledRows {
			break
		}
	}
	return false
}

// isWhole reports whether the last three columns are small levels from 1, some of which no flag or visibility has.
func isWhole(rows [][]float64) bool {
	const mostLevels = 4
	return annotation.Share(rows, func(row []float64) bool {
		a, b, c := row[columns-3], row[columns-2], row[columns-1]
		return min(a, b, c) >= 1 && max(a, b, c) <= mostLevels && validate.IsWhole(a) && validate.IsWhole(b) && validate.IsWhole(c)
	}) == 1 && annotation.Share(rows, func(row []float64) bool { return row[columns-1] > 1 }) > 0
}

var errShortRow = errors.New("expected at least frame,id,left,top,width,height")

func read(in *format.Input) (*validate.Tracks, error) {
	tracks := &validate.Tracks{Name: in.Name, Place: input.Line, Classless: true, Rules: metrics.UAVDT}
	err := annotation.EachRow(in, in.Log, func(values []float64, line int) error {
		if len(values) <= table.HeightColumn {
			return errShortRow
		}
		row, err := tracks.Add(values[table.FrameColumn], values[table.IDColumn], table.BoxOf(values), line)
		if row != nil {
			row.Ignore = len(values) > table.ScoreColumn && values[table.ScoreColumn] == 0
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if in.Companion == nil {
		in.Log.Warnf("%s has no _gt_ignore.txt beside it, so no region is ignored; if the sequence has none, put an empty file there", in.Name)
		return tracks, nil
	}
	return tracks, annotation.EachRow(in.Companion, in.Log, func(values []float64, _ int) error {
		if len(values) <= table.HeightColumn {
			return errShortRow
		}
		return tracks.AddRegion(values[table.FrameColumn], table.BoxOf(values))
	})
}
