package main

import (
	"strings"
	"testing"
)

// The store renames every file, so what a format knew from the files' places must be stored with them.
func TestOtherToolsFilesKeepTheirMeaningInAStore(t *testing.T) {
	const (
		space = " 1.5 1.6 3.9 2.1 1.7 20.5 0.1\n"
		kitti = "0 -1 DontCare -1 -1 -10 500 0 600 90" + space + "0 7 Car 0 0 0 10 20 110 70" + space
		uavdt = "1,7,10,20,100,50,1,1,-1\n"
	)
	// Each has one car, and where the format allows it a region that covers the second result.
	scoringFolder(t, map[string]string{
		"kitti/label_02/a.txt": kitti, "kitti/evaluate_tracking.seqmap.training": "a empty 000000 000005\n",
		"visdrone/annotations/a.txt": "1,7,10,20,100,50,1,4,0,0\n1,0,500,0,100,90,0,0,0,0\n",
		"plain/annotations/a.txt":    "1,7,10,20,100,50,1,4,0,0\n", "plain/sequences/a/1.jpg": "",
		"uavdt/GT/a_gt.txt": uavdt, "uavdt/GT/a_gt_ignore.txt": "1,9,500,0,100,90,1,-1,-1\n",
		"bdd/a.json": `[{"index":0,"labels":[{"id":"x","category":"car","box2d":{"x1":10,"y1":20,"x2":110,"y2":70}},
			{"id":"y","category":"car","attributes":{"crowd":true},"box2d":{"x1":500,"y1":0,"x2":600,"y2":90}}]}]`,
		"coco.json": `{"videos":[{"id":1,"name":"a"},{"id":2,"name":"b"}],"images":[{"id":8,"video_id":1,"frame_index":0},{"id":9,"video_id":2,"frame_index":0}],
			"annotations":[{"image_id":8,"track_id":1,"category_id":4,"bbox":[10,20,100,50]},{"image_id":8,"iscrowd":1,"bbox":[500,0,100,90]}]}`,
		"cvat/annotations.xml": `<annotations><meta><task><name>a</name><size>3</size></task></meta>
			<track id="0" label="car"><box frame="0" xtl="10" ytl="20" xbr="110" ybr="70"/></track></annotations>`,
		"as2/a.txt":  "1,1,10,20,100,50,1,2,-1,-1\n1,2,510,10,60,60,1,2,-1,-1\n",
		"as4/a.txt":  "1,1,10,20,100,50,1,4,-1,-1\n1,2,510,10,60,60,1,4,-1,-1\n",
		"keyed.json": `[{"image_id":8,"track_id":1,"category_id":4,"bbox":[10,20,100,50]},{"image_id":8,"track_id":2,"category_id":4,"bbox":[510,10,60,60]}]`,
	})
	for _, c := range []struct {
		dataset, results, described string
		falsePositives              float64
	}{
		{"kitti", "as2", "5 frames", 0},
		{"kitti/label_02", "as2", "rules kitti", 0},
		{"visdrone/annotations", "as4", "rules visdrone", 0},
		{"plain", "as4", "rules visdrone", 1},
		{"uavdt", "as4", "rules uavdt", 0},
		{"bdd", "as4", "rules bdd100k", 0},
		{"coco.json", "keyed.json", "2 sequences", 0},
		{"cvat", "as4", "3 frames", 1},
	} {
		store := t.TempDir()
		command(t, 0, "upload", c.dataset, "copy", "--store", store)
		for _, dataset := range []string{c.dataset, store + "/datasets/copy"} {
			if stdout, _ := command(t, 0, "check", dataset); !strings.Contains(stdout, c.described) || !strings.Contains(stdout, "1 scored box") {
				t.Errorf("%s at %s: want %q and one box in:\n%s", c.dataset, dataset, c.described, stdout)
			}
			stdout, _ := command(t, 0, "eval", dataset, c.results, "--json")
			if got := parseScores(t, stdout).Combined; got["TP"] != 1 || got["FP"] != c.falsePositives {
				t.Errorf("%s at %s: got %v", c.dataset, dataset, got)
			}
		}
	}
}
