package dataset

import (
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/tracker"
)

const cleanInfo = "[Sequence]\nname=clip\nframeRate=29.97\nseqLength=1200\nimWidth=1280\nimHeight=720\n"

func TestSeqinfoSpellings(t *testing.T) {
	infoSpellings := map[string]func(string) string{
		"upper case": strings.ToUpper, "spaces": replace("=", " = ", "\n", " \n\t"), "colons": replace("=", ": "), "cells": replace("=", ";", "\n", ";;\n"),
		"snake case": replace("seqL", "seq_l", "imW", "im_w"), "decimal comma": replace(".", ","), "ratio": replace("29.97", "2997/100"),
		"quoted values": rewrite(`=(.*)`, `="$1"`), "remarks": chain(replace("\n", " ; why\n"), prefix("; seqLength=5\n# imWidth=7\nA title\n")), "no section": replace("[Sequence]\n", ""),
	}
	for _, name := range []string{"byte-order mark", "UTF-16 LE", "UTF-16 BE", "CR", "quoted rows", "empty rows", "trailing comma"} {
		infoSpellings[name] = spellings[name]
	}
	for name, spell := range infoSpellings {
		got, err := files{"det.txt": goodRow, "seqinfo.ini": spell(cleanInfo)}.stream(Options{})
		if err != nil || len(got.frames) != 1200 || got.video != (tracker.Video{Width: 1280, Height: 720, FrameRate: 29.97}) {
			t.Errorf("%s: %v, %d frames of %+v", name, err, len(got.frames), got.video)
		}
	}
}

func TestSeqinfoFaults(t *testing.T) {
	for line, cause := range map[string]string{
		"seqLength=1.200": "thousands", "seqLength=1,200": "thousands", "seqLength=12.5": "whole", "imWidth=-3": "positive",
		"frameRate=fast": "positive", "frameRate=1e9": "range", "imHeight=1080": "line 1 says 720",
	} {
		_, err := files{"det.txt": goodRow, "seqinfo.ini": "imHeight=720\n" + line}.stream(Options{})
		wantBadInput(t, err, "seqinfo.ini, line 2", cause)
	}
}

func TestMissingValuesAreInferredAloud(t *testing.T) {
	tree := files{"det.txt": "7,-1,10,20,30,40,1\n"}
	got := must(tree.stream(Options{}))
	if len(got.frames) != 7 || got.video != (tracker.Video{}) {
		t.Errorf("got %d frames of %+v", len(got.frames), got.video)
	}
	wantRemark(t, got.Notes, "no seqinfo.ini", "seqLength is inferred as 7", "frameRate is assumed to be 30", "40×60")

	got = must(tree.with(files{"seqinfo.ini": "seqLength=9\nframeRate=\nimWidth=8\nimHeight=8"}).stream(Options{}))
	wantRemark(t, got.Notes, "seqinfo.ini lacks values: frameRate is assumed to be 30")
}

const cameraJSON = `{"other": 1, "clip-FRCNN": {"2": [[1, 0.25, 5], [-0.25, 1, 6], [0, 0, 1]]}}`

func streamWithCamera(file, content string) (streamed, error) {
	tree := files{"clip/det/det.txt": goodRow, "clip/seqinfo.ini": seqinfo(3)}
	return streamSearch(Search{Dataset: tree.at("."), Camera: files{file: content}.at(file)}, Options{})
}

func TestCameraFiles(t *testing.T) {
	moved, still := tracker.Affine{1, 0.25, 5, -0.25, 1, 6}, tracker.Affine{1, 0, 0, 0, 1, 0}
	got := must(streamWithCamera("ecc.json", "\ufeff"+cameraJSON))
	if *got.frames[0].Camera != still || *got.frames[1].Camera != moved || *got.frames[2].Camera != still || got.Warnings != nil {
		t.Errorf("JSON gives %+v", got)
	}
	got = must(streamWithCamera("GMC-clip.txt", "0\t1\t0\t0\t0\t1\t0\t\n1\t1\t0.25\t5\t-0.25\t1\t6\t\n"))
	if *got.frames[0].Camera != still || *got.frames[1].Camera != moved || got.frames[2].Camera != nil {
		t.Errorf("text gives %+v", got)
	}
	wantRemark(t, got.Warnings, "no motion for 1 of 3 frames")
	wantRemark(t, must(streamWithCamera("a.txt", "8 1 0 0 0 1 0")).Warnings, "runs to frame 9", "seqLength is 3")
	wantRemark(t, must(streamWithCamera("a.json", `{"other": {}}`)).Warnings, "only for other")
}

var cameraFaults = map[string]string{
	"0 1 0 0 0 1":                                  "line 1: the row has 6 columns",
	"0 1 0 0 0 1 0\n0 1 0 0 0 1 0":                 "line 2: this frame has a motion already",
	"0 1 0 0 0 1 0\n1 0 0 0 0 0 0":                 "line 2: [0 0 0 0 0 0] is no motion of a camera",
	"0.5 1 0 0 0 1 0":                              "line 1: the index 0.5",
	"{\n\"clip\": {\"2\": [[NaN]]}}":               "line 2",
	`{"clip": [1]}`:                                "not an object of frames",
	`{"clip": {"0": [[1,0,0],[0,1,0]]}}`:           `frame "0": the key must be the later`,
	`{"clip": {"2": [[1,0],[0,1]]}}`:               "3×3",
	`{"clip": {"2": [[1,0,null],[0,1,0]]}}`:        "3×3",
	`{"clip": {"2": [[1,0,0],[0,1,0],[0.1,0,1]]}}`: "affine",
}

func TestCameraFaults(t *testing.T) {
	for content, message := range cameraFaults {
		file := map[bool]string{true: "a.json", false: "a.txt"}[content[0] == '{']
		_, err := streamWithCamera(file, content)
		wantBadInput(t, err, file, message)
	}
}
