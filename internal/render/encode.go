package render

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
)

// encoder writes H.264 and AAC into an MP4 file, in the form that browsers and QuickTime play.
// It feeds ffmpeg with IVF, the simplest container that has a time for each frame.
type encoder struct {
	process *process
	pipe    io.WriteCloser
	// header is the file's, until it is sent with the first frame.
	header []byte
	// earliest is the least time that the next frame may have.
	earliest int64
}

func startEncoder(ctx context.Context, path string, s source, first frame) (e *encoder, err error) {
	e = &encoder{earliest: max(0, first.time)}
	// ffmpeg starts each input at 0, and the offset puts the frames back in step with the sound.
	inputs := []string{"-f", "ivf", "-c:v", "rawvideo", "-itsoffset", fmt.Sprintf("%.6f", float64(e.earliest)/ticksPerSecond), "-i", "pipe:0"}
	if s.sound != "" {
		inputs = append(append(inputs, inputArgs(s.sound)...), "-map", "0:v", "-map", "1:a:0?", "-map_chapters", "-1", "-c:a", "aac")
	}
	e.process = newProcess(ctx, inputs, []string{
		// Players want colour at half the resolution, which needs even sides.
		"-vf", fmt.Sprintf("pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p,setsar=%g:max=10000", first.pixelAspect),
		"-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "bt709", "-color_range", "tv",
		"-fps_mode", "passthrough", "-enc_time_base:v", fmt.Sprint("1/", ticksPerSecond),
		// With B-frames, uneven times give the file a wrong length. x264 takes its level from the rate.
		"-c:v", "libx264", "-preset", "superfast", "-bf", "0", "-x264-params", fmt.Sprintf("fps=%.0f", max(1, s.rate)),
		// Only the last frame keeps this duration. Without any, players would leave it out.
		"-bsf:v", fmt.Sprintf("setts=duration=%.0f", max(1, ticksPerSecond/s.rate)),
		"-movflags", "+faststart", "-f", "mp4", "-y", fileURL(path),
	})
	if e.pipe, err = e.process.StdinPipe(); err != nil {
		return nil, err
	}
	if err := e.process.Start(); err != nil {
		return nil, err
	}
	const version, headerBytes = "\x00\x00", "\x20\x00"
	header, _ := binary.Append([]byte("DKIF"+version+headerBytes+"RGBA"), binary.LittleEndian, []uint16{uint16(first.Rect.Dx()), uint16(first.Rect.Dy())})
	e.header, _ = binary.Append(header, binary.LittleEndian, []uint32{ticksPerSecond, 1, 0, 0}) // the number of frames is left open
	return e, nil
}

// write gives a frame a later time than the one before, even if the source did not, so that none is dropped.
func (e *encoder) write(f frame) error {
	time := max(f.time, e.earliest)
	e.earliest = time + 1
	_, err := e.pipe.Write(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(e.header, uint32(len(f.Pix))), uint64(time)))
	if e.header = nil; err == nil {
		_, err = e.pipe.Write(f.Pix)
	}
	if err != nil {
		return cmp.Or(e.close(), err)
	}
	return nil
}

// close completes the file. Further calls do nothing.
func (e *encoder) close() error {
	if e.process.ProcessState != nil {
		return nil
	}
	_ = e.pipe.Close() // ffmpeg's status tells
	if err := e.process.wait(); err != nil {
		return fmt.Errorf("cannot write the video: %w", err)
	}
	return nil
}
