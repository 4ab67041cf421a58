package stream

import (
	"bufio"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/tracker"
)

func (f form) delayed(seconds string) form {
	var err error
	if f.settings, err = tracker.NewSettings(map[string]string{"delay": seconds}); err != nil {
		panic(err)
	}
	return f
}

// converse reads the whole reply to each frame before it sends the next, through pipes without a buffer. The last reply is that to the end of the input.
func (f form) converse(t *testing.T, frames []sent) (replies [][]received) {
	in, send := io.Pipe()
	written, out := io.Pipe()
	defer written.Close()
	go func() {
		_, err := Serve(f.codec(in, out), f.settings, video)
		out.CloseWithError(err)
	}()
	answers := bufio.NewReader(written)
	readReply := func() (reply []received) {
		for len(reply) == 0 || reply[len(reply)-1].More {
			a, err := f.next(answers)
			if err != nil {
				t.Fatal(err)
			}
			_, a.Error, _ = strings.Cut(a.Error, ": ") // the forms name its place differently
			reply = append(reply, a)
		}
		return reply
	}
	if f.greetings > 0 && !readReply()[0].Waiting {
		t.Error("the greeting does not tell of the delay")
	}
	for _, frame := range frames {
		_, _ = send.Write(f.encode(frame))
		replies = append(replies, readReply())
	}
	send.Close()
	replies = append(replies, readReply())
	if a, err := f.next(answers); !errors.Is(err, io.EOF) {
		t.Errorf("after the end: %+v, %v", a, err)
	}
	return replies
}

func TestADelayAnswersEachFrameOnceWhenItIsOldEnough(t *testing.T) {
	const delay = 0.5
	random := rand.New(rand.NewPCG(1, 1))
	var frames []sent
	// times has the time at each request, and accepted the places of those that are not refused.
	var times []float64
	var accepted []int
	now, previous := 0.0, 0
	for i, frame := range walk(120) {
		switch {
		case i%11 == 7, i > 60 && i < 66:
			continue
		case i%13 == 5:
			frame = sent{Skipped: true}
		case random.IntN(2) == 0: // an inverted box comes first, and the others change places
			frame = sent{Boxes: [][4]float64{{50, 50, 40, 90}, frame.Boxes[1], frame.Boxes[0]}, Classes: []float64{0, 5, 3}}
		}
		if i%17 == 3 {
			frames, times = append(frames, sent{Frame: new(int64(i + 9)), Elapsed: -1}), append(times, now)
		}
		frame.Frame, frame.Elapsed = new(int64(i)), float64(i-previous)*(0.02+0.03*random.Float64())
		now, previous, accepted = now+frame.Elapsed, i, append(accepted, len(frames))
		frames, times = append(frames, frame), append(times, now)
	}

	replies := jsonForm.delayed("0.5").converse(t, frames)
	if other := binaryForm.delayed("0.5").converse(t, frames); !reflect.DeepEqual(replies, other) {
		t.Errorf("the forms differ:\n%+v\n%+v", replies, other)
	}
	seen, warned := 0, false
	for at, reply := range replies {
		for _, a := range reply {
			if refused := at < len(frames) && frames[at].Elapsed < 0; refused || a.Waiting || a.Error != "" {
				if len(reply) > 1 || a.Tracks != nil || (a.Error != "") != refused {
					t.Fatalf("request %d: %+v", at, reply)
				}
				continue
			}
			frame, time := frames[accepted[0]], times[accepted[0]]
			if accepted = accepted[1:]; a.Frame != int(*frame.Frame) || times[at-1]-time > delay || at < len(frames) && times[at]-time < delay {
				t.Fatalf("request %d is answered with frame %d, and frame %d is next", at, a.Frame, *frame.Frame)
			}
			if first := !warned && len(frame.Boxes) == 3; first != (len(a.Warnings) > 0) {
				t.Errorf("frame %d has the warnings %q", a.Frame, a.Warnings)
			}
			warned = warned || len(a.Warnings) > 0
			for _, track := range a.Tracks {
				if d := track.Detection; d != nil {
					if seen++; float64(track.Class) != frame.Classes[*d] || math.Abs(track.Corners[2]-frame.Boxes[*d][2]) > 10 {
						t.Errorf("frame %d: %+v did not take detection %d", a.Frame, track, *d)
					}
				}
			}
			if len(a.Tracks) > 2 {
				t.Errorf("frame %d has the tracks of others: %+v", a.Frame, a.Tracks)
			}
		}
	}
	if len(accepted) > 0 || seen < 180 || !slices.ContainsFunc(replies[:len(frames)], func(r []received) bool { return len(r) > 2 }) {
		t.Errorf("%d frames are not answered, and %d detections are in tracks", len(accepted), seen)
	}
}

func TestADelayWhileTheShapeIsUnknown(t *testing.T) {
	inBothForms(t, func(t *testing.T, f form) {
		f = f.delayed("0.2")
		if got := f.track(t); len(got) > 0 {
			t.Errorf("no frames are answered with %+v", got)
		}
		for _, points := range []int{0, 20} {
			got := slices.DeleteFunc(f.track(t, append(make([]sent, 10), walkAs(tracker.Point, points)...)...), func(r received) bool { return r.Waiting })
			if len(got) != 10+points {
				t.Fatalf("got %+v", got)
			}
			for i, a := range got {
				if a.Frame != i+1 || i < 10 && len(a.Tracks) > 0 || i > 15 && (len(a.Tracks) != 2 || a.Tracks[0].Point == nil) {
					t.Errorf("answer %d is %+v", i+1, a)
				}
			}
		}
	})
}
