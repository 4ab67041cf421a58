package records_test

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/dataset/internal/datatest"
	"github.com/rfstrack/rfstrack/dataset/internal/format/records"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
)

// fileEverything makes tables go to their temporary file from the start, but for so many words of a column, until the test ends.
func fileEverything(t *testing.T, heldWords int) {
	bytes, words := table.HeldBytes, *records.HeldWords
	t.Cleanup(func() { table.HeldBytes, *records.HeldWords = bytes, words })
	table.HeldBytes, *records.HeldWords = 0, heldWords
}

type longRow struct {
	Frame     int64     `parquet:"frame"`
	Left      float64   `parquet:"left"`
	Top       float64   `parquet:"top"`
	Width     float64   `parquet:"width"`
	Height    float64   `parquet:"height"`
	Class     string    `parquet:"class"`
	Time      string    `parquet:"time"`
	Embedding []float32 `parquet:"embedding,list"`
}

// longRowAt has 20 boxes in a frame, at 25 frames a second.
func longRowAt(i int) longRow {
	at := time.Unix(1_750_000_000, 0).UTC().Add(time.Duration(i/20) * 40 * time.Millisecond)
	return longRow{int64(1 + i/20), float64(i % 997), 50, 30, 60, []string{"car", "bus", "Car"}[i%3], at.Format(time.RFC3339Nano), []float32{1, 2, float32(i)}}
}

// longTable fills a row's verbs with the frame, the left, the class, the time, the row's number and its parity.
func longTable(rows int, header, row string) string {
	var out strings.Builder
	out.WriteString(header)
	for i := range rows {
		r := longRowAt(i)
		fmt.Fprintf(&out, row+"\n", r.Frame, r.Left, r.Class, r.Time, i, i%2)
	}
	return out.String()
}

func longTables(rows int) map[string]string {
	const box = "left,top,width,height"
	return map[string]string{
		"times.csv":      longTable(rows, "frame,"+box+",class,time,individual\n", "%[1]d,%[2]v,50,30,60,%[3]s,%[4]s,%[3]s%[6]d"),
		"only-times.csv": longTable(rows, "time,"+box+"\n", "%[4]s,%[2]v,50,30,60"),
		"images.csv":     longTable(rows, "image,"+box+",embedding\n", `img%06[1]d.jpg,%[2]v,50,30,60,"[1, 2, %[5]d]"`),
		"records.jsonl":  longTable(rows, "", `{"frame": %[1]d, "xyxy": [%[2]v, 50, 1000, 110], "class": %[3]q, "embedding": [1, 2, %[5]d]}`),
		"rows.txt":       longTable(rows, "", "%[1]d,-1,%[2]v,50,30,60,0.9,-1,-1,-1"+strings.Repeat(",%[5]d.5", 16)),
		"groups.parquet": asParquet(rows, longRowAt),
	}
}

// readAll lists all that the readers of a file's sequences give, up to any error.
func readAll(files datatest.Files, path string) (all []string) {
	found, err := dataset.Find(dataset.Search{Dataset: files.At(path)})
	for i := 0; err == nil && i < len(found.Sequences); i++ {
		err = dataset.Stream(found.FS, found.Sequences[i], dataset.Options{}, func(r *dataset.Reader) error {
			for n := 1; ; n++ {
				frame, err := r.Next()
				if errors.Is(err, io.EOF) {
					all = append(all, fmt.Sprint(r.Video, r.Remarks))
					return nil
				} else if err != nil {
					return err
				}
				names, _ := r.Names()
				all = append(all, fmt.Sprint(frame.Detections, r.Positions(), names, r.Time(n)))
			}
		})
	}
	return append(all, fmt.Sprint(err))
}

func TestATableReadsAlikeFromItsTemporaryFile(t *testing.T) {
	const rows = 6000
	files := datatest.Files(longTables(rows))
	files["videos.csv"] = longTable(rows, "video,frame,left,top,width,height\n", "v%[6]d,%[1]d,%[2]v,50,30,60")
	files["parts/part-0.csv"], files["parts/part-1.csv"] = files["images.csv"], files["images.csv"]
	files["bad.csv"] = strings.Replace(files["times.csv"], "\n150,", "\n150.5,", 1)
	files["backwards.csv"] = strings.Replace(files["times.csv"], longRowAt(3001).Time, longRowAt(2000).Time, 1)
	for path, wantLast := range map[string]string{
		"times.csv": "<nil>", "only-times.csv": "<nil>", "images.csv": "<nil>", "records.jsonl": "<nil>", "rows.txt": "<nil>", "groups.parquet": "<nil>",
		"videos.csv": "<nil>", "parts": "<nil>", "bad.csv": "line 2982: frame 150.5", "backwards.csv": "line 3002: the column \"time\"",
	} {
		t.Run(path, func(t *testing.T) {
			want := readAll(files, path)
			if last := want[len(want)-1]; !strings.Contains(last, wantLast) || last == "<nil>" && len(want) < rows/20 {
				t.Fatalf("%d frames, and then %s", len(want), last)
			}
			fileEverything(t, 1)
			if got := readAll(files, path); !reflect.DeepEqual(got, want) {
				t.Errorf("it reads otherwise, and ends with %s", got[len(got)-1])
			}
		})
	}
}

func liveBytes() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // empties the pools
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestAnOpenTableHoldsNothingForEachRow(t *testing.T) {
	const few, many, mostPerRow = 20_000, 60_000, 4 // a frame has a time, and a page a place
	fileEverything(t, 10)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // or only the longer table would be read ahead
	held := func(name, content string) int {
		found := datatest.Must(dataset.Find(dataset.Search{Dataset: datatest.Files{name: content}.At(name)}))
		before := liveBytes()
		r := datatest.Must(dataset.Open(found.FS, found.Sequences[0], dataset.Options{}))
		defer r.Close()
		return liveBytes() - before
	}
	short, long := longTables(few), longTables(many)
	for name := range short {
		if grown := held(name, long[name]) - held(name, short[name]); grown > mostPerRow*(many-few) {
			t.Errorf("%s takes %d bytes for each further row", name, grown/(many-few))
		}
	}
	runtime.KeepAlive([]any{short, long})
}
