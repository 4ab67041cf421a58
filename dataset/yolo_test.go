package dataset

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

const yoloBox = "<c> <nx> <ny> <nw> <nh>"

// labelFolder has a file for each frame of the sample, named by a pattern with %d.
func labelFolder(pattern, row string) files {
	tree := files{}
	for i, line := range render(row) {
		tree[fmt.Sprintf(pattern, i/2+1)] += line + "\n"
	}
	return tree
}

func TestLabelFoldersReadAsMOTChallengesRows(t *testing.T) {
	want := must(files{"det.txt": lines("", motRow)}.stream(Options{})).frames
	row := yoloBox + " <s>"
	shared := labelFolder("labels/a_1_%d.txt", row).with(labelFolder("labels/b_1%d.txt", "0 0.5 0.5 0.1 0.1 0.9"))
	truth := files{"data/a_1/gt/gt.txt": goodRow}
	for name, search := range map[string]Search{
		"the folder":           {Dataset: shared.at("labels")},
		"the one above":        {Dataset: shared.with(files{"a_1.avi": ""}).at(".")},
		"a zip":                {Dataset: files{"a.zip": shared.zip()}.at("a.zip")},
		"--detections":         {Dataset: truth.at("data"), Detections: shared.at(".")},
		"a folder for each":    {Dataset: truth.at("data"), Detections: labelFolder("a_1/labels/%06d.txt", row).at(".")},
		"numbers alone":        {Dataset: labelFolder("a_1/labels/%06d.txt", row+"\r").at("a_1")},
		"in the sequence":      {Dataset: truth.with(labelFolder("data/a_1/det/%d.txt", row)).at("data")},
		"with ids":             {Dataset: labelFolder("a_1-%d.TXT", row+" <id>").at(".")},
		"packed, as by upload": {Dataset: inStandardLayout(must(Find(Search{Dataset: shared.at(".")})), Options{}).at(".")},
	} {
		found := must(Find(search))
		got, err := streamSequence(found.FS, found.Sequences[0], sampleSize)
		if err != nil || found.Sequences[0].Name != "a_1" || !reflect.DeepEqual(got.frames, want) || got.Warnings != nil {
			t.Errorf("%s: %v, %v, %+v", name, names(found), err, got)
		}
	}
	found := wantSequences(t, Search{Dataset: shared.at(".")}, "a_1", "b")
	if got := must(streamSequence(found.FS, found.Sequences[1], sampleSize)); len(got.frames) != 16 || len(got.frames[9].Detections) != 0 {
		t.Errorf("frames without a file give %+v", got.frames)
	}
}

func TestLabelFoldersAreTruthAndResults(t *testing.T) {
	tree := labelFolder("truth/a_%d.txt", yoloBox+" <id>").with(labelFolder("run/labels/a_%d.txt", yoloBox+" <s> <id>"))
	tree["run/labels/a_6.txt"] += "1 0.5 0.5 0.1 0.1 0.3\n"
	found := must(Find(Search{Dataset: tree.at("truth"), ForScoring: true}))
	truth, files := must(ReadTruth(found.FS, found.Sequences[0], sampleSize)), must(found.FindResults(tree.at("run"), found.Sequences))
	results := must(truth.ReadResults(files.FS, files.Files[0]))
	kept, _, _ := truth.Protocol.Filter(truth.Rows, results.Rows)
	if len(kept) != 12 || len(results.Rows) != 12 || results.Rows[11].ID != 8 || truth.Rows[11].ID != 8 || results.Rows[11].Box != truth.Rows[11].Box || truth.Warnings != nil {
		t.Errorf("got %+v and %+v, %q", kept, results.Rows, truth.Warnings)
	}
	wantRemark(t, results.Warnings, "dropped 1 row", "a_6.txt, line 3")
}

func TestFaultsOfLabelsNameTheirCause(t *testing.T) {
	good := labelFolder("a_%d.txt", yoloBox+" <s>")
	_, err := good.stream(Options{})
	wantBadInput(t, err, "--image-size")
	_, err = streamSearch(Search{Dataset: good.at("a_1.txt")}, sampleSize)
	wantBadInput(t, err, "no frame", "folder")
	_, err = files{"image0.txt": good["a_1.txt"]}.stream(sampleSize)
	wantBadInput(t, err, "image0.txt", "one file")
	_, err = files{"image0.txt": good["a_1.txt"], "classes.txt": "car\n"}.stream(sampleSize)
	wantBadInput(t, err, "image0.txt", "one file")
	stills := files{"cat1.txt": good["a_1.txt"], "dog1.txt": good["a_1.txt"], "classes.txt": "car\n"}
	wantRemark(t, must(Find(Search{Dataset: stills.at(".")})).Warnings, "2 of 2 videos have only one frame")
	byName := sampleSize
	byName.Classes = []string{"person"}
	_, err = good.stream(byName)
	wantBadInput(t, err, `"person"`, "--class-map coco")
	for says, more := range map[string]files{
		"a_7.txt, line 2: column 3":  {"a_7.txt": "\n0 0.5 x 0.1 0.1 0.9"},
		"fractions of the image":     {"a_7.txt": "0 500 250 10 10 0.9"},
		"segments":                   {"a_7.txt": "0" + strings.Repeat(" 0.5", 8)},
		"an id here, and a score in": {"a_7.txt": "0 0.5 0.5 0.1 0.1 12"},
		"the row has no score":       {"a_7.txt": "0 0.5 0.5 0.1 0.1"},
		"are frame 1":                {"a_01.txt": ""},
		"--frame-offset 1":           {"a_0.txt": good["a_1.txt"]},
		"time stamp":                 {"a_1700000000000.txt": ""},
		"limit of 10000 boxes":       {"a_7.txt": strings.Repeat("0 0.5 0.5 0.1 0.1 0.9\n", 10_001)},
	} {
		_, err := good.with(more).stream(sampleSize)
		wantBadInput(t, err, says)
	}
	twice := must(good.with(files{"a_1.txt": strings.Repeat(good["a_1.txt"], 2)}).stream(sampleSize))
	wantRemark(t, twice.Warnings, "a_1.txt", "appends")
}

func TestLabelsInAnotherFormAreNotMisreadInSilence(t *testing.T) {
	folder := func(row string) files {
		tree := files{}
		for frame := range 12 {
			tree[fmt.Sprintf("a_%d.txt", frame+1)] = row
		}
		return tree
	}
	wantRemark(t, must(folder("0 0.9 0.5 0.4 0.1 0.2").stream(sampleSize)).Warnings, "12 of 12 boxes reach out", "class cx cy w h score")
	wantRemark(t, must(folder("0 0.1 0.1 0.4 0.5 0.9").stream(sampleSize)).Warnings, "x1 y1 x2 y2")
	if got := must(folder("0 0.4 0.4 0.7 0.7 0.9").stream(sampleSize)); got.Warnings != nil {
		t.Errorf("a large box gives %q", got.Warnings)
	}
	for _, pixels := range []string{"0 500 250 10 10", "0 500.5 250 10 10 0.9"} {
		_, err := folder(pixels).stream(sampleSize)
		wantBadInput(t, err, "a_1.txt, line 1", "fractions of the image")
	}
}

func TestNamesOfClassesDoNotMissInSilence(t *testing.T) {
	tree := files{"gt/gt.txt": goodRow, "gt/labels.txt": "person\ncar\n", "det/1.txt": "0 0.5 0.5 0.25 0.25 0.9\n1 0.25 0.25 0.25 0.25 0.8\n"}
	options := sampleSize
	options.Classes = []string{"person"}
	wantRemark(t, must(tree.stream(options)).Warnings, "--class-map")
	options.ClassMap = []string{"0=person"}
	if got := must(tree.stream(options)); got.boxes() != 1 || got.frames[0].Detections[0].Score != 0.9 || got.Warnings != nil {
		t.Errorf("got %+v", got)
	}
}

func FuzzLabels(f *testing.F) {
	good := labelFolder("a_%d.txt", yoloBox+" <s> <id>")
	f.Add("a_7.txt", good["a_1.txt"])
	f.Add("det.txt", inStandardLayout(must(Find(Search{Dataset: good.at(".")})), Options{})["a/det/det.txt"])
	f.Fuzz(func(t *testing.T, name, content string) {
		if name != "" && !strings.ContainsAny(name, `/\`) && name[0] != '.' {
			exercise(t, good.with(files{"seqinfo.ini": "imWidth=1000\nimHeight=500\n", name: content}), ".")
		}
	})
}
