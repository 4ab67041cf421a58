// Package buildinfo says which build of the program is running.
package buildinfo

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// version is set by the release script, with -ldflags -X.
var version string

// Version is the release, or the module version that the Go tool recorded, or "devel".
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// Describe adds the compiler, the platform and the build tags to Version.
// It leaves out the Identity, whose hash would make --version slower than a small job.
func Describe() string {
	details := []string{runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "-tags" {
				details = append(details, setting.Value)
			}
		}
	}
	return fmt.Sprintf("%s (%s)", Version(), strings.Join(details, ", "))
}
