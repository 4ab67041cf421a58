package activities

import (
	"sync"
	"time"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/checksum"
)

// keepShared is how long after its last use a worker gives up the memory of a plan's shared files.
const keepShared = time.Minute

// sharedFiles spares a plan's tasks from parsing and summing a file of many videos once for each.
type sharedFiles struct {
	plan string
	// users counts the sequences of each input.
	users map[dataset.File]int
	cache dataset.Cache
	sums  sync.Map
	idle  *time.Timer
}

// sharedFilesOf returns those of a plan. A worker keeps them for only one plan.
func (a *Activities) sharedFilesOf(plan *job.Plan) *sharedFiles {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.shared != nil && a.shared.plan == plan.ID {
		a.shared.idle.Reset(keepShared)
		return a.shared
	}
	s := &sharedFiles{plan: plan.ID, users: map[dataset.File]int{}}
	for i := range plan.Sequences {
		for _, input := range plan.Sequences[i].Inputs() {
			s.users[input.File]++
		}
	}
	if a.shared != nil {
		a.shared.idle.Stop()
	}
	a.shared, s.idle = s, time.AfterFunc(keepShared, func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		if a.shared == s {
			a.shared = nil
		}
	})
	return s
}

// serves reports whether a sequence has a file that others have too.
func (s *sharedFiles) serves(sequence dataset.Sequence) bool {
	return s.users[sequence.Detections] > 1 || s.users[sequence.Truth] > 1
}

func (s *sharedFiles) sum(files *checksum.FS, file dataset.File) (job.File, error) {
	if s.users[file] <= 1 {
		return sumOf(files, file)
	}
	token, err := readToken(files, file)
	if err != nil {
		return job.File{}, err
	}
	key := [...]string{file.Path, file.Pattern, token}
	if sum, ok := s.sums.Load(key); ok {
		return sum.(job.File), nil
	}
	sum, err := sumOf(files, file)
	if err == nil {
		s.sums.Store(key, sum)
	}
	return sum, err
}
