package buildinfo

import (
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"
)

// Identity is equal in two programs only if they were built from the same source.
//
// A release, or a build from a clean commit, is known by its version, whatever its platform and tags.
// Any other is known by a hash of its executable.
var Identity = sync.OnceValue(func() string {
	if v := Version(); strings.HasPrefix(v, "v") && !strings.HasSuffix(v, "dirty") {
		return v
	}
	hash, err := hashExecutable()
	if err != nil {
		return "unknown-" + rand.Text()
	}
	return fmt.Sprintf("executable-%016x", hash)
})

// Process names this process among those of a pool, as PID@HOST.
func Process() string {
	host, err := os.Hostname()
	if err != nil {
		host = "unknown"
	}
	return fmt.Sprintf("%d@%s", os.Getpid(), host)
}

func hashExecutable() (uint64, error) {
	// On Linux this is the running program, even if its file has been replaced since.
	file, err := os.Open("/proc/self/exe")
	if err != nil {
		var name string
		if name, err = os.Executable(); err == nil {
			file, err = os.Open(name)
		}
	}
	if err != nil {
		return 0, err
	}
	defer file.Close()
	hash := xxh3.New()
	_, err = io.Copy(hash, file)
	return hash.Sum64(), err
}
