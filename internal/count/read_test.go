package count

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

func TestBadRegionsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                                      "no regions",
		"line: {a: [[0, 0], [9, 9]]}":           `unknown key "line"`,
		"zones:\n  till: [[0, 0], [9, 9]]":      `line 2: zone "till": a zone needs three`,
		"lines: {a: [[5, 5], [5, 5]]}":          `line "a": a line needs two`,
		"lines: {a: [0, 0, 9, 9]}":              `line "a": point 1: expected two numbers`,
		"lines: {a: [[0, 0], [9, .nan]]}":       `line "a": point 2: ".nan" is no coordinate`,
		"zones: {a: [[0,0],[5,5],[9,9]]}":       `zone "a": it has no area`,
		"zones: {a: [[0,0],[9,9],[9,0],[0,9]]}": `zone "a": it crosses itself`,

		"lines: {a: [[0,0],[9,0],[5,0]]}":                            `line "a": it crosses itself`,
		"lines: {a: [[0,0],[9,9]], a: [[0,0],[5,9]]}":                `"a" already defined`,
		"lines: {a: [[0,0],[9,9]]}\nzones: {a: [[0,0],[5,9],[9,0]]}": "a line and a zone have this name",
		door + "\npoint: feet":                                       "use bottom, centre or top",
		door + "\nbin: 0":                                            "no length of time",
		door + "\nversion: 2":                                        "reads version 1",
		door + "\n---\n" + queue:                                     "second document",
		strings.Replace(road, "  - {image: [300", "# ", 1):           "four points or more",
		strings.Replace(road, "[600, 400]", "[500, 600]", 1):         "no three lie on a line",
		strings.NewReplacer("[600, 400]", "[500, 600]", "[2, 10]", "[0, 5]").Replace(road): "no three lie on a line",
		strings.NewReplacer("[2, 5]", "[2, 10]", "[2, 10]", "[2, 5]").Replace(road):        "paired in the right order",
		road + "  - {image: [500, 450], metres: [1.5, 8]}":                                 "do not fit one plane",
	} {
		if _, err := Parse([]byte(text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: want %q in: %v", text, want, err)
		}
	}
}

func TestRegionsMayHaveSparePoints(t *testing.T) {
	file := must(Parse([]byte("lines: {a: [[0,0],[5,0],[5,0],{y: 0, x: 9}]}\nzones: {b: [[0,0],[5,0],[9,0],[9,9],[0,0]]}")))
	if fmt.Sprint(file.Lines["a"]) != "[[0 0] [5 0] [9 0]]" || len(file.Zones["b"]) != 4 {
		t.Errorf("got %+v", file)
	}
}

func TestSequencesWithoutRegions(t *testing.T) {
	file := must(Parse([]byte("sequences: {a: {" + door + "}, z: {" + queue + "}}")))
	if warnings := fmt.Sprint(must(file.Check([]string{"a", "b"}))); !strings.Contains(warnings, `"z" are not used`) || !strings.Contains(warnings, "nothing is counted in b,") {
		t.Errorf("with regions for one of two: %s", warnings)
	}
	if _, err := file.Check([]string{"b", "c"}); !strings.Contains(fmt.Sprint(err), "nothing would be counted") {
		t.Errorf("with regions for none: %v", err)
	}
}

func TestRegionsOfASequence(t *testing.T) {
	file := must(Parse([]byte(door + `
bin: 15m
sequences:
  north-*: {` + queue + `, bin: 60}
  "*-night": {` + queue + `}
  west: {point: top}`)))
	if again := must(Parse(must(json.Marshal(file)))); !reflect.DeepEqual(again, file) {
		t.Errorf("as JSON it reads as %+v, and not %+v", again, file)
	}
	if north, south := must(file.For("north-1")), must(file.For("south")); len(north.List()) != 2 || north.Bin != 60 || len(south.List()) != 1 || south.Bin != 900 {
		t.Errorf("north has %+v, and south %+v", north, south)
	}
	if _, err := file.Check([]string{"north-night"}); !strings.Contains(fmt.Sprint(err), `"queue" twice`) {
		t.Errorf("two patterns with one name: %v", err)
	}
	if warnings := must(file.Check([]string{"north-1", "east-night"})); len(warnings) != 1 || !strings.Contains(warnings[0], `"west" are not used`) {
		t.Errorf("the warnings are %q", warnings)
	}
}
