package render

import (
	"context"
	"image"
	"image/color"
	"image/draw"
	"math"
)

// ticksPerSecond is MPEG's clock, on which the usual frame rates fall evenly.
const ticksPerSecond = 90_000

// frame is a picture to draw on. Its pixels last only until the next frame.
type frame struct {
	*image.RGBA
	// time is in ticks from the start of the video.
	time int64
	// pixelAspect is the width over the height at which a player shows each pixel.
	pixelAspect float64
}

// source is what the tracks are drawn on.
type source struct {
	// frames is the expected number, and rate their mean number a second.
	frames int
	rate   float64
	// sound, if not empty, is the file whose sound goes with the frames.
	sound string
	// play calls use with each frame in turn, and stops at its first error.
	play func(ctx context.Context, use func(frame) error) error
}

// evenSource has frames of square pixels at a constant rate. Paint gets their index.
func evenSource(size image.Point, frames int, rate float64, paint func(dst *image.RGBA, i int) error) source {
	return source{frames: frames, rate: rate, play: func(_ context.Context, use func(frame) error) error {
		pixels := image.NewRGBA(image.Rectangle{Max: size})
		for i := range frames {
			if err := paint(pixels, i); err != nil {
				return err
			}
			if err := use(frame{pixels, int64(math.Round(float64(i) * ticksPerSecond / rate)), 1}); err != nil {
				return err
			}
		}
		return nil
	}}
}

var background = color.RGBA{27, 36, 48, 255}

// plainSource stands in for a video.
func plainSource(size image.Point, frames int, rate float64) source {
	return evenSource(size, frames, rate, func(dst *image.RGBA, _ int) error {
		draw.Draw(dst, dst.Rect, image.NewUniform(background), image.Point{}, draw.Src)
		return nil
	})
}
