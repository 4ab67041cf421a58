package job

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/storage"
)

func TestASpecHasTheLowestFormatThatHoldsItsOptions(t *testing.T) {
	for work, format := range map[*Work]int{
		{Reading: dataset.Options{FrameRate: 25}}:                     1,
		{Reading: dataset.Options{FrameStride: 3}}:                    2,
		{Reading: dataset.Options{FrameCount: 60}}:                    2,
		{Reading: dataset.Options{Shape: "point"}}:                    2,
		{Reading: dataset.Options{MatchDistance: 0.5}}:                2,
		{Reading: dataset.Options{Join: true}}:                        2,
		{Regions: &count.File{Version: 1}}:                            2,
		{Hints: &Hints{ID: "x"}}:                                      2,
		{Variants: []Variant{{Settings: []byte(`{"offline":true}`)}}}: 1,
		{Variants: []Variant{{Settings: []byte(`{"objects":5}`)}}}:    2,
		{Variants: []Variant{{Settings: []byte(`{"delay":0.5}`)}}}:    2,
	} {
		for _, write := range []func(Folder, context.Context, *Spec) error{Folder.CreateSpec, Folder.WriteSpec} {
			f := newFolder(t)
			writeErr := write(f, t.Context(), &Spec{Work: *work})
			data, _ := storage.ReadFile(t.Context(), f, specKey)
			spec, err := f.ReadSpec(t.Context())
			if err := errors.Join(writeErr, err); err != nil || !strings.HasPrefix(string(data), fmt.Sprintf(`{"format":%d,`, format)) || !reflect.DeepEqual(spec.Work, *work) {
				t.Errorf("%s: %v", data, err)
			}
		}
	}
}

func TestASpecHasNoSettingThatEarlierWorkersRefuseUnlessItIsSet(t *testing.T) {
	spec := (&Spec{Work: Work{Variants: []Variant{{Settings: []byte(`{"a":2.4112654320987655e-7,"delay":0,"objects":0,"z":10000000}`)}}}}).versioned()
	if got := string(spec.Variants[0].Settings); spec.Format != 1 || got != `{"a":2.4112654320987655e-7,"z":10000000}` {
		t.Errorf("format %d with the settings %s", spec.Format, got)
	}
}
