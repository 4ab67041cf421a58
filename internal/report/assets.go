package report

import (
	"embed"
	"strings"
)

//go:embed page
var pageFiles embed.FS

// The scripts are joined in this order. Those of the player run without a report's data.
var (
	playerScripts = []string{
		"dom.js", "table.js", "plot.js", "health.js", "replay.js", "counts.js", "timeline.js",
		"timing.js", "media.js", "player.js", "paths.js", "lists.js", "viewer.js",
	}
	reportScripts = []string{"data.js", "charts.js", "sweep.js", "events.js", "regions.js", "editor.js", "main.js"}
)

// PlayerScript returns the script that a page's own follows. It defines unpack, for what [Pack] returns, and the Viewer that plays the result.
func PlayerScript() string { return "'use strict';\n" + joined(playerScripts) }

// Style returns the style sheet of the report and its player.
func Style() string { return pageFile("style.css") }

func joined(names []string) string {
	var script strings.Builder
	for _, name := range names {
		script.WriteString(pageFile(name))
	}
	return script.String()
}

// pageFile undoes a Windows checkout's line ends: a browser does so too before it checks the script's hash.
func pageFile(name string) string {
	content, err := pageFiles.ReadFile("page/" + name)
	if err != nil {
		panic(err) // the files are compiled in
	}
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}
