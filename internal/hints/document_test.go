package hints

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/rfstrack/rfstrack/tracker"
)

func TestEditsKeepTheUsersRowsAndUndoWhole(t *testing.T) {
	const typed = "My notes\nsequence,detection,other_detection,same,why\na,1,2,yes,\"red\nhat\"\n\n# checked\na,3,4,no,"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(typed, ",", "\t"))
	for form, original := range map[string]string{
		"typed": typed, "Windows": "\ufeff" + strings.ReplaceAll(strings.ReplaceAll(typed, ",", ";"), "\n", "\r\n"), "bars": strings.ReplaceAll(typed, ",", "|"), "UTF-16": utf16,
	} {
		data := []byte(original)
		step := func(want string, change func(*Document) []byte) {
			t.Helper()
			d, err := Parse("h.csv", data)
			if err != nil {
				t.Fatalf("%s: %v", form, err)
			}
			data = change(d)
			if got, _, err := describe(string(data), "a"); got != want || err != nil {
				t.Fatalf("%s: got %q, %v, want %q, from\n%s", form, got, err, want, data)
			}
		}
		undo := func(d *Document) []byte { return d.Undo(d.LastEdit()) }
		const first = "a: 1=2 1; a: 3!=4 1; a: 5 is =a|b 1; a: 6 is false 0 1"
		step(first, func(d *Document) []byte {
			return d.Add("a", []tracker.Hint{{Kind: tracker.Named, Detection: 5, Name: "=a|b"}, {Kind: tracker.NoObject, Detection: 6}}, nil)
		})
		step("a: 1!=2 1; a: 3!=4 1", func(d *Document) []byte { // line 9 has one of the first edit's two rows
			return d.Add("a", []tracker.Hint{{Kind: tracker.Different, Detection: 1, Other: 2}}, []int{3, 9})
		})
		step(first, undo)
		step("a: 1=2 1; a: 3!=4 1", undo)
		step("a: 1=2 1; a: 3!=4 1", undo)
		if form != "UTF-16" && !strings.HasPrefix(string(data), original) {
			t.Errorf("%s: the user's text has become %q", form, data)
		}
	}
}

func TestTextThatAnEditWouldDamageIsRefused(t *testing.T) {
	if _, err := Parse("h.csv", []byte("detection,name,why\n1,Ann,gr\xfcn\n")); err == nil || !strings.Contains(err.Error(), "UTF-8") {
		t.Errorf("got %v", err)
	}
}
