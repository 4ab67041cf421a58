//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const growth = 10

func (b *bench) peer(args []string) error {
	runPeer := func() (float64, error) {
		whole, err := measure(1, "sh", "-c", args[0])
		if err != nil || !b.selfTimed {
			return whole.cpu, err
		}
		words := strings.Fields(whole.stdout)
		if len(words) == 0 {
			return 0, fmt.Errorf("%s printed no CPU seconds", args[0])
		}
		return strconv.ParseFloat(words[len(words)-1], 64)
	}
	var startUp, ours, peer samples
	peerRuns := cmp.Or(b.peerRuns, b.runs)
	for round := range b.runs {
		if err := errors.Join(startUp.add(b.wholeCPUOf("--version")), ours.add(b.wholeCPUOf(args[1:]...))); err != nil {
			return err
		}
		// A peer with fewer runs has them spread evenly among ours.
		if len(peer) < ((round+1)*peerRuns+b.runs/2)/b.runs {
			if err := peer.add(runPeer); err != nil {
				return err
			}
		}
	}
	// The least of each is the run that the machine disturbed least.
	cost := (ours[0] - startUp[0]) / peer[0]
	fmt.Printf("ours %v, start-up %v, peer %v\nby the least of each: %.3g times as fast, %.3g times the cost\n", ours, startUp, peer, 1/cost, cost)
	return nil
}

// trackedScene has results, so that every size is scored on copies of the same tracks.
func (b *bench) trackedScene(dir string, flags ...string) (*scene, error) {
	s, err := readScene(dir)
	if err != nil {
		return nil, err
	}
	if _, err := b.ours(1, append([]string{"track", dir}, flags...)...); err != nil {
		return nil, err
	}
	s.results, err = readRows(filepath.Join(b.out(), "tracks", s.name+".txt"))
	return s, err
}

// heap turns that package off by a limit on addresses that is never reached.
func (b *bench) heap(args []string) error {
	original, err := b.trackedScene(args[0])
	if err != nil {
		return err
	}
	original.detections = original.detections[:1] // eval reads none
	data, results, err := original.write(filepath.Join(b.scratch, "long"), tiling{1, growth * growth})
	if err != nil {
		return err
	}
	under := func(limit string) trial {
		return func() (float64, error) {
			whole, err := measure(1, "prlimit", "--as="+limit, b.program, "eval", data, results)
			return whole.cpu, err
		}
	}
	times, err := b.takeTurns(under("unlimited"), under(strconv.FormatInt(1<<60, 10)))
	if err == nil {
		fmt.Printf("eval %v, and without package heap %v: %.2f times as much\n", times[0], times[1], times[1].median()/times[0].median())
	}
	return err
}

func (b *bench) scale(args []string) error {
	original, err := b.trackedScene(args[0], args[1:]...)
	if err != nil {
		return err
	}
	track := func(dir string) []string { return append([]string{"track", dir}, args[1:]...) }
	trials := []trial{b.wholeCPUOf("--version")}
	for i, size := range []tiling{{1, 1}, {growth, 1}, {1, growth}} {
		data, results, err := original.write(filepath.Join(b.scratch, strconv.Itoa(i)), size)
		if err != nil {
			return err
		}
		trials = append(trials, b.wholeCPUOf(track(data)...), b.wholeCPUOf("eval", data, results))
	}
	times, err := b.takeTurns(trials...)
	if err != nil {
		return err
	}
	for i, work := range []string{"track", "eval"} {
		startUp, once, crowd, length := times[0], times[1+i], times[3+i], times[5+i]
		least := func(grown samples) float64 { return (grown[0] - startUp[0]) / (once[0] - startUp[0]) }
		median := func(grown samples) float64 {
			return (grown.median() - startUp.median()) / (once.median() - startUp.median())
		}
		fmt.Printf("%s %v, in a crowd %v, at length %v, start-up %v\n", work, once, crowd, length, startUp)
		fmt.Printf("%d times the crowd costs %.1f times as much by the least of each, and %.1f by the median; the length %.1f and %.1f\n",
			growth, least(crowd), median(crowd), least(length), median(length))
	}
	return nil
}

func (b *bench) pile(flags []string) error {
	for _, boxes := range []int{125, 250, 500} {
		data, results, err := pileScene(boxes).write(filepath.Join(b.scratch, strconv.Itoa(boxes)), tiling{1, 1})
		if err != nil {
			return err
		}
		times, err := b.takeTurns(b.cpuOf(append([]string{"track", data}, flags...)...), b.cpuOf("eval", data, results))
		if err != nil {
			return err
		}
		fmt.Printf("%d boxes on one spot for %d frames: track %v, eval %v\n", boxes, pileFrames, times[0], times[1])
	}
	return nil
}

// cores also runs two processes that share nothing, since a virtual machine's second core often slows its first.
func (b *bench) cores(args []string) error {
	track := append([]string{"track"}, args...)
	times, err := b.takeTurns(b.wallOf(1, track...), b.wallOf(2, track...), b.wallOfTwoApart(track...))
	if err != nil {
		return err
	}
	one, two, apart := times[0], times[1], times[2]
	fmt.Printf("track on one core %v, on two %v, two processes at once %v\n", one, two, apart)
	fmt.Printf("two cores are %.2f times as fast by the least of each, and %.2f by the median\n", one[0]/two[0], one.median()/two.median())
	fmt.Printf("two processes get %.2f and %.2f from this machine\n", 2*one[0]/apart[0], 2*one.median()/apart.median())
	return nil
}

func (b *bench) job(args []string) error {
	times, err := b.takeTurns(b.wallOf(2, append([]string{"track"}, args...)...), b.wallOf(2, "eval", args[0], filepath.Join(b.out(), "tracks")),
		b.wallOf(2, append([]string{"run"}, args...)...), b.wallOf(2, "--version"))
	if err != nil {
		return err
	}
	track, eval, run := times[0], times[1], times[2]
	fmt.Printf("track %v, eval %v, run %v, start-up %v\n", track, eval, run, times[3])
	fmt.Printf("run takes %.2f s longer than track and eval\n", run.median()-track.median()-eval.median())
	return nil
}

// cost prints the CPU time of the online run, and that of the other modes as multiples of it.
func (b *bench) cost(datasets []string) error {
	return printTable(datasets, []string{"online, in ms", modes[1].name, modes[2].name}, func(data string) ([]float64, error) {
		var trials []trial
		for _, c := range modes {
			trials = append(trials, b.cpuOf(append([]string{"track", data}, c.flags()...)...))
		}
		times, err := b.takeTurns(trials...)
		if err != nil {
			return nil, err
		}
		online := times[0].median()
		return []float64{1000 * online, times[1].median() / online, times[2].median() / online}, nil
	})
}

// long tracks a .npy, which is read in bounded memory, so that what grows is the tracker's.
func (b *bench) long(sizes []string) error {
	data := filepath.Join(b.scratch, "data")
	for _, size := range sizes {
		boxes, err := strconv.Atoi(size)
		if err := cmp.Or(err, writeLongWalk(data, boxes/walkers, 0)); err != nil {
			return err
		}
		for _, c := range modes {
			whole, err := b.ours(2, append([]string{"track", data}, c.flags()...)...)
			if err != nil {
				return err
			}
			fmt.Printf("%d boxes, %s: %.1f CPU-seconds, and a peak of %.0f MB\n", boxes, c.name, whole.cpu, whole.peakMB)
		}
	}
	return nil
}

func (b *bench) stream(args []string) error {
	data := filepath.Join(b.scratch, "data")
	const embeddingSize = 512
	frames := int(b.gigabytes * 1e9 / (walkers * (motColumns + embeddingSize) * 4))
	if err := writeLongWalk(data, frames, embeddingSize); err != nil {
		return err
	}
	report := func(dataset, from string) error {
		whole, err := b.ours(2, "track", dataset)
		if err == nil {
			fmt.Printf("%g GB, %d frames, from %s: peak %.0f MB, %.1f CPU-seconds, %.1f s\n",
				b.gigabytes, frames, from, whole.peakMB, whole.cpu, whole.wall)
		}
		return err
	}
	if err := report(data, "a directory"); err != nil || len(args) == 0 {
		return err
	}
	const name = "bench-stream"
	upload, err := b.ours(2, "upload", data, name, "--store", args[0])
	if err != nil {
		return err
	}
	fmt.Printf("upload: peak %.0f MB, %.1f s\n", upload.peakMB, upload.wall)
	if err := os.RemoveAll(data); err != nil {
		return err
	}
	return report(strings.TrimRight(args[0], "/")+"/datasets/"+name, "S3")
}
