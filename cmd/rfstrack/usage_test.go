package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/embedded"
	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

// command runs a command line in this process, and insists on its exit status.
func command(t testing.TB, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, log strings.Builder
	if got := execute(t.Context(), args, &out, &log); got != status {
		t.Fatalf("%q: exit status %d, want %d\n%s%s", args, got, status, &out, &log)
	}
	return out.String(), log.String()
}

func TestWrongUsageGetsAHelpfulLine(t *testing.T) {
	testenv.Setenv(t, "TEMPORAL_ADDRESS="+testenv.FreeAddress(t))
	const wide = "=1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17"
	for line, want := range map[string]string{
		"trak data --out o":                    "did you mean 'rfstrack track'?",
		"stauts":                               "did you mean 'rfstrack status'?",
		"version":                              "did you mean 'rfstrack --version'?",
		"help sumbit":                          "did you mean 'rfstrack submit'?",
		"completion bsh":                       "did you mean 'rfstrack completion bash'?",
		"xylophone":                            `unknown command "xylophone"`,
		"track data --ouy o":                   "did you mean --out?",
		"track data --out o -filter lmb":       "did you mean --filter?",
		"track data":                           "--out DIR",
		"track --out o":                        "missing DATASET",
		"track data more --out o":              `unexpected argument "more"`,
		"track data --out o --jobs -1":         "--jobs",
		"track data --out o --sweep filter=a":  "unknown flag: --sweep",
		"config --set hypothesis=5":            `did you mean "hypotheses"?`,
		"config --set hypotheses":              "KEY=VALUE",
		"config --filter kalman":               "glmb",
		"config --filter lmb --set filter=foo": "disagree",
		"config --config absent.yaml":          "absent.yaml",
		"status j":                             "RFSTRACK_STORE",
		"submit data --sweep hypotheses":       "KEY=V1,V2",

		"submit data --filter lmb --sweep filter=glmb,lmb":                        "cannot also be set",
		"submit data --sweep filter=glmb --sweep filter=lmb":                      "swept twice",
		"submit data --sweep hypotheses" + wide + " --sweep recall.frames" + wide: "289 variants",
	} {
		stdout, stderr := command(t, exitUsage, strings.Fields(line)...)
		if first, _, _ := strings.Cut(stderr, "\n"); stdout != "" || !strings.Contains(first, want) {
			t.Errorf("%s: want %q in the first line of:\n%s", line, want, stderr)
		}
	}
}

// The examples of the help pages must at least be command lines that parse.
func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	for _, cmd := range newRootCommand().Commands() {
		if !strings.Contains(cmd.Example, "rfstrack "+cmd.Name()) {
			t.Errorf("%s has no example of itself", cmd.Name())
		}
		for line := range strings.Lines(cmd.Example) {
			line, _, _ = strings.Cut(line, " >")
			words := strings.Fields(line)
			if len(words) == 0 || words[0] != "rfstrack" {
				continue
			}
			found, rest, err := newRootCommand().Find(words[1:])
			if err == nil {
				err = found.ParseFlags(rest)
			}
			if err == nil {
				err = found.ValidateArgs(found.Flags().Args())
			}
			if err != nil {
				t.Errorf("%s: %v", line, err)
			}
		}
	}
}

func TestSlimHelpAdvisesOnlyWhatItCanDo(t *testing.T) {
	if embedded.Available {
		t.Skip("needs the tag slim")
	}
	testenv.Setenv(t, "TEMPORAL_ADDRESS="+testenv.FreeAddress(t))
	t.Chdir(t.TempDir())
	pages, _ := command(t, 0, "--help")
	for _, cmd := range newRootCommand().Commands() {
		page, _ := command(t, 0, "help", cmd.Name())
		pages += page
	}
	for _, line := range []string{"run data --out out", "server"} {
		args := strings.Fields(line)
		if _, refusal := command(t, exitFailed, args...); !strings.Contains(refusal, embedded.ErrLeftOut.Error()) {
			t.Errorf("%s: %s", line, refusal)
		}
		if advice := regexp.MustCompile(`rfstrack (help )?` + args[0] + `\b.*`).FindString(pages); advice != "" {
			t.Errorf("the help advises %q", advice)
		}
		if !regexp.MustCompile(`\n  ` + args[0] + ` .*only in the full build`).MatchString(pages) {
			t.Errorf("the list of commands does not mark %s", args[0])
		}
	}
}

func TestCompletion(t *testing.T) {
	for line, want := range map[string]string{
		"tr":                   "track",
		"track data --pre":     "--preset",
		"run data --filter l":  "lmb",
		"config --set hyp":     "hypotheses=",
		"submit data --sweep ": "recall.frames=",
	} {
		if offered, _ := command(t, 0, append([]string{cobra.ShellCompRequestCmd}, strings.Split(line, " ")...)...); !strings.Contains(offered, want) {
			t.Errorf("%q completes to:\n%s", line, offered)
		}
	}
	for _, cmd := range newRootCommand().Commands() {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			_, completes := cmd.GetFlagCompletionFunc(flag.Name)
			kind, _ := pflag.UnquoteUsage(flag)
			if !completes && flag.Annotations == nil && flag.NoOptDefVal == "" && kind != "file" && kind != "path" {
				t.Errorf("the shell would offer files for %s --%s", cmd.Name(), flag.Name)
			}
		})
	}
}

func TestVersionSaysWhatWasBuilt(t *testing.T) {
	if version, _ := command(t, 0, "--version"); !strings.HasPrefix(version, "rfstrack ") || !strings.Contains(version, "(go1.") {
		t.Errorf("got %q", version)
	}
}
