package review

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/tracker"
)

// solver is a [pipeline.Solver], which tests replace by one whose pace they set.
type solver interface {
	Solve(ctx context.Context, given hints.Sequence, progress func(pipeline.Progress)) (*pipeline.Solution, error)
	Close()
}

// sequence has the hints of one sequence, and what has been solved of them.
//
// The solver goes through a long video in stretches of frames, and reports the questions of each as it passes. The next question
// need not wait for the end: it may come from any stretch that no unsolved hint touches.
type sequence struct {
	index  int
	name   string
	solver solver

	given hints.Sequence
	// revision counts the changes of given, from 1. ended is the latest revision whose solve has succeeded or failed.
	revision, ended int
	// cancel is nil unless a solve is running. waitingSince is the time of the oldest change that is still unsolved.
	cancel       func()
	waitingSince time.Time

	// tracks is nil until a solve has succeeded, and reached is the frame to which the first has come.
	tracks  *tracks
	reached int
	failure string
	// questions are newer than tracks in the stretches that a running solve has passed.
	questions []tracker.Question
	// stretchEnds has, in order, the frames at which the solver tells of its progress.
	stretchEnds []int
	// touched has, for each stretch whose hints have changed since it was solved, the revision that did so.
	touched map[int]int
}

func (s *sequence) solving() bool { return s.ended != s.revision }

func (s *sequence) stretchOf(frame int) int {
	i, _ := slices.BinarySearch(s.stretchEnds, frame)
	return i
}

// onlyIn returns the rows whose hints the others do not have.
func onlyIn(rows, others []hints.Row) (only []hints.Row) {
	counts := make(map[tracker.Hint]int, len(others))
	for _, row := range others {
		counts[row.Hint]++
	}
	for _, row := range rows {
		if counts[row.Hint]--; counts[row.Hint] < 0 {
			only = append(only, row)
		}
	}
	return only
}

func isPair(h tracker.Hint) bool { return h.Kind < tracker.Named }

func detectionsOf(h tracker.Hint) []int {
	if isPair(h) {
		return []int{h.Detection, h.Other}
	}
	return []int{h.Detection}
}

// setHints reports whether the hints differ from the present ones. It then restarts a running solve, unless restarts have delayed the tracks for too long.
func (s *sequence) setHints(given hints.Sequence, restart time.Duration) bool {
	changed := slices.Concat(onlyIn(given.Rows, s.given.Rows), onlyIn(s.given.Rows, given.Rows))
	if s.given = given; len(changed) == 0 {
		return false
	}
	if !s.solving() {
		s.waitingSince = time.Now()
	}
	if s.revision++; s.tracks == nil {
		return true
	}
	for _, row := range changed {
		for _, detection := range detectionsOf(row.Hint) {
			if t := s.tracks.of(detection); t != nil {
				s.touched[s.stretchOf(t.Frame)] = s.revision
				continue
			}
			for stretch := range max(len(s.stretchEnds), 1) { // it may be anywhere
				s.touched[stretch] = s.revision
			}
		}
	}
	if s.cancel != nil && time.Since(s.waitingSince) < restart {
		s.cancel()
	}
	return true
}

// schedule starts the solves that are due. A sequence's first solve waits for a free slot. A later one does not, since the user is waiting for it.
func (r *Review) schedule() {
	running := 0
	for _, s := range r.sequences {
		if s.cancel != nil {
			running++
		}
	}
	for _, s := range r.sequences {
		if s.solving() && s.cancel == nil && r.ctx.Err() == nil && (s.tracks != nil || running < r.config.Track.Slots) {
			ctx, cancel := context.WithCancel(r.ctx)
			given, revision := s.given, s.revision
			s.cancel = cancel
			running++
			r.workers.Go(func() { r.solve(ctx, s, given, revision) })
		}
	}
}

// solve takes the lock itself.
func (r *Review) solve(ctx context.Context, s *sequence, given hints.Sequence, revision int) {
	var solved *tracks
	var ends []int
	err := pipeline.CatchPanic(func() error {
		solution, err := s.solver.Solve(ctx, given, func(p pipeline.Progress) {
			ends = append(ends, p.LastFrame)
			r.mu.Lock()
			defer r.mu.Unlock()
			if s.tracks == nil {
				s.reached = p.LastFrame
			} else if len(s.stretchEnds) > 1 { // a short video's tracks follow at once
				s.advance(p, revision)
			}
			r.notify()
		})
		if err == nil {
			solved = newTracks(solution, given.Rows, revision)
		}
		return err
	})
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case err == nil:
		s.finish(solved, ends)
	case ctx.Err() == nil:
		s.ended, s.failure = revision, err.Error()
		if fault, ok := errors.AsType[*dataset.InputError](err); ok && fault.File == given.File {
			r.takeBack(s, rowsAt(given.Rows, fault.Place))
		}
	}
	s.cancel()
	s.cancel = nil
	r.schedule()
	r.notify()
}

// advance takes the questions of a stretch. The solver goes in order, so all stretches up to it are solved.
func (s *sequence) advance(p pipeline.Progress, revision int) {
	inStretch := func(q tracker.Question) bool { return q.Second.Frame >= p.FirstFrame && q.Second.Frame <= p.LastFrame }
	s.questions = append(slices.DeleteFunc(s.questions, inStretch), p.Questions...)
	for stretch, touchedBy := range s.touched {
		if touchedBy <= revision && stretch <= s.stretchOf(p.LastFrame) {
			delete(s.touched, stretch)
		}
	}
}

func (s *sequence) finish(solved *tracks, ends []int) {
	if s.tracks == nil {
		slices.Sort(ends)
		s.stretchEnds, s.touched = slices.Compact(ends), map[int]int{}
		if solved.revision != s.revision { // the file was edited by hand meanwhile
			for stretch := range max(len(ends), 1) {
				s.touched[stretch] = s.revision
			}
		}
	}
	s.tracks, s.questions, s.ended, s.failure, s.waitingSince = solved, slices.Clone(solved.Questions), solved.revision, "", time.Now()
	for stretch, touchedBy := range s.touched {
		if touchedBy <= solved.revision {
			delete(s.touched, stretch)
		}
	}
}

// rowsAt returns the rows that an error names in a place such as "lines 3, 8, and the column of names at detection 5".
func rowsAt(rows []hints.Row, place string) []hints.Row {
	place, _, _ = strings.Cut(place, ", and ")
	lines := strings.Fields(strings.ReplaceAll(place, ",", ""))
	return slices.DeleteFunc(slices.Clone(rows), func(row hints.Row) bool { return !slices.Contains(lines, strconv.Itoa(row.Line)) })
}

// takeBack undoes the latest edit among the rows that the solver has refused, unless a row that the user has just typed is among them.
// It is for what the check before an edit cannot see, such as a conflict with a column of names in the detections.
func (r *Review) takeBack(s *sequence, refused []hints.Row) {
	if s.tracks == nil || r.reload() != nil || s.solving() {
		return
	}
	edit, failure := 0, s.failure
	for _, row := range onlyIn(s.given.Rows, s.tracks.given) {
		if !slices.ContainsFunc(refused, func(other hints.Row) bool { return other.Hint == row.Hint }) {
			continue
		} else if r.document.EditAt(row.Line) == 0 {
			return
		}
		edit = max(edit, r.document.EditAt(row.Line))
	}
	if v, err := r.parse(r.document.Undo(edit)); edit > 0 && err == nil && r.save(v) == nil {
		s.failure, r.notice = "", fmt.Sprintf("An edit of %s has been taken back, as it cannot hold. %s", s.name, failure)
	}
}

// best returns the open question with the highest gain, or nil.
func (s *sequence) best() (best *tracker.Question) {
	if s.tracks == nil || s.failure != "" {
		return nil
	}
	answered := map[[2]int]bool{}
	for _, row := range s.given.Rows {
		if isPair(row.Hint) {
			answered[[2]int{row.Detection, row.Other}], answered[[2]int{row.Other, row.Detection}] = true, true
		}
	}
	for i := range s.questions {
		q := &s.questions[i]
		if (best == nil || q.Gain > best.Gain) && !answered[[2]int{q.First.Number, q.Second.Number}] &&
			s.touched[s.stretchOf(q.First.Frame)] == 0 && s.touched[s.stretchOf(q.Second.Frame)] == 0 {
			best = q
		}
	}
	return best
}

// nextQuestion waits a little for the stretches that the latest edits have touched. The sequence is nil if no question is open.
func (r *Review) nextQuestion(ctx context.Context) (of *sequence, best tracker.Question) {
	ctx, cancel := context.WithDeadline(ctx, r.edited.Add(r.timing.question))
	defer cancel()
	r.await(ctx, func() bool {
		return !slices.ContainsFunc(r.sequences, func(s *sequence) bool { return s.solving() && len(s.touched) > 0 })
	})
	for _, s := range r.sequences {
		if q := s.best(); q != nil && (of == nil || q.Gain > best.Gain) {
			of, best = s, *q
		}
	}
	return of, best
}
