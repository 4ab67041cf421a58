package input

import (
	"path"
	"strings"
)

// IsSystemFile reports whether a name is hidden, or one that an operating system or editor leaves behind.
func IsSystemFile(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || name == "__MACOSX" || name == "__pycache__" ||
		strings.EqualFold(name, "Thumbs.db") || strings.EqualFold(name, "desktop.ini") || name == "lost+found"
}

// WithoutDetector removes the suffix by which MOT17 tells three copies of each video apart.
func WithoutDetector(name string) string {
	for _, suffix := range []string{"-DPM", "-FRCNN", "-SDP"} {
		if base, ok := strings.CutSuffix(name, suffix); ok {
			return base
		}
	}
	return name
}

// Gzip is the ending that gzip adds to a name.
const Gzip = ".gz"

// WithoutGzip returns the name that a file had before it was compressed.
func WithoutGzip(name string) string {
	if strings.EqualFold(path.Ext(name), Gzip) {
		return name[:len(name)-len(Gzip)]
	}
	return name
}

// Extension returns a name's extension in lower case, with its dot. That of "a.csv.gz" is ".csv".
func Extension(name string) string { return strings.ToLower(path.Ext(WithoutGzip(name))) }
