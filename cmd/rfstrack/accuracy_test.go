package main

import (
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

// realDatasets starts with the five that have embeddings.
var realDatasets = []string{"mot17val-osnet", "mot17-osnet", "mot17-mars", "mot20-osnet", "mot15-osnet", "mot17val-boxes", "dancetrack-boxes"}

func hotaOn(t *testing.T, datasets []string, flags ...string) (hota []float64) {
	t.Helper()
	for _, name := range datasets {
		data, out := testenv.Shared(t, "data", name), t.TempDir()
		command(t, 0, append([]string{"track", data, "--out", out}, flags...)...)
		stdout, _ := command(t, 0, "eval", data, filepath.Join(out, "tracks"), "--json")
		hota = append(hota, parseScores(t, stdout).Combined["HOTA"])
	}
	return hota
}

func noneBelow(got, floors []float64, slack float64) bool {
	return slices.EqualFunc(got, floors, func(hota, floor float64) bool { return hota >= floor-slack })
}

func TestPresetPaperIsAsAccurateAsItsAuthorsProgram(t *testing.T) {
	for filter, authors := range map[string][]float64{
		"glmb": {65.27, 67.45, 47.03, 75.67, 64.61},
		"lmb":  {64.80, 67.92, 47.24, 74.89, 64.31},
	} {
		got := hotaOn(t, realDatasets[:len(authors)], "--preset", "paper", "--filter", filter)
		if !noneBelow(got, authors, 2) || stat.Mean(got, nil) < stat.Mean(authors, nil)-0.5 {
			t.Errorf("%s: HOTA %.2f, the authors' %.2f", filter, got, authors)
		}
	}
}

func TestPresetDefaultBeatsTheBestPeerOnPeople(t *testing.T) {
	bestPeer := []float64{68.25, 67.92, 47.94, 75.79, 67.56, 68.63, 64.32}
	mot17, dancers := slices.Index(realDatasets, "mot17val-boxes"), slices.Index(realDatasets, "dancetrack-boxes")
	online := hotaOn(t, realDatasets)
	if !noneBelow(online, bestPeer, -1) || stat.Mean(online, nil) < 69.5 || online[mot17] < 71 {
		t.Errorf("HOTA %.2f, the best peer's %.2f", online, bestPeer)
	}
	if offline := hotaOn(t, realDatasets, "--offline"); !noneBelow(offline, online, 0) || stat.Mean(offline, nil) < 73 || offline[mot17] < 73.7 || offline[dancers] < 76 {
		t.Errorf("offline HOTA %.2f, online %.2f", offline, online)
	}
	if lmb := hotaOn(t, realDatasets, "--filter", "lmb"); stat.Mean(lmb, nil) < stat.Mean(online, nil)-1.5 {
		t.Errorf("LMB's HOTA %.2f, GLMB's %.2f", lmb, online)
	}
}

func TestPresetDefaultBeatsTheBestPeerOnOtherObjects(t *testing.T) {
	datasets := []string{"kitti-cars-yolox", "kitti-cars-permatrack", "bdd-cars", "gmot-objects", "mot17val-2fps"}
	bestPeer := []float64{69.45, 86.44, 59.52, 65.97, 56.10}
	online := hotaOn(t, datasets)
	if !noneBelow(online, bestPeer, -1) || stat.Mean(online, nil) < stat.Mean(bestPeer, nil)+3 {
		t.Errorf("HOTA %.2f, the best peer's %.2f", online, bestPeer)
	}
	if offline := hotaOn(t, datasets, "--offline"); !noneBelow(offline, online, 0) {
		t.Errorf("offline HOTA %.2f, online %.2f", offline, online)
	}
}
