//go:build unix

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/internal/synth"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	fileComment = regexp.MustCompile(`^(?:#|//) (\w+\.\w+)\n`)
)

// manualPages returns the text of every page, by its path in the checkout.
func manualPages(t *testing.T) map[string]string {
	root := testenv.Root(t)
	pages := map[string]string{"README.md": readFile(t, root, "README.md")}
	for name, text := range readTree(t, filepath.Join(root, "docs")) {
		if strings.HasSuffix(name, ".md") {
			pages["docs/"+name] = text
		}
	}
	return pages
}

func TestManualLinks(t *testing.T) {
	t.Parallel()
	link := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`)
	heading := regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	// A path of the checkout, in a command or in prose.
	path := regexp.MustCompile("[ `\n](?:\\./)?((?:cmd|deploy|studies|python|internal/dev|\\.ci)/[\\w./-]*\\w)")

	root, pages := testenv.Root(t), manualPages(t)
	for name, text := range pages {
		for _, match := range path.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(root, match[1])); err != nil {
				t.Errorf("%s names %s, which does not exist", name, match[1])
			}
		}
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			target := name
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(name), match[1])
			}
			_, err := os.Stat(filepath.Join(root, target))
			headings := heading.FindAllStringSubmatch(fencedBlock.ReplaceAllString(pages[target], ""), -1)
			if err != nil || match[2] != "" && !slices.ContainsFunc(headings, func(h []string) bool {
				return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == match[2]
			}) {
				t.Errorf("%s has the broken link %s", name, match[0][1:])
			}
		}
	}
}

// TestManualExamples runs each page's shell examples, in order, in a folder that has the files they speak of. They must
// succeed without a warning. A block whose first line is a file's name in a comment is saved as that file.
// python/tests/test_manual.py runs the examples in Python.
func TestManualExamples(t *testing.T) {
	t.Parallel()
	inputs := manualInputs(t)
	for name, text := range manualPages(t) {
		if name == "docs/accuracy.md" || name == "docs/speed.md" {
			continue // their commands are measurements on real datasets
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, bin := t.TempDir(), t.TempDir()
			hasPool := strings.Contains(text, "\nrfstrack server ")
			program := testenv.SlimProgram(t)
			if hasPool || strings.Contains(text, needsFullBuild) {
				program = testenv.Program(t)
			}
			for _, err := range []error{os.CopyFS(dir, os.DirFS(inputs)), os.Symlink(program, filepath.Join(bin, "rfstrack")), os.Symlink(program, filepath.Join(dir, "rfstrack"))} {
				if err != nil {
					t.Fatal(err)
				}
			}
			env := []string{"PATH=" + bin + ":" + os.Getenv("PATH"), "TEMPORAL_ADDRESS=" + testenv.FreeAddress(t)}
			if hasPool {
				env = slices.Concat(env, testenv.StartTemporal(t).Env(), []string{"HOME=" + dir})
				testenv.Start(t, env, program, "worker", "--store", filepath.Join(dir, "pool"))
			}

			script := `cd "$0"` + "\n"
			for _, block := range fencedBlock.FindAllStringSubmatch(text, -1) {
				if file := fileComment.FindStringSubmatch(block[2]); file != nil {
					writeFile(t, filepath.Join(dir, file[1]), block[2])
				} else if block[1] == "sh" {
					script += runnable(block[2])
				}
			}
			shell := wantExit(t, testenv.Start(t, env, "bash", "-euxo", "pipefail", "-c", script, dir), 0)
			if strings.Contains(shell.Stderr(), "warning:") {
				t.Error("an example gives a warning")
			}
		})
	}
}

const needsFullBuild = "# needs the full build"

// runnable returns a block without the lines that a comment "# needs …" marks. On a line of its own, the comment marks the
// rest of the block. Marked commands of rfstrack stay, with --help, so that their flags are still parsed.
func runnable(block string) (script string) {
	restIsMarked := false
	for line := range strings.Lines(strings.ReplaceAll(block, "\\\n", "")) {
		command, _, marked := strings.Cut(strings.Replace(line, needsFullBuild, "", 1), "# needs ")
		restIsMarked = restIsMarked || marked && command == ""
		if !marked && !restIsMarked {
			script += line
		} else if arguments, ok := strings.CutPrefix(command, "rfstrack "); ok {
			name, rest, _ := strings.Cut(strings.TrimSpace(arguments), " ")
			script += fmt.Sprintf("rfstrack %s --help >/dev/null %s\n", name, rest)
		}
	}
	return script
}

// TestManualFlags checks the flags that the pages name in their prose, alone or after a command.
func TestManualFlags(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	help := map[string]string{"": u.run("--help").Stdout()}
	for _, command := range regexp.MustCompile(`(?m)^  ([a-z]+)  `).FindAllStringSubmatch(help[""], -1) {
		help[command[1]] = u.run(command[1], "--help").Stdout()
		help[""] += help[command[1]]
	}
	span, flag := regexp.MustCompile("`(?:rfstrack )?(?:([a-z]+) )?([^`]*)`"), regexp.MustCompile(`--[a-z-]+`)
	for name, text := range manualPages(t) {
		for _, match := range span.FindAllStringSubmatch(fencedBlock.ReplaceAllString(text, ""), -1) {
			command, arguments := match[1], match[2]
			if help[command] == "" || command == "" && !strings.HasPrefix(arguments, "--") {
				continue // another program's command, or no command
			}
			for _, used := range flag.FindAllString(arguments, -1) {
				if !strings.Contains(help[command], used+" ") {
					t.Errorf("%s has the unknown flag %s in %s", name, used, match[0])
				}
			}
		}
	}
}

// manualInputs returns a folder with a synthetic dataset, and one of its sequences in every form that an example reads.
func manualInputs(t *testing.T) string {
	const frames, width, height = 100, 1280.0, 720.0
	dir := t.TempDir()
	dataset := filepath.Join(dir, "DATA", "MOT17", "train")
	check(synth.Write(dataset, synth.Config{Seed: 1, Frames: frames, Embedding: -1}))(t)

	const header = "frame,left,top,width,height,score"
	files := map[string]string{
		"street.csv": header + "\n", "camera1/clip1.csv": header + "\n", "camera1/clip2.csv": header + "\n", "cars.csv": header + ",plate\n",
		"cells.csv": "frame,x,y,score\n", "cells-truth.csv": "frame,id,x,y\n",
		"detrac.xml": `<sequence><frame num="1"><target_list><target id="1"><box left="10" top="20" width="30" height="40"/></target></target_list></frame></sequence>`,
		"labelstudio.json": `[{"annotations": [{"result": [{"type": "videorectangle",
			"value": {"framesCount": 3, "sequence": [{"frame": 1, "enabled": true, "x": 10, "y": 20, "width": 5, "height": 9}]}}]}]}]`,
	}
	eachRow := func(name string, use func(frame, id int, x, y, w, h, score float64)) {
		for line := range strings.Lines(readFile(t, dataset, "plaza", name)) {
			var frame, id int
			var x, y, w, h, score float64
			check(fmt.Sscanf(line, "%d,%d,%g,%g,%g,%g,%g", &frame, &id, &x, &y, &w, &h, &score))(t)
			use(frame, id, x, y, w, h, score)
		}
	}
	eachRow("det/det.txt", func(frame, _ int, x, y, w, h, score float64) {
		box := fmt.Sprintf("%g,%g,%g,%g,%g", x, y, w, h, score)
		files["street.csv"] += fmt.Sprintf("%d,%s\n", frame, box)
		files[fmt.Sprintf("camera1/clip%d.csv", (frame-1)/(frames/2)+1)] += fmt.Sprintf("%d,%s\n", (frame-1)%(frames/2)+1, box)
		files["cells.csv"] += fmt.Sprintf("%d,%g,%g,%g\n", frame, x+w/2, y+h/2, score)
		label := fmt.Sprintf("%f %f %f %f %g\n", (x+w/2)/width, (y+h/2)/height, w/width, h/height, score)
		files[fmt.Sprintf("runs/detect/predict/labels/street_%d.txt", frame)] += "0 " + label
		files[fmt.Sprintf("yolo/0000_%d.txt", frame)] += "2 " + label
	})
	eachRow("gt/gt.txt", func(frame, id int, x, y, w, h, _ float64) {
		files["cars.csv"] += fmt.Sprintf("%d,%g,%g,%g,%g,0.9,AB%d\n", frame, x, y, w, h, id)
		files["cells-truth.csv"] += fmt.Sprintf("%d,%d,%g,%g\n", frame, id, x+w/2, y+h/2)
		const scaleX, scaleY = 1242 / width, 375 / height
		files["kitti/label_02/0000.txt"] += fmt.Sprintf("%d %d Car 0 0 0 %f %f %f %f\n", frame-1, id, x*scaleX, y*scaleY, (x+w)*scaleX, (y+h)*scaleY)
	})
	for name, content := range files {
		writeFile(t, filepath.Join(dir, name), content)
	}
	testenv.FFmpeg(t, "-f", "lavfi", "-i", "color=size=320x180:rate=25", "-frames:v", fmt.Sprint(frames), filepath.Join(dir, "street.mp4"))
	if _, err := exec.LookPath("python3"); err != nil {
		testenv.Missing(t, "python3 is not installed")
	}
	// This lets `go run` find the checkout's packages.
	wantExit(t, testenv.Start(t, nil, "go", "-C", dir, "work", "init", testenv.Root(t)), 0)
	return dir
}
