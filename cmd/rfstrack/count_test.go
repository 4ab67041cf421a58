package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

const streetRegions = `
lines: {door: [[300, 0], [300, 480]]}
zones: {queue: [[400, 50], [500, 50], [500, 400], [400, 400]]}
ground: [{image: [0, 0], metres: [0, 0]}, {image: [600, 0], metres: [6, 0]}, {image: [600, 400], metres: [6, 4]}, {image: [0, 400], metres: [0, 4]}]
bin: 2s
`

// writeTraffic writes a car that drives to the right at 5 pixels a frame, and a person who goes the other way, with the times of 25 frames a second.
func writeTraffic(t *testing.T, name string, start float64) {
	text := "frame,time,x1,y1,x2,y2,score,class\n"
	for i := range 100 {
		at := fmt.Sprintf("%d,2026-05-01T08:00:%05.2f", i+1, start+float64(i)/25)
		text += fmt.Sprintf("%s,%d,100,%d,140,0.9,car\n%[1]s,%[4]d,200,%d,300,0.9,person\n", at, 52+5*i, 112+5*i, 562-5*i, 602-5*i)
	}
	putFile(t, text, "data", name+".csv")
}

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("want %q in:\n%s", part, text)
		}
	}
}

func TestCountGivesWhatTrackCountsOnTheWay(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTraffic(t, "a", 1)
	writeTraffic(t, "b", 5)
	putFile(t, streetRegions, "r.yaml")
	for _, flags := range []string{"", "--offline", "--join"} {
		commandLine(t, 0, "track data --image-size 640x480 --out both --regions r.yaml "+flags)
		commandLine(t, 0, "track data --image-size 640x480 --out plain "+flags)
		for _, line := range []string{"count plain --dataset data", "count both/tracks"} {
			commandLine(t, 0, line+" --regions r.yaml --out counted")
			for _, key := range count.Keys() {
				if got, want := contentOf(t, "counted/"+key), contentOf(t, "both/"+key); got != want {
					t.Errorf("%s after %s: %s is\n%s\nand not\n%s", line, flags, key, got, want)
				}
			}
		}
		wantAll(t, contentOf(t, "both/events.csv"), ",45,forward,2026-05-01T08:00:02.76", ",car,")
		wantAll(t, contentOf(t, "both/track-summary.csv"), ",mean_speed,top_speed,first_time", ",5.7")
		must(os.RemoveAll("both"))
		must(os.RemoveAll("plain"))
	}
}

func TestCountsAreNeverThoseOfOtherTracks(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTraffic(t, "a", 1)
	putFile(t, "frame,x1,y1,x2,y2\n1,a,b,c,d\n", "data", "broken.csv")
	putFile(t, streetRegions, "r.yaml")
	stdout, _ := commandLine(t, 1, "track data --out out --regions r.yaml")
	wantAll(t, stdout, "1, without 1 failed sequence")
	stdout, _ = commandLine(t, 1, "count out --out cars --regions r.yaml --classes car")
	if wantAll(t, stdout, " car ", "1, without 1 failed sequence"); strings.Contains(stdout, "person") {
		t.Errorf("--classes car gives\n%s", stdout)
	}

	// A sequence that was not asked for is not missing.
	commandLine(t, 0, "count out --out cars --regions r.yaml --sequences a")
	commandLine(t, 0, "count out/tracks/a.txt --out cars --regions r.yaml")

	putFile(t, "my own", "out", count.CountsKey)
	_, stderr := commandLine(t, 0, "track data --out out --sequences a")
	wantAll(t, stderr, "removed the counts of the earlier tracks")
	if _, err := os.Stat("out/events.csv"); err == nil || contentOf(t, "out/counts.csv") != "my own" {
		t.Error("the earlier events should be gone, and the user's file stay")
	}
}

func TestCountChoosesSequences(t *testing.T) {
	t.Chdir(t.TempDir())
	for i, name := range []string{"a", "b", "c"} {
		writeTraffic(t, name, float64(1+4*i))
	}
	putFile(t, streetRegions, "r.yaml")
	commandLine(t, 0, "track data --out apart")
	commandLine(t, 0, "track data --out joined --join --sequences b,c")
	putFile(t, contentOf(t, "apart/tracks/a.txt"), "other", "a.txt")
	putFile(t, contentOf(t, "apart/tracks/b.txt"), "other", "b.txt")
	for args, want := range map[string]string{"apart --sequences b": "b", "other --sequences b": "b", "joined --dataset data --join --sequences b,c": "data"} {
		stdout, _ := commandLine(t, 0, "count --regions r.yaml --out counts --json "+args)
		var document countReport
		if must(json.Unmarshal([]byte(stdout), &document)); !slices.Equal(slices.Collect(maps.Keys(document.Sequences)), []string{want}) {
			t.Errorf("%s counts %v", args, document.Sequences)
		}
	}
}

func TestCountAnotherTrackersResults(t *testing.T) {
	t.Chdir(t.TempDir())
	text := ""
	for frame := 1; frame <= 40; frame++ {
		text += fmt.Sprintf("%d,7,%d,100,40,100,0.8,-1,-1,-1\n", frame, 85+10*frame)
	}
	putFile(t, text, "bytetrack", "shop.txt")
	putFile(t, streetRegions, "r.yaml")
	stdout, _ := commandLine(t, 0, "count bytetrack --regions r.yaml --out out --frame-rate 10 --json")
	var document countReport
	if must(json.Unmarshal([]byte(stdout), &document)); len(document.Totals) != 4 || document.Totals[0].Count != 1 {
		t.Errorf("the totals are %+v", document.Totals)
	}
	wantAll(t, contentOf(t, "out/events.csv"), "shop,door,7,20,forward,1.9,-1,,,crossed,300,200,,,3,2,1,,\n")
	wantAll(t, contentOf(t, "out/speeds.csv"), "shop,7,1.15,2,5.05,2,1,1\n")

	// A tracker may leave some detections without an id, and write an empty file for an empty video.
	putFile(t, text+"40,-1,9,9,40,100,0.3,-1,-1,-1\n", "partly", "shop.txt")
	putFile(t, "", "partly", "night.txt")
	_, stderr := commandLine(t, 0, "count partly --regions r.yaml --out out")
	wantAll(t, stderr+contentOf(t, "out/counts.csv"), "dropped 1 row with the id -1", "night,door,forward,")

	putFile(t, text, "shop", "gt", "gt.txt")
	_, stderr = commandLine(t, 1, "count "+putFile(t, text, "shop", "det", "det.txt")+" --regions r.yaml --out out")
	wantAll(t, stderr, "detections and not tracks")

	// The files of counts are no results, and a user's file of the same name stays one.
	putFile(t, "lines: {door: [[300, 0], [300, 480]]}", "door.yaml")
	putFile(t, text, "named", count.SpeedsKey)
	for range 2 {
		commandLine(t, 0, "count bytetrack --regions r.yaml --out bytetrack")
		commandLine(t, 0, "count named --regions door.yaml --out named")
		wantAll(t, contentOf(t, "named/events.csv"), "speeds,door,7,20,")
	}

	putFile(t, "zones: {till: [[0, 0], [9, 9]]}", "bad.yaml")
	_, stderr = commandLine(t, 1, "count bytetrack --regions bad.yaml --out out")
	wantAll(t, stderr, "bad.yaml", `zone "till"`)
	commandLine(t, exitUsage, "track bytetrack --out out --bin 5m")
}

func TestCountTakesTheTimesAndTheStrideOfResults(t *testing.T) {
	t.Chdir(t.TempDir())
	text := "frame,id,x1,y1,x2,y2,timestamp\n"
	for frame := range 20 { // one in every two seconds, from frame 0
		text += fmt.Sprintf("%d,7,%d,100,%d,200,2026-05-01T08:00:%02d\n", frame, 235+10*frame, 275+10*frame, 2*frame)
	}
	putFile(t, text, "gate.csv")
	putFile(t, streetRegions, "r.yaml")
	commandLine(t, 0, "count gate.csv --regions r.yaml --out timed --bin 30s")
	wantAll(t, contentOf(t, "timed/events.csv"), "gate,door,7,6,forward,2026-05-01T08:00:10", ",3,2,0.05,")
	wantAll(t, contentOf(t, "timed/counts.csv"), "gate,queue,enter,-1,,2026-05-01T08:00:30")

	// The video ends before the detector's next frame, so the object has not vanished from the zone.
	commandLine(t, 0, "count gate.csv --regions r.yaml --out strided --columns time= --frame-stride 50 --frame-offset 1 --frame-count 980 --frame-rate 25")
	if events := contentOf(t, "strided/events.csv"); strings.Count(events, ",crossed,") != 2 || strings.Count(events, "\n") != 3 {
		t.Errorf("want a crossing and an entry, of an object that is never hidden:\n%s", events)
	}

	writeTraffic(t, "a", 1)
	commandLine(t, 0, "track data --out out --frame-offset 5")
	commandLine(t, 0, "count out --regions r.yaml --out longer --frame-count 1000")
	wantAll(t, contentOf(t, "longer/counts.csv"), ",2026-05-01T08:00:40")
	for flag, warns := range map[string]bool{"--frame-offset 5": false, "--frame-offset 6": true, "--frame-stride 2": true} {
		if _, stderr := commandLine(t, 0, "count out --regions r.yaml --out out "+flag); strings.Contains(stderr, "are not applied") != warns {
			t.Errorf("%s gives:\n%s", flag, stderr)
		}
	}
}

func TestCountsOfFixedCamerasAreNearTheTrueOnes(t *testing.T) {
	data, lines := testenv.Shared(t, "data", "mot17val-boxes"), "lines:\n"
	for i := 1; i <= 7; i++ {
		lines += fmt.Sprintf("  upright %d: [[%d, 0], [%[2]d, 1080]]\n  level %[1]d: [[0, %[3]d], [1920, %[3]d]]\n", i, 240*i, 135*i)
	}
	regions := putFile(t, lines, t.TempDir(), "lines.yaml")
	// counted returns the count of each sequence, line and direction.
	counted := func(args ...string) (counts []int) {
		out := t.TempDir()
		command(t, 0, append(args, data, "--sequences", "MOT17-02,MOT17-04,MOT17-09", "--regions", regions, "--out", out)...)
		rows, err := csv.NewReader(strings.NewReader(contentOf(t, filepath.Join(out, count.CountsKey)))).ReadAll()
		must(err)
		counts = make([]int, 3*14*2)
		for i := range counts {
			_, err := fmt.Sscan(rows[1+i][8], &counts[i])
			must(err)
		}
		return counts
	}
	truth := counted("count")
	for flag, most := range map[string]float64{"--offline=false": 0.13, "--offline": 0.10} {
		var wrong, all int
		for i, n := range counted("track", flag) {
			wrong, all = wrong+max(n-truth[i], truth[i]-n), all+truth[i]
		}
		if t.Logf("%s: the counts differ by %d of %d", flag, wrong, all); all < 150 || float64(wrong) > most*float64(all) {
			t.Errorf("%s: want at most %g of them", flag, most)
		}
	}
}
