package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/batch"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/progress"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/render"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

type renderFlags struct {
	job render.Job
	out string
	// source says how to read and count the tracks.
	source countFlags
}

func newRenderCommand() *cobra.Command {
	var flags renderFlags
	cmd := &cobra.Command{
		Use:   "render TRACKS --video FILE --out FILE",
		Short: "Draw one file of tracks on its video",
		Long: `Write an MP4 video with the boxes, ids or names, and trails of TRACKS, which is a file of
tracks/, any tracker's results for one video, or ground truth. It needs ffmpeg. Without
--video the tracks are drawn on a plain background.

The boxes are scaled to the video from the size that was tracked. If that is not known,
give it with --image-size. --frame-stride and --frame-offset take the frames of TRACKS to
the video's, unless rfstrack has tracked with them already.`,
		Example: `  rfstrack render out/tracks/street.txt --video street.mp4 --out tracked.mp4
  rfstrack render out/tracks/MOT17-02.txt --video DATA/MOT17-02/img1 --out tracked.mp4
  rfstrack render out/tracks/street.txt --video street.mp4 --regions regions.yaml --out counted.mp4`,
		Args: namedArgs("TRACKS"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.render(cmd, args[0]) },
	}
	set := cmd.Flags()
	set.StringVar(&flags.job.Video, "video", "", "the `path` of the video, or of a folder with an image for each frame")
	set.StringVarP(&flags.out, "out", "o", "", "write this MP4 `file`")
	set.StringVar(&flags.source.regions.path, "regions", "", "show the lines and zones of this `file`, with running totals")
	set.Float64Var(&flags.job.Trail, "trail", 1, "trails reach back so many `seconds`; 0 draws none")
	set.StringVar(&flags.job.Font, "font", "", "a TrueType or OpenType `file`, for names in other scripts than Latin, Greek and Cyrillic")
	set.StringVar(&flags.job.Part, "part", "", "the video shows the part of this `name` of a recording (default: that of the video or its folder)")
	set.BoolVar(&flags.job.AsStored, "no-rotate", false, "the detector saw a phone's video as it is stored, and not turned upright")
	set.BoolVar(&flags.job.Mute, "mute", false, "leave out the sound")
	set.StringVar(&flags.source.datasetPath, "dataset", "", "the `path` of the dataset that was tracked, for the size of its images and the parts of a recording")
	completeWords(cmd, "trail")
	completeWords(cmd, "part")
	flags.source.dataset.registerAll(cmd)
	return cmd
}

func (f *renderFlags) check() error {
	const longestTrail = 3600
	switch {
	case storage.IsS3(f.out) || !slices.Contains([]string{".mp4", ".m4v", ".mov"}, strings.ToLower(filepath.Ext(f.out))):
		return usagef("give a file on this machine for the video with --out, such as tracked.mp4; it must end in .mp4, .m4v or .mov")
	case !(f.job.Trail >= 0 && f.job.Trail <= longestTrail):
		return usagef("--trail is %v; it goes from 0 to %d seconds", f.job.Trail, longestTrail)
	}
	return nil
}

func (f *renderFlags) render(cmd *cobra.Command, tracks string) (err error) {
	ctx, r := cmd.Context(), batch.Render{Job: f.job, Path: f.out}
	r.Source.Given, err = f.source.dataset.options()
	if err := cmp.Or(f.check(), err, render.FindFFmpeg(), f.source.regions.read()); err != nil {
		return err
	}
	if r.Job.Tracked.Video, err = infoBeside(f.job.Video); err != nil {
		return err
	}
	defer r.Source.Close()
	if err := f.source.find(ctx, tracks, &r.Source); err != nil {
		return err
	}
	names := namesOf(r.Source.Results)
	if len(names) > 1 {
		return usagef("%s has the tracks of %s; give one file, or choose with --sequences", tracks, plural.ListSome(names))
	}
	if err := f.source.regions.check(io.Discard, names); err != nil { // its warnings are of other sequences
		return err
	}
	r.Source.Inputs.Add(f.job.Video)
	return runRender(cmd, r)
}

func runRender(cmd *cobra.Command, r batch.Render) error {
	display, warned := progress.New(cmd.ErrOrStderr()), map[string]bool{}
	r.Job.Warn = func(format string, args ...any) {
		if warning := progress.OneLine(fmt.Sprintf(format, args...)); !warned[warning] { // the tracks are read more than once
			warned[warning] = true
			display.Printf("warning: %s", warning)
		}
	}
	r.Job.Progress = func(done, frames int) {
		display.Update(float64(done)/float64(frames), fmt.Sprintf("%d of %s", done, plural.Count(max(done, frames), "frame")))
	}
	result, warnings, err := r.Run(cmd.Context())
	display.Close()
	if printWarnings(cmd.ErrOrStderr(), warnings...); err != nil {
		return cmp.Or(cmd.Context().Err(), err)
	}
	for _, line := range result.Totals {
		fmt.Fprintln(cmd.OutOrStdout(), line)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Rendered %s into %s\n", plural.Count(result.Frames, "frame"), r.Path)
	return nil
}

// infoBeside reads a seqinfo.ini beside a video or among its images, if there is one.
func infoBeside(video string) (tracker.Video, error) {
	const name = "seqinfo.ini"
	for _, dir := range []string{video, filepath.Join(video, "..")} {
		if info, err := os.Stat(filepath.Join(dir, name)); err == nil && video != "" {
			return dataset.ReadInfo(os.DirFS(dir), dataset.File{Path: name, Size: info.Size(), Origin: filepath.Join(dir, name)})
		}
	}
	return tracker.Video{}, nil
}
