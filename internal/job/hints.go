package job

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"

	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/internal/output"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

// Hints says which hints a job has. They lie in one object, with a line of JSON for each sequence that has any.
type Hints struct {
	// File is the user's, as it was when it was given.
	File
	// Count is the number of hints for the job's sequences.
	Count int `json:"count"`
	// ID is a hash of the object, and its name. So a plan never sees the hints of a later one.
	ID string `json:"id"`
}

func hintsID(stored []byte) string { return fmt.Sprintf("%.16x", sha256.Sum256(stored)) }

func (h *Hints) key() string { return hintsDir + "/" + h.ID + ".jsonl" }

// HintsPart is a sequence's line of the stored hints.
type HintsPart struct {
	Offset int64 `json:"offset"`
	Size   int64 `json:"size"`
	// Digest covers what the hints say, and not where they stand in the user's file.
	Digest string `json:"digest"`
}

type hintsLine struct {
	Format   version      `json:"format"`
	Sequence string       `json:"sequence"`
	Hints    []storedHint `json:"hints"`
}

type storedHint struct {
	Line        int     `json:"line,omitempty"`
	Kind        string  `json:"kind"`
	Detection   int     `json:"detection"`
	Other       int     `json:"other,omitempty"`
	Name        string  `json:"name,omitempty"`
	Probability float64 `json:"p"`
}

var hintKinds = []string{tracker.Same: "yes", tracker.Different: "no", tracker.CannotTell: "unknown", tracker.Named: "name", tracker.NoObject: "no object"}

func (l *hintsLine) digest() string {
	content := slices.Clone(l.Hints)
	for i := range content {
		content[i].Line = 0
	}
	return digest(content)
}

// SetHints replaces the spec's hints by those of a file, which have been assigned to their sequences. They are stored with the spec.
func (s *Spec) SetHints(file *hints.File, assigned map[string]hints.Sequence) {
	var stored bytes.Buffer
	s.Hints = &Hints{File: output.NewFile(file.Name, file.Sum)}
	for _, name := range slices.Sorted(maps.Keys(assigned)) {
		line := hintsLine{Sequence: name}
		for _, row := range assigned[name].Rows {
			line.Hints = append(line.Hints, storedHint{row.Line, hintKinds[row.Kind], row.Detection, row.Other, row.Name, row.Probability})
		}
		_ = json.NewEncoder(&stored).Encode(line) // plain data into memory
		s.Hints.Count += len(line.Hints)
	}
	s.newHints, s.Hints.ID = &stored, hintsID(stored.Bytes())
}

func (f Folder) writeHints(ctx context.Context, spec *Spec) error {
	if spec.newHints == nil {
		return nil
	}
	_, err := f.Put(ctx, spec.Hints.key(), func(w io.Writer) error {
		_, err := w.Write(spec.newHints.Bytes())
		return err
	})
	return err
}

// pruneHints deletes those of earlier specs.
func (f Folder) pruneHints(ctx context.Context, spec *Spec) error {
	keys, err := f.keysUnder(ctx, hintsDir)
	if err != nil {
		return err
	}
	if spec.Hints != nil {
		delete(keys, spec.Hints.key())
	}
	return storage.DeleteKeys(ctx, f, slices.Collect(maps.Keys(keys)))
}

// IndexHints returns each sequence's part of some hints, which may be nil.
func (f Folder) IndexHints(ctx context.Context, h *Hints) (map[string]HintsPart, error) {
	if h == nil {
		return nil, nil
	}
	var stored bytes.Buffer
	if err := output.Copy(ctx, &stored, f, h.key()); errors.Is(err, fs.ErrNotExist) || err == nil && hintsID(stored.Bytes()) != h.ID {
		return nil, h.errLost()
	} else if err != nil {
		return nil, err
	}
	parts, offset := map[string]HintsPart{}, int64(0)
	for data := range bytes.Lines(stored.Bytes()) {
		var line hintsLine
		if err := json.Unmarshal(data, &line); err != nil {
			return nil, f.unreadable(h.key(), err)
		}
		parts[line.Sequence] = HintsPart{offset, int64(len(data)), line.digest()}
		offset += int64(len(data))
	}
	return parts, nil
}

func (h *Hints) errLost() error {
	return fmt.Errorf("the job's copy of %s is missing or damaged; give it again with --hints", h.Path)
}

// hintsPart is zero for a task without hints. A variant that is not offline has none.
func (t Task) hintsPart() HintsPart {
	if !t.offline {
		return HintsPart{}
	}
	return t.Sequence.Hints
}

// ReadHints returns a task's hints, and fetches no others.
func (f Folder) ReadHints(ctx context.Context, task Task) (hints.Sequence, error) {
	part, h := task.hintsPart(), task.Plan.Hints
	if part == (HintsPart{}) {
		return hints.Sequence{}, nil
	}
	body, _, err := f.Get(ctx, h.key(), part.Offset, part.Size)
	if errors.Is(err, fs.ErrNotExist) {
		return hints.Sequence{}, h.errLost()
	} else if err != nil {
		return hints.Sequence{}, err
	}
	defer body.Close()
	data, err := io.ReadAll(body)
	if err != nil {
		return hints.Sequence{}, err
	}
	var line hintsLine
	if json.Unmarshal(data, &line) != nil || line.digest() != part.Digest {
		return hints.Sequence{}, h.errLost()
	}
	sequence := hints.Sequence{File: h.Path}
	for _, s := range line.Hints {
		kind := tracker.HintKind(slices.Index(hintKinds, s.Kind))
		hint := tracker.Hint{Kind: kind, Detection: s.Detection, Other: s.Other, Name: s.Name, Probability: s.Probability}
		sequence.Rows = append(sequence.Rows, hints.Row{Hint: hint, Line: s.Line})
	}
	return sequence, nil
}
