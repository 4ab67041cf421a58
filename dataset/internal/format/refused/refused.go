// Package refused knows the formats that are not read, so that none is misread and the user learns what to do instead.
package refused

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/annotation"
	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/jsonstream"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
)

// Format refuses what it recognises. It comes after the readers of XML, since it takes all that they leave.
var Format = format.Format{
	Recognise:  func(in *format.Input) (bool, error) { return false, refuse(in) },
	Find:       find,
	Contents:   func(in *format.Input) (format.Contents, error) { return format.Contents{}, refuse(in) },
	Detections: format.Reader[*format.Detections]{Read: func(in *format.Input) (*format.Detections, error) { return nil, refuse(in) }},
	Tracks:     format.Reader[*validate.Tracks]{Read: func(in *format.Input) (*validate.Tracks, error) { return nil, refuse(in) }},
}

const (
	writeRows = "write one CSV file for each video, with the header frame,id,left,top,width,height, frames from 1 and boxes in pixels"

	uaDetrac = "this is UA-DETRAC's XML, which is not read; " + writeRows + ", from each frame's num and each target's id and box (docs/reference/benchmark-files.md has a script)"
	voc      = "this is Pascal VOC's XML for one image, which is not read; " + writeRows + ", and the id -1 for detections"
	otherXML = "this XML is not \"CVAT for video\", and no other is read; " + writeRows

	labelStudio = "this is an export of Label Studio, which is not read; " + writeRows +
		". Its boxes are percentages of the image, at key frames only, so scale them and fill in the frames between (docs/reference/benchmark-files.md has a script)"
	labelMe  = "this is LabelMe's JSON for one image, which is not read; " + writeRows
	datumaro = "this is Datumaro's JSON, which is not read; in CVAT, export the task as \"CVAT for video 1.1\""

	aiCity = "these are AI City's rows for several cameras (camera id frame left top width height), which are not read; split them into a file for each camera, with: " +
		`awk -F'[ ,\t]+' '{print $3","$2","$4","$5","$6","$7",1" > ("camera" $1 ".txt")}' FILE`

	boxMOTCache = "this is BoxMOT's newer cache of Parquet parts, which is not read; save each video's detections as <sequence>.txt with rows of frame x1 y1 x2 y2 score class, " +
		"frames from 1, and give their folder (embeddings go to --embeddings)"
	manifest = "manifest.json"
)

// refuse returns nil for an input that is in none of the formats.
func refuse(in *format.Input) error {
	for _, name := range []func(*format.Input) (string, error){nameVideo, nameXML, nameJSON, nameText} {
		message, err := name(in)
		if err != nil {
			return err
		} else if message != "" {
			return input.Errorf(in.Name, "", "%s", message)
		}
	}
	return nil
}

func nameVideo(in *format.Input) (string, error) {
	if format.IsVideoFile(in.Path) {
		return "this is a video, and " + format.DetectFirst, nil
	}
	return "", nil
}

func nameXML(in *format.Input) (string, error) {
	root, err := annotation.RootElement(in)
	switch strings.ToLower(root) {
	case "", "html": // the reader of text shows what a web page says
		return "", err
	case "sequence":
		return uaDetrac, err
	case "annotation":
		return voc, err
	}
	return otherXML, err
}

func nameJSON(in *format.Input) (string, error) {
	sample, err := annotation.SampleJSON(in)
	if sample.Kind() == jsonstream.Missing {
		return "", err
	}
	record := sample
	if sample.Kind() == jsonstream.Array {
		record = sample.First()
	}
	switch {
	case isLabelStudio(record):
		return labelStudio, nil
	case sample.Has("shapes") && sample.Has("imagePath", "version"):
		return labelMe, nil
	case sample.Has("items") && sample.Get("categories").Kind() == jsonstream.Object:
		return datumaro, nil
	case path.Base(in.Path) == manifest && in.FS != nil:
		if _, err := fs.Stat(in.FS, path.Join(path.Dir(in.Path), "instances")); err == nil {
			return boxMOTCache, nil
		}
	}
	return "", nil
}

// isLabelStudio knows a task of the full export, and one of the short export with its tracks under a name of the user's.
func isLabelStudio(task jsonstream.Value) bool {
	for _, member := range task.All() {
		first := member.First()
		if first.Get("result").Kind() == jsonstream.Array || first.Get("type").Text() == "videorectangle" || first.Get("sequence").First().Has("enabled") {
			return true
		}
	}
	return task.Get("data").Kind() == jsonstream.Object && task.Has("annotations", "predictions")
}

func nameText(in *format.Input) (string, error) {
	const fewestColumns, mostColumns = 7, 10
	first, err := annotation.SampleRows(in, 1)
	if len(first.Cells) == 0 || first.HasNames() { // a table with names is read by them
		return "", err
	}
	rows, err := annotation.SampleNumbers(in, fewestColumns, mostColumns, func(first []float64) bool { return first[1] >= 0 && first[6] > 1 })
	if isAICity(rows) {
		return aiCity, err
	}
	return "", err
}

// isAICity looks for a third column that counts up while the first two stay, or for a box one column late.
// MOTChallenge's rows never repeat a frame and an id, and have a flag or a score where these have a height.
func isAICity(rows [][]float64) bool {
	const longestStep, smallestSide, fewestSteps = 30, 2, 3
	last := map[[2]float64]float64{}
	steps := map[float64]int{}
	repeats, commonest := 0, 0
	for _, row := range rows {
		if slices.ContainsFunc(row[:3], func(value float64) bool { return value < 0 || !validate.IsWhole(value) }) {
			return false
		}
		key := [2]float64{row[0], row[1]}
		if before, ok := last[key]; ok {
			if repeats++; row[2] > before && row[2] <= before+longestStep {
				steps[row[2]-before]++
				commonest = max(commonest, steps[row[2]-before])
			}
		}
		last[key] = row[2]
	}
	return commonest >= min(fewestSteps, max(1, len(rows)/2)) && 2*commonest > repeats &&
		annotation.Share(rows, func(row []float64) bool { return min(row[5], row[6]) >= smallestSide }) > 0.9
}

func find(dir *format.Folder) ([]format.Found, error) {
	if slices.Contains(dir.Files, manifest) && slices.Contains(dir.Dirs, "samples") && slices.Contains(dir.Dirs, "instances") {
		return nil, input.Errorf(dir.Name, "", "%s", boxMOTCache)
	}
	return nil, nil
}
