package tracker

// Final returns the latest frame whose tracks have all been returned, or 0. Without the settings
// delay and offline, that is the frame of the latest Step. After Finish it is the last frame.
func (t *Tracker) Final() int {
	if t.finished || !t.config.revises() {
		return t.filter.now.Frame
	}
	return t.final
}

// late returns the tracks of the frames that a delay has made final since the last call.
func (t *Tracker) late() []Track {
	t.tracks = t.tracks[:0]
	for _, frame := range t.recorder.Late() {
		then := t.filter.now
		then.Frame, then.Time, t.final = frame.Frame, frame.Time, frame.Frame
		t.reportEstimates(&then, frame.Estimates)
	}
	return t.tracks
}
