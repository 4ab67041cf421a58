package dataset

import (
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/textfile"
	"github.com/rfstrack/rfstrack/tracker"
)

// The keys of seqinfo.ini that hold numbers.
const (
	lengthKey = "seqLength"
	rateKey   = "frameRate"
	widthKey  = "imWidth"
	heightKey = "imHeight"
)

// The range of frame rates, from a time lapse to a high-speed camera.
const minFrameRate, maxFrameRate = 1e-3, 1e6

// info is what is known of a sequence before its boxes are read. What is unknown is zero.
type info struct {
	// present is set if there is a seqinfo.ini.
	present bool
	length  int
	video   tracker.Video

	// These are set by describeSequence.
	fsys     fs.FS
	sequence Sequence
	options  Options
}

// infoLine matches a key in any letter case and spacing, and its value.
var infoLine = regexp.MustCompile(`(?i)^["']?(seq[ _]?length|frame[ _]?rate|im[ _]?width|im[ _]?height)["']?(?:\s*[=:,;]|\s|$)(.*)$`)

var inlineComment = regexp.MustCompile(`\s[;#].*`)

func readInfo(fsys fs.FS, sequence Sequence, log *input.Log) (info, error) {
	if !sequence.Info.Exists() {
		return info{}, nil
	}
	data, err := sequence.Info.readSmall(fsys)
	if err != nil {
		return info{}, err
	}
	return parseInfo(sequence.Info.label(), data, log)
}

func parseInfo(file string, data []byte, log *input.Log) (info, error) {
	result := info{present: true}
	values, lines := map[string]float64{}, map[string]int{}
	for i, line := range strings.Split(textfile.Decode(data), "\n") {
		line = strings.ReplaceAll(strings.ReplaceAll(line, "\u00a0", " "), "\u200b", "")
		match := infoLine.FindStringSubmatch(text.Unquote(strings.Trim(line, ",;\t ")))
		if match == nil || strings.HasPrefix(strings.TrimSpace(line), ";") {
			continue
		}
		key, written := standardKey(match[1]), text.Unquote(strings.Trim(inlineComment.ReplaceAllString(match[2], ""), ",;\t ="))
		value, err := parseInfoValue(key, written)
		if earlier, seen := values[key]; err == nil && seen && earlier != value {
			err = fmt.Errorf("but line %d says %s; remove one of them", lines[key], input.Show(earlier))
		}
		if err == nil {
			values[key], lines[key] = value, i+1
		} else if err = log.Tolerate(input.Errorf(file, input.Line(i+1), "%s is %.40q, %v", key, written, err)); err != nil {
			return info{}, err
		}
	}
	result.length = int(values[lengthKey])
	result.video.FrameRate = values[rateKey]
	if values[widthKey] > 0 && values[heightKey] > 0 {
		result.video.Width, result.video.Height = values[widthKey], values[heightKey]
	}
	return result, nil
}

func standardKey(key string) string {
	key = strings.ReplaceAll(strings.ReplaceAll(key, " ", ""), "_", "")
	for _, standard := range []string{lengthKey, rateKey, widthKey, heightKey} {
		if strings.EqualFold(key, standard) {
			return standard
		}
	}
	return ""
}

// parseInfoValue returns 0 for a value that is left open.
func parseInfoValue(key, written string) (float64, error) {
	if written == "" {
		return 0, nil
	}
	value, ok := text.ParseNumber([]byte(strings.Replace(written, ",", ".", 1)))
	if frames, seconds, isRatio := strings.Cut(written, "/"); isRatio && key == rateKey { // as ffprobe prints it
		numerator, _ := text.ParseNumber([]byte(frames))
		denominator, _ := text.ParseNumber([]byte(seconds))
		value, ok = numerator/denominator, numerator > 0 && denominator > 0
	}
	switch {
	case key != rateKey && text.Grouped.MatchString(written):
		return 0, errors.New("which may have a thousands separator; write digits only")
	case !ok || value < 0:
		return 0, errors.New("which is not a positive number; correct it, or remove the line to have it inferred")
	case key == rateKey && value != 0 && (value < minFrameRate || value > maxFrameRate):
		return 0, fmt.Errorf("which is outside the range of %s to %s frames a second", input.Show(minFrameRate), input.Show(maxFrameRate))
	case key == lengthKey && value > input.MaxFrames:
		return 0, fmt.Errorf("which is past the limit of %d frames", input.MaxFrames)
	case value > input.MaxCoordinate:
		return 0, fmt.Errorf("which is past the limit of %s pixels", input.Show(input.MaxCoordinate))
	case key != rateKey && !validate.IsWhole(value):
		return 0, errors.New("which is not a whole number")
	}
	return value, nil
}

// noteInferred tells which values were missing, given as pairs of a key and what stands in for it.
func (i info) noteInferred(log *input.Log, standIns [][2]string) {
	known := map[string]bool{lengthKey: i.length > 0, rateKey: i.video.FrameRate > 0, widthKey: i.video.Width > 0}
	var parts []string
	for _, pair := range standIns {
		if !known[pair[0]] {
			parts = append(parts, pair[0]+" "+pair[1])
		}
	}
	switch {
	case len(parts) == 0:
	case i.present:
		log.Notef("seqinfo.ini lacks values: %s", strings.Join(parts, "; "))
	default:
		log.Notef("no seqinfo.ini: %s", strings.Join(parts, "; "))
	}
}
