package dataset_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/tracker"
)

func scanTracks(name, text string, options dataset.Options) (rows []tracker.Track, frames int, _ error) {
	files := fstest.MapFS{name: {Data: []byte(text)}}
	tracks, err := dataset.OpenTracks(files, dataset.Sequence{Name: "s", Truth: dataset.File{Path: name, Size: int64(len(text))}}, options, false)
	if err != nil {
		return nil, 0, err
	}
	err = tracks.Scan(func(frame []tracker.Track) { rows, frames = append(rows, frame...), frames+1 })
	return rows, frames, err
}

// The file is long enough to be passed on in pieces, and only its first row shows that it counts from 0.
func TestScanGivesEachFrameOfALongFileOnce(t *testing.T) {
	const frames, ids = 20000, 7
	var lines []string
	for i := range frames * ids {
		lines = append(lines, fmt.Sprintf("%d,%d,%d,5,20,40,0.9,%d,-1,-1\n", i/ids, i%ids, i%ids*50, i%ids%2))
	}
	for name, text := range map[string]string{
		"in order":         strings.Join(lines, ""),
		"with a header":    "frame,id,left,top,width,height,score,class,a,b\n" + strings.Join(lines, ""),
		"one row too late": strings.Join(lines[2:], "") + lines[1] + lines[0],
	} {
		rows, scanned, err := scanTracks("s.txt", text, dataset.Options{Classes: []string{"1"}})
		if err != nil || scanned != frames || len(rows) != frames*(ids/2) {
			t.Fatalf("%s: %d rows in %d frames, %v", name, len(rows), scanned, err)
		}
		for i, row := range rows {
			if row.Frame != i/(ids/2)+1 || row.Class != 1 || row.Box.Left != float64(row.ID*50) {
				t.Fatalf("%s: row %d is %+v", name, i, row)
			}
		}
	}
	twice := strings.Join(slices.Insert(lines, 100, lines[100]), "")
	if _, _, err := scanTracks("s.txt", twice, dataset.Options{}); err == nil || !strings.Contains(err.Error(), "twice") {
		t.Errorf("an id twice in the first piece: %v", err)
	}
}

func TestScanLeavesOutIgnoredRowsOnlyOfGroundTruth(t *testing.T) {
	for name, want := range map[string]int{"gt/gt.txt": 1, "results.txt": 2} {
		if rows, _, err := scanTracks(name, "1,1,0,0,9,9,1,1,1\n1,2,50,0,9,9,0,1,1\n", dataset.Options{}); err != nil || len(rows) != want {
			t.Errorf("%s: %v, %v", name, rows, err)
		}
	}
}
