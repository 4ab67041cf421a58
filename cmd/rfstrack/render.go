package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/batch"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/progress"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/render"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

type renderFlags struct {
	job              render.Job
	out, datasetPath string
	dataset          datasetFlags
	// alone are the flags that need no --dataset.
	alone []string
}

func newRenderCommand() *cobra.Command {
	var flags renderFlags
	cmd := &cobra.Command{
		Use:   "render TRACKS --video FILE --out FILE",
		Short: "Draw one file of tracks on its video",
		Long: `Write an MP4 video with the boxes, ids or names, and trails of TRACKS, which is one file of
tracks/. It needs ffmpeg. Without --video the tracks are drawn on a plain background.

If the detector saw the video at another size, give that with --image-size, or with
--dataset and the flags that it was tracked with. A seqinfo.ini beside the video also does.
Without --dataset, --frame-stride and --frame-offset take the frames of TRACKS to the video's.`,
		Example: `  rfstrack render out/tracks/street.txt --video street.mp4 --out tracked.mp4
  rfstrack render out/tracks/MOT17-02.txt --video DATA/MOT17-02/img1 --out tracked.mp4`,
		Args: namedArgs("TRACKS"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.render(cmd, args[0]) },
	}
	set := cmd.Flags()
	set.StringVar(&flags.job.Video, "video", "", "the `path` of the video, or of a folder with an image for each frame")
	set.StringVarP(&flags.out, "out", "o", "", "write this MP4 `file`")
	set.Float64Var(&flags.job.Trail, "trail", 1, "trails reach back so many `seconds`; 0 draws none")
	set.StringVar(&flags.job.Font, "font", "", "a TrueType or OpenType `file`, for names in other scripts than Latin, Greek and Cyrillic")
	set.StringVar(&flags.job.Part, "part", "", "the video shows the part of this `name` of a recording (default: that of the video or its folder)")
	set.BoolVar(&flags.job.AsStored, "no-rotate", false, "the detector saw a phone's video as it is stored, and not turned upright")
	set.BoolVar(&flags.job.Mute, "mute", false, "leave out the sound")
	set.StringVar(&flags.datasetPath, "dataset", "", "the `path` of the dataset that was tracked, for the size of its images")
	completeWords(cmd, "trail")
	completeWords(cmd, "part")
	flags.alone = []string{"image-size", "frame-rate", "frame-count", "frame-stride", "frame-offset"}
	set.VisitAll(func(flag *pflag.Flag) { flags.alone = append(flags.alone, flag.Name) })
	flags.dataset.registerAll(cmd)
	return cmd
}

func (f *renderFlags) check(cmd *cobra.Command) (err error) {
	const longestTrail = 3600
	switch {
	case storage.IsS3(f.out) || !slices.Contains([]string{".mp4", ".m4v", ".mov"}, strings.ToLower(filepath.Ext(f.out))):
		return usagef("give a file on this machine for the video with --out, such as tracked.mp4; it must end in .mp4, .m4v or .mov")
	case !(f.job.Trail >= 0 && f.job.Trail <= longestTrail):
		return usagef("--trail is %v; it goes from 0 to %d seconds", f.job.Trail, longestTrail)
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if f.datasetPath == "" && !slices.Contains(f.alone, flag.Name) {
			err = usagef("--%s is about the dataset; name that with --dataset", flag.Name)
		}
	})
	return err
}

func (f *renderFlags) render(cmd *cobra.Command, tracks string) error {
	ctx, job := cmd.Context(), &f.job
	options, err := f.dataset.options()
	if err := cmp.Or(f.check(cmd), err); err != nil {
		return err
	}
	display := progress.New(cmd.ErrOrStderr())
	defer display.Close()
	job.Tracks, job.Sequence = tracks, strings.TrimSuffix(filepath.Base(tracks), filepath.Ext(tracks))
	job.Warn = func(format string, args ...any) {
		display.Printf("warning: %s", progress.OneLine(fmt.Sprintf(format, args...)))
	}
	job.Progress = func(done, frames int) {
		display.Update(float64(done)/float64(frames), fmt.Sprintf("%d of %s", done, plural.Count(max(done, frames), "frame")))
	}
	if err := f.readNames(); err != nil {
		job.Warn("the tracks get no names, as %s cannot be read: %v", pipeline.TableKey, err)
	}
	if f.datasetPath != "" {
		err = f.readDataset(ctx, options)
	} else {
		err = f.readInfo(options)
	}
	if err != nil {
		return err
	}
	frames, warnings, err := batch.Render(ctx, *job, f.out)
	display.Close()
	if printWarnings(cmd.ErrOrStderr(), warnings...); err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Rendered %s into %s\n", plural.Count(frames, "frame"), f.out)
	return nil
}

// readNames reads the table of tracks beside tracks/, if there is one.
func (f *renderFlags) readNames() error {
	dir, err := filepath.Abs(filepath.Dir(f.job.Tracks))
	if err != nil || filepath.Base(dir) != pipeline.TracksDir {
		return err
	}
	table, err := os.Open(filepath.Join(dir, "..", pipeline.TableKey))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer table.Close()
	names, err := pipeline.TableNames(table)
	f.job.Names = names[f.job.Sequence]
	return err
}

// readInfo describes the video by the flags, and by a seqinfo.ini beside it or among its images.
func (f *renderFlags) readInfo(options dataset.Options) error {
	const name = "seqinfo.ini"
	var dir string
	var file dataset.File
	for _, place := range []string{filepath.Join(f.job.Video, ".."), f.job.Video} {
		if info, err := os.Stat(filepath.Join(place, name)); err == nil && f.job.Video != "" {
			dir, file = place, dataset.File{Path: name, Size: info.Size(), Origin: filepath.Join(place, name)}
		}
	}
	video, frames, err := dataset.ReadInfo(os.DirFS(dir), file, options)
	f.describe(video, frames)
	if f.job.Stride = options.FrameStride; options.FrameOffset != nil {
		f.job.Offset = *options.FrameOffset
	}
	return err
}

// readDataset describes the video as the tracker saw it. The tracks then have its frames already.
func (f *renderFlags) readDataset(ctx context.Context, options dataset.Options) error {
	data, err := f.dataset.find(ctx, f.datasetPath)
	if err != nil {
		return err
	}
	defer data.Close()
	i := slices.IndexFunc(data.Sequences, func(s dataset.Sequence) bool { return s.Name == f.job.Sequence })
	if i < 0 {
		return fmt.Errorf("%s has no sequence %s, after which the tracks are named, but %s; give the dataset and the flags that were tracked",
			f.datasetPath, f.job.Sequence, plural.ListSome(namesOf(data)))
	}
	frames, err := dataset.Open(data.FS, data.Sequences[i], options)
	if err != nil {
		return err
	}
	defer frames.Close()
	if f.describe(frames.Video, 0); frames.LengthKnown {
		f.job.Frames = frames.Frames
	}
	f.job.Names.Parts = map[string]int{}
	for frame := 1; frame <= frames.Frames && frames.Part(frame).Name != ""; frame++ {
		part := frames.Part(frame)
		f.job.Names.Parts[part.Name] = frame - part.Frame
	}
	return nil
}

func (f *renderFlags) describe(video tracker.Video, frames int) {
	f.job.Size, f.job.Frames, f.job.Rate = image.Pt(int(video.Width), int(video.Height)), frames, video.FrameRate
}
