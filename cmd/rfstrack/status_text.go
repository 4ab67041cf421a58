package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/progress"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/plural"
)

const (
	// statusRows is the number of tasks that the text of a status lists without --all.
	statusRows = 10
	// alignedRows is how many rows of a long list are held to align their columns.
	alignedRows = 10_000
)

func (f *watchFlags) print(cmd *cobra.Command, watcher *control.Watcher, status *control.Status) error {
	isLarge := status.Total > job.MaxShardTasks || status.Total == 0
	if isLarge && !f.asJSON && !f.all {
		return printLargeStatus(cmd, watcher, status)
	}
	listing, err := watcher.List(cmd.Context(), status)
	if err != nil {
		return err
	}
	if f.asJSON {
		return cmp.Or(listing.WriteJSON(cmd.OutOrStdout()), listing.Close())
	}
	return cmp.Or(f.printListing(cmd, listing, watcher.Job.Spec), listing.Close())
}

func (f *watchFlags) printListing(cmd *cobra.Command, listing *control.Listing, spec *job.Spec) error {
	out := cmd.OutOrStdout()
	printHeadline(out, listing.Status, spec)
	var tasks []control.TaskStatus
	for task := range listing.All() {
		if tasks = append(tasks, task); len(tasks) == alignedRows {
			if err := printTasks(out, tasks, 0); err != nil {
				return err
			}
			tasks = tasks[:0]
		}
	}
	left := 0
	if !f.all {
		slices.SortStableFunc(tasks, func(a, b control.TaskStatus) int { return a.Urgency() - b.Urgency() })
		left = max(0, len(tasks)-statusRows)
	}
	if err := printTasks(out, tasks[:len(tasks)-left], left); err != nil || listing.Tasks[job.Done] == 0 {
		return err
	}
	fmt.Fprintln(out)
	write := listing.Scores.WriteBrief
	if f.all {
		write = listing.Scores.WriteTable
	}
	return cmp.Or(write(out), listing.Scores.WriteRemarks(cmd.ErrOrStderr()))
}

// printLargeStatus does without the records of the job's tasks.
func printLargeStatus(cmd *cobra.Command, watcher *control.Watcher, status *control.Status) error {
	out := cmd.OutOrStdout()
	printHeadline(out, status, watcher.Job.Spec)
	if status.Plan == nil {
		return nil
	}
	tasks, err := watcher.Notable(cmd.Context(), status, statusRows)
	if err == nil {
		err = printTasks(out, tasks, status.Total-len(tasks))
	}
	if err != nil || status.Sum.Done == 0 {
		return err
	}
	if status.Sum.Warned > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: there are warnings on %s, which --all shows\n", plural.Count(status.Sum.Warned, taskNoun(len(status.Plan.Variants))))
	}
	fmt.Fprintln(out)
	return status.Sum.Scores(status.Plan).WriteBrief(out)
}

func printHeadline(out io.Writer, status *control.Status, spec *job.Spec) {
	fmt.Fprintf(out, "Job %s on %s: %s; %s\n", status.Job, status.Dataset, status.State, describeProgress(status, spec))
	if status.NoWorker {
		fmt.Fprintln(out, "Waiting, because", noWorkerAdvice(status))
	}
	if status.Error != "" {
		fmt.Fprintln(out, "Error:", progress.OneLine(status.Error))
	}
	if status.Warning != "" {
		fmt.Fprintln(out, "Warning:", progress.OneLine(status.Warning))
	}
}

func noWorkerAdvice(status *control.Status) string {
	if status.Bound {
		return fmt.Sprintf("no worker is polling for the job's build, %s: start one, or move the job to another build with `rfstrack retry %s`", status.Build, status.Job)
	}
	return "no worker is polling: start one with `rfstrack worker`"
}

// describeProgress reads "3 of 70 sequences done, 2 running; 0.5 a second, about 2m10s left".
func describeProgress(status *control.Status, spec *job.Spec) string {
	if status.Total == 0 {
		return "its sequences have not been listed"
	}
	text := describeTasks(status.Tasks[job.Done], status.Tasks[job.Failed], status.Total, taskNoun(len(spec.Variants)))
	if running := status.Tasks[job.Running]; running > 0 {
		text += fmt.Sprintf(", %d running", running)
	}
	if status.SecondsLeft > 0 && !status.NoWorker {
		text += fmt.Sprintf("; %s, about %s left", describeRate(status.Rate), time.Duration(status.SecondsLeft)*time.Second)
	}
	return text
}

func describeRate(perSecond float64) string {
	switch {
	case perSecond >= 1:
		return fmt.Sprintf("%.1f a second", perSecond)
	case perSecond*60 >= 1:
		return fmt.Sprintf("%.1f a minute", perSecond*60)
	}
	return fmt.Sprintf("%.1f an hour", perSecond*3600)
}

// printTasks prints a table, and says how many tasks it leaves out.
func printTasks(w io.Writer, tasks []control.TaskStatus, left int) error {
	if len(tasks) == 0 {
		return nil
	}
	rows := [][]any{{"sequence", "state", "attempts", "worker", "frames", "error"}}
	for _, task := range tasks {
		frames := "-"
		if task.Frames > 0 {
			frames = fmt.Sprintf("%d/%d", task.FramesDone, task.Frames)
		}
		rows = append(rows, []any{taskName(task.Variant, task.Name), task.State, task.Attempts, cmp.Or(task.Worker, "-"), frames, task.Error})
	}
	fmt.Fprintln(w)
	err := printColumns(w, rows)
	if left > 0 {
		fmt.Fprintf(w, "... and %d more, which --all lists\n", left)
	}
	return err
}

// printColumns aligns rows, each on one line.
func printColumns(w io.Writer, rows [][]any) error {
	var aligned strings.Builder
	columns := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = progress.OneLine(fmt.Sprint(cell))
		}
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	if err := columns.Flush(); err != nil {
		return err
	}
	for line := range strings.Lines(aligned.String()) {
		if _, err := fmt.Fprintln(w, strings.TrimRight(line, " \n")); err != nil {
			return err
		}
	}
	return nil
}
