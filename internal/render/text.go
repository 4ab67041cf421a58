package render

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/opentype"
	"golang.org/x/text/unicode/norm"
)

// lettering turns users' names into text that a font can draw.
type lettering struct {
	font *opentype.Font
	warn func(string, ...any)
	// warned is set once a name could not be drawn.
	warned bool
}

// newLettering takes a file with a font, or "" for the built-in one.
func newLettering(path string, warn func(string, ...any)) (l *lettering, err error) {
	l, data := &lettering{warn: warn}, gomedium.TTF
	if path != "" {
		if data, err = os.ReadFile(path); err != nil {
			return nil, fmt.Errorf("--font: %w", err)
		}
	}
	fonts, err := opentype.ParseCollection(data)
	if err == nil {
		l.font, err = fonts.Font(0)
	}
	if err != nil {
		return nil, fmt.Errorf("--font: %s is no TrueType or OpenType font: %w", path, err)
	}
	return l, nil
}

// text returns a name as one short line, or the number if the name is empty or the font lacks one of its letters.
func (l *lettering) text(name string, number int) string {
	const longest = 32
	letters := []rune(strings.Join(strings.Fields(norm.NFC.String(name)), " "))
	if len(letters) > longest {
		letters = append(letters[:longest-3], []rune("...")...)
	}
	for _, letter := range letters {
		if glyph, _ := l.font.GlyphIndex(nil, letter); glyph == 0 {
			if !l.warned {
				l.warn("the font lacks letters of %.40q, so such names are shown as numbers; give one that has them with --font", name)
			}
			l.warned, letters = true, nil
			break
		}
	}
	if len(letters) == 0 {
		return fmt.Sprint(number)
	}
	return string(letters)
}
