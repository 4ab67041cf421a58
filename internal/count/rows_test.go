package count

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rfstrack/rfstrack/dataset"
)

func parseRows(header string, text []byte) (rows []map[string]string) {
	lines := must(csv.NewReader(strings.NewReader(header + string(text))).ReadAll())
	for _, cells := range lines[1:] {
		rows = append(rows, map[string]string{})
		for i, name := range lines[0] {
			rows[len(rows)-1][name] = cells[i]
		}
	}
	return rows
}

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

func TestNumbersAreRoundedAndShort(t *testing.T) {
	for x, want := range map[float64]string{0: "0", -0.0004: "0", -0.05: "-0.05", 100: "100", 10.0996: "10.1", 7.003: "7.003", 1e20: "100000000000000000000"} {
		if got := string(row{}.number(x, 1e3)); got != ","+want {
			t.Errorf("%g gives %s", x, got)
		}
	}
}

func TestBinsOfAZone(t *testing.T) {
	video := camera
	video.Frames = 875
	// The visits last from 2 s to 12 s, and from 8 s to 14 s.
	r := countRows(queue+"\nbin: 10s", video, walk(1, waypoint{51, 500, 500}, waypoint{300, 500, 500}), walk(2, waypoint{201, 600, 500}, waypoint{350, 600, 500}))
	const want = `s,queue,enter,-1,,0,10,10,2,2,1,2,,
s,queue,leave,-1,,0,10,10,0,2,1,2,,
s,queue,enter,-1,,10,20,10,0,0,0.6,2,,
s,queue,leave,-1,,10,20,10,2,0,0.6,2,8,
s,queue,enter,-1,,20,30,10,0,0,0,0,,
s,queue,leave,-1,,20,30,10,0,0,0,0,,
s,queue,enter,-1,,30,40,5,0,0,0,0,,
s,queue,leave,-1,,30,40,5,0,0,0,0,,
`
	if got := string(must(r.Tables("s")).Counts); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	video.Frames = 1e7
	if _, err := New(Regions{Zones: r.Regions.Zones, Bin: 0.1}, video); !strings.Contains(fmt.Sprint(err), "longer bins") {
		t.Errorf("too many bins: %v", err)
	}
}

func TestStoredPartsGiveEachFrameItsPlace(t *testing.T) {
	for _, restart := range []int{0, 1} {
		video := Video{Frames: 25, Part: func(frame int) dataset.Part {
			n := (frame - 1) / 10
			return dataset.Part{Name: string(rune('a' + n)), Frame: frame - restart*10*n}
		}}
		for frame := 1; frame <= video.Frames; frame++ {
			if got, want := video.Parts().Of(frame), video.Part(frame); got != want {
				t.Errorf("frame %d is at %+v, want %+v", frame, got, want)
			}
		}
	}
}

func TestBinsFollowTheClock(t *testing.T) {
	video := camera
	video.Frames, video.Clock, video.Time = 100, dataset.UTCClock, func(frame int) float64 { return 86400 + 3598 + float64(frame-1)/25 }
	tables := must(new(countRows(door+"\nbin: 1h", video, walk(1, waypoint{61, 405, 500}, waypoint{81, 605, 500}))).Tables("s"))
	var got []string
	for _, row := range parseRows(countsHeader, tables.Counts) {
		if row["event"] == "forward" {
			got = append(got, row["start"][:19], row["seconds"], row["count"])
		}
	}
	if want := []string{"1970-01-02T00:00:00", "2", "0", "1970-01-02T01:00:00", "2", "1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if time := parseRows(eventsHeader, tables.Events)[0]["time"]; !strings.HasPrefix(time, "1970-01-02T01:00:00.8") {
		t.Errorf("the event's time is %s", time)
	}
}

func TestFilesSumTheDatasetAndKeepNamesAsText(t *testing.T) {
	const name, regions = `=1+1,"a"`, `lines: {'=1+1,"a"': [[500, 200], [500, 800]]}`
	r := countRows(regions, camera, walk(7, waypoint{1, 405, 500}, waypoint{21, 605, 500}))
	files := fstest.MapFS{}
	for key, write := range must(Parse([]byte(regions))).Writers(slices.Values([]*Tables{must(r.Tables("a")), Failed("b"), must(r.Tables("c"))})) {
		var text bytes.Buffer
		must(0, write(&text))
		files[key] = &fstest.MapFile{Data: text.Bytes()}
	}
	rows := parseRows("", files[CountsKey].Data)
	if total := rows[4]; len(rows) != 6 || total["sequence"] != combined || total["region"] != "'"+name || total["count"] != "2" || total["sequences_missing"] != "1" {
		t.Errorf("the counts are %v", rows)
	}
	var events []string
	for row, err := range ScanEvents(bytes.NewReader(files[EventsKey].Data)) {
		events = append(events, fmt.Sprintln(row.Sequence, row.Region, row.ID, row.Frame, row.Kind, err))
	}
	if want := []string{"a " + name + " 7 11 forward <nil>\n", "c " + name + " 7 11 forward <nil>\n"}; !slices.Equal(events, want) {
		t.Errorf("the events are %q", events)
	}
	if stored := must(Load(files)); len(stored.Sequences) != 2 || stored.Regions.Lines[name] == nil {
		t.Errorf("stored: %+v", stored)
	}
	if _, err := Load(fstest.MapFS{StoredKey: {Data: []byte(`{"version": 2}`)}}); !strings.Contains(fmt.Sprint(err), "newer") {
		t.Errorf("a later format: %v", err)
	}
}
