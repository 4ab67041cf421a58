package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/review"
	"github.com/rfstrack/rfstrack/storage"
)

// reviewFlags has those of track, which writes the same files. Its hints are the file that the review reads and adds to.
type reviewFlags struct {
	trackFlags
	video string
	port  int
}

func newReviewCommand() *cobra.Command {
	var flags reviewFlags
	cmd := &cobra.Command{
		Use:   "review DATASET --out DIR",
		Short: "Correct identities in a browser, by answering questions",
		Long: `Track DATASET offline, and serve a page on this machine that asks whether two detections
are one object. On it you can also swap, join, split, name and remove tracks.

Each answer is saved at once in DIR/` + review.DefaultHints + `, which --hints of 'track', 'run' and 'submit'
takes. Ctrl-C writes the tracks as 'track' does, and the same command goes on later.`,
		Example: `  rfstrack review DATA/dancers --out out
  rfstrack review street.csv --video street.mp4 --out out --export csv`,
		Args: namedArgs("DATASET"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.review(cmd, args[0]) },
	}
	flags.output.register(cmd, "")
	addExportFlag(cmd, &flags.exports)
	cmd.Flags().StringVar(&flags.video, "video", "", "the `path` of the video or the folder of images, or of a folder that has them under the sequences' names (default: beside the detections)")
	cmd.Flags().IntVar(&flags.port, "port", 0, "listen on this `port` of 127.0.0.1 (default: any free one)")
	completeWords(cmd, "port")
	flags.hints.register(cmd, "go on from the hints of this CSV `file`, and add the answers to it (default DIR/"+review.DefaultHints+")")
	flags.regions.register(cmd)
	flags.settings.register(cmd)
	must(errors.Join(cmd.Flags().Set("offline", "true"), cmd.Flags().MarkHidden("offline"), cmd.Flags().MarkHidden("delay")))
	flags.dataset.registerAll(cmd)
	return cmd
}

// hintsName returns the file for the answers, and has the flag read it only if it exists.
func (f *reviewFlags) hintsName() string {
	name := cmp.Or(f.hints.path, f.output.place(review.DefaultHints))
	f.hints.path = ""
	if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() {
		f.hints.path = name
	}
	return name
}

func (f *reviewFlags) review(cmd *cobra.Command, datasetPath string) (err error) {
	ctx := cmd.Context()
	switch {
	case f.port < 0 || f.port > math.MaxUint16:
		return usagef("--port is %d; it goes up to %d", f.port, math.MaxUint16)
	case cmd.Flag("offline").Value.String() != "true":
		return usagef("a review is always offline")
	case storage.IsS3(cmp.Or(f.hints.path, f.output.out)):
		return usagef("the answers are kept on this machine; name a file for them with --hints")
	}
	var config review.Config
	hintsName := f.hintsName()
	if config.Track, err = f.prepare(cmd, datasetPath); err != nil {
		return err
	}
	defer config.Track.Data.Close()
	config.Others = f.dataset.allNames(ctx, datasetPath)
	if config.Media, err = review.FindMedia(config.Track.Data, f.video, f.dataset.reading.FrameStride); err != nil {
		return fmt.Errorf("--video: %w", err)
	}
	listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", f.port))
	if err != nil {
		return err
	}
	defer listener.Close()
	if config.Hints, err = review.OpenFile(hintsName); err != nil {
		return err
	}
	defer config.Hints.Close()
	// The check must come now: each answer puts a new file in the place of the hints, which the inputs would not recognise.
	config.Track.Inputs.Add(hintsName)
	if err := config.Track.CheckInputs(); err != nil {
		return err
	}
	r, err := review.Start(config)
	if err != nil {
		return err
	}
	err = f.serve(cmd, r, listener, hintsName)
	return errors.Join(err, f.finish(cmd, r))
}

// serve returns when the command is interrupted.
func (f *reviewFlags) serve(cmd *cobra.Command, r *review.Review, listener net.Listener, hintsName string) error {
	token := rand.Text()
	server := &http.Server{Handler: r.Handler(token), ReadHeaderTimeout: time.Minute}
	defer context.AfterFunc(cmd.Context(), func() { server.Close() })()
	out := cmd.OutOrStdout()
	if f.output.asJSON {
		out = cmd.ErrOrStderr()
	}
	if f.hints.path == "" {
		hintsName = "the new file " + hintsName
	}
	fmt.Fprintf(out, "Open http://%s/%s/ in your browser.\nEach answer is saved at once in %s. Press Ctrl-C when you are done.\n", listener.Addr(), token, hintsName)
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// finish leaves the tracks of all answers in the output folder. A second signal ends the process meanwhile.
func (f *reviewFlags) finish(cmd *cobra.Command, r *review.Review) error {
	written := r.Finish(context.WithoutCancel(cmd.Context()), func() { fmt.Fprintln(cmd.ErrOrStderr(), "Writing the tracks. Ctrl-C again leaves that for later.") })
	if written == nil {
		return context.Canceled
	}
	defer printWarnings(cmd.ErrOrStderr(), written.Warnings...)
	if written.Results == nil {
		return written.Err
	}
	return errors.Join(f.print(cmd, written.Results, written.Warnings), written.Err)
}
