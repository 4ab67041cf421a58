package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/stream"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/tracker"
)

type streamFlags struct {
	settings settingsFlags
	video    datasetFlags
	binary   bool
}

func newStreamCommand() *cobra.Command {
	var flags streamFlags
	cmd := &cobra.Command{
		Use:   "stream",
		Short: "Track frames from standard input, and answer each",
		Long: `Read one video's frames from standard input, a line of JSON for each, and answer
each with a line of its tracks. They are the tracks that 'track' gives.

A frame has boxes as "xyxy" or "ltwh", oriented boxes as "xywhr", or points as
"xy". It may have "scores", "classes" and "embeddings", with one entry for each.
A bad frame is answered with "error", and the stream goes on. docs/reference/stream.md has
the whole protocol.

With --delay, a frame's line comes once the frame is that old, or at the end of
the input. A frame that makes none final is answered with "waiting".`,
		Example: `  echo '{"xyxy": [[100, 300, 160, 450]], "scores": [0.9]}' | rfstrack stream
  echo '{"xy": [[-3.5, 12.25], [4, 7]]}' | rfstrack stream
  rfstrack stream --image-size 1920x1080 --frame-rate 25 --binary
  detector | rfstrack stream --frame-rate 25 --delay 2`,
		Args: namedArgs(),
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.stream(cmd) },
	}
	cmd.Flags().BoolVar(&flags.binary, "binary", false, "read and write the binary form, which carries embeddings cheaply")
	flags.video.registerVideo(cmd, "")
	flags.settings.register(cmd)
	must(cmd.Flags().MarkHidden("offline"))
	return cmd
}

func (f *streamFlags) stream(cmd *cobra.Command) error {
	settings, video, err := f.options()
	if err != nil {
		return err
	}
	form := stream.JSON
	if f.binary {
		form = stream.Binary
	}
	// A read of standard input cannot be cancelled, so a signal leaves the goroutine behind.
	done := make(chan error, 1)
	go func() {
		refused, err := stream.Serve(form(cmd.InOrStdin(), cmd.OutOrStdout()), settings, video)
		if err == nil && refused > 0 {
			err = fmt.Errorf("refused %s; the answers say why", plural.Count(refused, "frame"))
		}
		done <- err
	}()
	select {
	case err := <-done:
		return err
	case <-cmd.Context().Done():
		return cmd.Context().Err()
	}
}

func (f *streamFlags) options() (settings tracker.Settings, video tracker.Video, err error) {
	if settings, err = f.settings.settings(); err != nil {
		return settings, video, err
	}
	if slices.ContainsFunc(settings.List(), func(s tracker.Setting) bool { return s.Key == "offline" && s.Value == true }) {
		return settings, video, usagef("the setting offline needs the whole video, and a stream answers as it goes; use --delay, or 'rfstrack track --offline'")
	}
	given, err := f.video.options()
	return settings, tracker.Video{Width: float64(given.Width), Height: float64(given.Height), FrameRate: given.FrameRate}, err
}
