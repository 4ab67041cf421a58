package history

import "strings"

// StartQueue is where jobs start. The worker that takes one moves it to the queues of its own build at once.
// Workers of the first release, which keep a job in their one queue, do not poll it.
const StartQueue = "rfstrack-start"

const (
	buildPrefix = "rfstrack@"
	tasksSuffix = "/tasks"
)

// BuildQueue carries the workflows of a build's jobs, and their activities other than the tasks.
func BuildQueue(build string) string { return buildPrefix + build }

// Build is the inverse of BuildQueue.
func Build(queue string) (build string, ok bool) { return strings.CutPrefix(queue, buildPrefix) }

// TasksQueue carries the tasks of the workflows in a queue. A build has one apart,
// so that planning and summing never wait for a slot.
func TasksQueue(queue string) string {
	if _, ok := Build(queue); ok {
		return queue + tasksSuffix
	}
	return queue
}
