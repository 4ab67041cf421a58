package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/progress"
	"github.com/rfstrack/rfstrack/internal/job"
)

// statusRows is the number of tasks that the text of a status lists.
const statusRows = 200

const noWorkerAdvice = "no worker is polling: start one with `rfstrack worker`"

func newStatusCommand() *cobra.Command {
	var flags watchFlags
	cmd := &cobra.Command{
		Use:   "status JOB",
		Short: "Show a job's sequences and its scores so far",
		Long: `Show each sequence's state, attempts, worker, frames done and error, and the scores
so far. For a job that has ended, the store alone is enough.

With --wait, the exit status is 1 unless every sequence succeeded.`,
		Example: `  rfstrack status first
  rfstrack status first --wait --json`,
		Args:              namedArgs("JOB"),
		ValidArgsFunction: completeJobIDs(&flags.store),
		RunE:              func(cmd *cobra.Command, args []string) error { return flags.status(cmd, args[0]) },
	}
	flags.register(cmd)
	return cmd
}

func (f *watchFlags) status(cmd *cobra.Command, id string) error {
	ctx := cmd.Context()
	found, err := openJob(ctx, &f.store, id)
	if err != nil {
		return err
	}
	service, dialErr := dialTemporal(ctx)
	if dialErr == nil {
		defer service.Close()
	}
	watcher := &control.Watcher{Job: found, Temporal: service}
	status, err := watcher.Status(ctx)
	switch {
	case err != nil:
		return err
	case status.State == job.Unknown:
		return fmt.Errorf("job %s has not ended: %w", id, dialErr)
	case f.wait && status.Active():
		return f.follow(cmd, watcher)
	case f.wait:
		return cmp.Or(f.print(cmd, status), exitError(status))
	}
	return f.print(cmd, status)
}

func (f *watchFlags) print(cmd *cobra.Command, status *control.Status) error {
	out := cmd.OutOrStdout()
	if f.asJSON {
		return printJSON(out, status)
	}
	fmt.Fprintf(out, "Job %s on %s: %s; %s\n", status.Job, status.Dataset, status.State, describeStatusTasks(status))
	if status.NoWorker {
		fmt.Fprintln(out, "Waiting, because", noWorkerAdvice)
	}
	if status.Error != "" {
		fmt.Fprintln(out, "Error:", status.Error)
	}
	fmt.Fprintln(out)
	if err := printTasks(out, status.Sequences); err != nil || status.Tasks[job.Done] == 0 {
		return err
	}
	fmt.Fprintln(out)
	return cmp.Or(status.Scores.WriteTable(out), status.Scores.WriteRemarks(cmd.ErrOrStderr()))
}

func describeStatusTasks(status *control.Status) string {
	noun := "sequence"
	if len(status.Sequences) > 0 && status.Sequences[0].Variant != "" {
		noun = "task"
	}
	text := describeTasks(status.Tasks[job.Done], status.Tasks[job.Failed], len(status.Sequences), noun)
	if running := status.Tasks[job.Running]; running > 0 {
		text += fmt.Sprintf(", %d running", running)
	}
	return text
}

func printTasks(w io.Writer, tasks []control.TaskStatus) error {
	left := max(0, len(tasks)-statusRows)
	if left > 0 {
		urgency := []job.State{job.Running, job.Failed, job.Queued, job.Done}
		tasks = slices.SortedStableFunc(slices.Values(tasks), func(a, b control.TaskStatus) int {
			return slices.Index(urgency, a.State) - slices.Index(urgency, b.State)
		})[:statusRows]
	}
	rows := [][]any{{"sequence", "state", "attempts", "worker", "frames", "error"}}
	for _, task := range tasks {
		frames := "-"
		if task.Frames > 0 {
			frames = fmt.Sprintf("%d/%d", task.FramesDone, task.Frames)
		}
		rows = append(rows, []any{taskName(task.Variant, task.Name), task.State, task.Attempts, cmp.Or(task.Worker, "-"), frames, task.Error})
	}
	err := printColumns(w, rows)
	if left > 0 {
		fmt.Fprintf(w, "... and %d more, which --json lists\n", left)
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
