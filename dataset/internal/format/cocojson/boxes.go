// Package cocojson reads COCO's annotations of videos, as TAO and MMTracking write them, and COCO's lists of results.
package cocojson

import (
	"errors"
	"fmt"

	"github.com/rfstrack/rfstrack/dataset/internal/annotation"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/jsonstream"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
)

// boxes is the annotations or results of a file. A box's Frame is the position of its image_id among images, until the images are known.
type boxes struct {
	list        annotation.List
	images, ids annotation.Keys
	// names has each image_id as it is written.
	names     []string
	hasScores bool
}

func (s *boxes) image(id jsonstream.Value, name string) (int32, error) {
	key, err := annotation.Key(id, name)
	if err != nil {
		return 0, err
	}
	if len(key) == 0 {
		return 0, fmt.Errorf("%s is missing", name)
	}
	position, err := s.images.Add(key)
	if int(position) == len(s.names) {
		s.names = append(s.names, string(key))
	}
	if len(s.names) > input.MaxFrames {
		return 0, fmt.Errorf("the file has more than the limit of %d images; split it", input.MaxFrames)
	}
	return position, err
}

func (s *boxes) add(record jsonstream.Value) error {
	if record.Has("bboxes", "segmentations") && !record.Has("image_id") {
		return errors.New("this is YouTube-VIS's form, with one annotation for a whole track, which is not read; write one annotation with an image_id, a track_id and a bbox for each frame")
	}
	b, err := annotation.NewBox(record)
	if err != nil {
		return err
	}
	if b.Frame, err = s.image(record.Get("image_id"), "image_id"); err != nil {
		return err
	}
	if err := readBox(record.Get("bbox"), &b); err != nil {
		return err
	}
	b.Class = table.NoClass
	if category := record.Get("category_id"); !category.IsAbsent() {
		if b.Class, err = classOf(category); err != nil {
			return err
		}
	}
	track := record.Get("track_id", "instance_id", "tracker_id")
	if track.IsAbsent() {
		track = record.Get("attributes").Get("track_id") // as CVAT writes it
	}
	id, err := annotation.Key(track, "track_id")
	if err == nil {
		b.ID, err = s.ids.ID(id)
	}
	if err != nil {
		return err
	}
	b.Crowd, b.Ignore = annotation.IsTrue(record.Get("iscrowd")), annotation.IsTrue(record.Get("ignore"))
	s.hasScores = s.hasScores || b.HasScore && b.Score != 1
	return s.list.Add(b)
}

func readBox(bbox jsonstream.Value, b *annotation.Box) (err error) {
	sides := [...]*float64{&b.Left, &b.Top, &b.Width, &b.Height}
	if bbox.Kind() != jsonstream.Array || bbox.Len() != len(sides) {
		return errors.New("expected a bbox of four numbers, [left, top, width, height]; masks and polygons are not read")
	}
	i := 0
	for _, side := range bbox.All() {
		if *sides[i], err = annotation.Number(side, "a value of bbox"); err != nil {
			return err
		}
		i++
	}
	return nil
}

func classOf(id jsonstream.Value) (int32, error) {
	value, err := annotation.Number(id, "the category's id")
	if err == nil && (!validate.IsWhole(value) || value < table.NoClass || value >= table.LargestClass) {
		err = fmt.Errorf("the category's id is %s; expected a whole number below the limit of %d", id, table.LargestClass)
	}
	return int32(value), err
}
