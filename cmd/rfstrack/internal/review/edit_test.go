package review

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const unedited = "1-1 2-2 3-3 4-4"

func TestEachEditChangesTheTracksAndUndoesWhole(t *testing.T) {
	s := open(t, writeFiles(t, sceneFiles(lanes, nil)))
	for _, c := range []struct {
		edit edit
		ids  []int
		want string
	}{
		{edit{Kind: "swap", Frame: 50}, []int{1, 2}, "1-2 2-1 3-3 4-4"},
		{edit{Kind: "split", Frame: 50}, []int{2}, "1-1 2-4 3-3 5-5"},
		{edit{Kind: "join"}, []int{3, 4}, "1-1 2-2 3-3 3-3"},
		{edit{Kind: "name", Name: ` =A,"b" `}, []int{2}, `1-1 2=A,"b"-2=A,"b" 3-3 4-4`},
		{edit{Kind: "remove"}, []int{2}, "1-1 0-0 2-2 3-3"},
		{edit{Kind: "same", Detections: [2]int{2, 279}}, nil, "1-1 2-2 3-3 3-3"},
		{edit{Kind: "unknown", Detections: [2]int{2, 279}}, nil, unedited},
	} {
		s.expect(unedited)
		s.mustEdit(c.edit, c.ids...)
		if !strings.HasSuffix(s.hints(), ",1\n") {
			t.Fatalf("%s is confirmed, and the file has %q", c.edit.Kind, s.hints())
		}
		s.expect(c.want)
		if r := s.undo(); r.Error != "" || strings.Count(s.hints(), "\n") != 1 {
			t.Fatalf("undoing %s: %q, and the file has %q", c.edit.Kind, r.Error, s.hints())
		}
	}
}

func TestTheWrittenTracksAreThoseThatWereShown(t *testing.T) {
	s := open(t, writeFiles(t, sceneFiles(lanes, nil)))
	s.mustEdit(edit{Kind: "swap", Frame: 50}, 1, 2)
	s.mustEdit(edit{Kind: "remove"}, 3)
	shown := s.latest().Tracks
	check(t, s.Finish(t.Context(), func() {}).Err)
	lines := slices.Collect(strings.Lines(readFile(t, s.out, "tracks", "hall.txt")))
	if len(lines) != len(shown) {
		t.Fatalf("%d rows are written, and %d were shown", len(lines), len(shown))
	}
	for i, row := range shown {
		var frame, id int
		var left, top float64
		if _, err := fmt.Sscanf(lines[i], "%d,%d,%f,%f", &frame, &id, &left, &top); err != nil || frame != row.Frame || id != row.ID || int(top-row.Box.Top) != 0 {
			t.Fatalf("%q is written for %+v", lines[i], row)
		}
	}
}

func TestABadEditLeavesTheFile(t *testing.T) {
	s := open(t, writeFiles(t, sceneFiles(lanes, nil)))
	s.mustEdit(edit{Kind: "name", Name: "Ada"}, 1)
	before := s.hints()
	for want, r := range map[string]reply{
		"cannot hold":           s.edit(edit{Kind: "join", Frame: 5}, 1, 2),
		"no part on each side":  s.edit(edit{Kind: "split", Frame: 50}, 3),
		"two tracks":            s.edit(edit{Kind: "swap", Frame: 50}, 1, 1),
		"no track 9":            s.edit(edit{Kind: "remove"}, 9),
		"one line":              s.edit(edit{Kind: "name", Name: "a\nb"}, 2),
		"no kind":               s.edit(edit{Kind: "paint"}, 2),
		"whole number":          s.edit(edit{Kind: "same", Detections: [2]int{-1, 2}}),
		"not been tracked":      s.edit(edit{Kind: "remove", Sequence: 1}, 1),
		"tracks have just":      s.ask("edit", edit{Kind: "remove", Picks: []pick{{ID: 1}}, Revision: 1}),
		"csv has just changed;": s.ask("undo", map[string]int{"edit": 2}),
		"changed; try again":    s.ask("undo", map[string]int{"edit": 0}),
	} {
		if !strings.Contains(r.Error, want) || s.hints() != before {
			t.Errorf("got %q, want %q, and the file has\n%s", r.Error, want, s.hints())
		}
	}
}

func TestAContradictionIsRefusedUntilTheEarlierHintGivesWay(t *testing.T) {
	s := open(t, writeFiles(t, sceneFiles(lanes, nil)))
	const typed = "detection,other_detection,same,why\n2,279,no,another hat\n"
	s.typeHints(typed)
	join := edit{Kind: "join", Frame: 10}
	for _, e := range []edit{{Kind: "same", Detections: [2]int{279, 2}}, join} {
		found := s.edit(e, 3, 4).Conflict
		if want := []earlier{{2, "track 3 in frame 1 and track 4 in frame 100 are different objects"}}; found == nil ||
			!slices.Equal(found.Earlier, want) || found.Optional != (e.Kind == "join") || s.hints() != typed {
			t.Fatalf("%s: got %+v, and the file has\n%s", e.Kind, found, s.hints())
		}
		join.Replace, join.Sum = []int{2}, found.Sum
	}
	s.mustEdit(join, 3, 4)
	s.expect("1-1 2-2 3-3 3-3")
	if s.undo(); !strings.HasPrefix(s.hints(), typed) {
		t.Errorf("after the undo the file has\n%s", s.hints())
	}
}

func TestRowsTypedMeanwhileAreKeptAndObeyed(t *testing.T) {
	s := open(t, writeFiles(t, sceneFiles(lanes, nil)))
	s.mustEdit(edit{Kind: "name", Name: "Ada"}, 1)
	saved := s.hints()
	for _, row := range []string{"hall,2,279,perhaps\n", "hall,0,1,yes\n"} {
		s.typeHints(saved + row)
		st := s.solved()
		r := s.edit(edit{Kind: "name", Name: "Bob"}, 2)
		if len(st.Problems) != 1 || !strings.Contains(st.Problems[0], "line 3") || r.Error == "" && r.Conflict == nil || s.hints() != saved+row {
			t.Fatalf("the page says %q and %q, and the file has\n%s", st.Problems, r.Error, s.hints())
		}
	}
	s.typeHints(saved + "hall,2,279,yes")
	s.mustEdit(edit{Kind: "name", Name: "Bob"}, 2)
	s.expect("1Ada-1Ada 2Bob-2Bob 3-3 3-3")
	s.undo()
	s.undo()
	s.expect("1-1 2-2 3-3 3-3")
	if problems := s.solved().Problems; len(problems) > 0 {
		t.Errorf("the page still says %q", problems)
	}
}

func TestAnAnswerThatIsNotOnDiskIsNotConfirmed(t *testing.T) {
	s := open(t, writeFiles(t, sceneFiles(lanes, nil)))
	s.solved()
	check(t, os.RemoveAll(s.out))
	if r := s.edit(edit{Kind: "join"}, 3, 4); r.Error == "" || s.solved().LastEdit != 0 {
		t.Errorf("got %+v", r)
	}
}

func TestOnlyOneReviewHasAFile(t *testing.T) {
	name := filepath.Join(t.TempDir(), DefaultHints)
	first, err := OpenFile(name)
	check(t, err)
	if _, err := OpenFile(name); err == nil || !strings.Contains(err.Error(), "another review") {
		t.Errorf("got %v", err)
	}
	first.Close()
	second, err := OpenFile(name)
	check(t, err)
	second.Close()
}
