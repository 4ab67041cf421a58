package tracker

// Learnt is what a tracker has found out about its video. A field is 0 where the chosen models do not learn it, or have had nothing to learn from.
type Learnt struct {
	// Speed is the median speed of the latest objects, in box sizes a second. A box's size is the root of its area.
	Speed float64 `json:"speed,omitempty"`
	// Precision is the standard deviation that the filter allows a sure detection's centre, as a share of its box's size.
	// It errs on the high side: for errors that are independent from frame to frame, by a factor of about 1.7.
	Precision float64 `json:"precision,omitempty"`
	// Size is the length, in the detections' unit, that stands in for a point's size in Speed and Precision. It is 0 for boxes.
	Size float64 `json:"size,omitempty"`
	// Clutter is the share of the latest detections that belong to no reported object.
	Clutter float64 `json:"clutter,omitempty"`
	// Camera is the mean speed at which the camera has moved the image, in the detections' unit a second.
	Camera float64 `json:"camera"`
	// Brief counts the detections that the setting offline or delay left out because their tracks were too brief. It is known after Finish.
	Brief int `json:"brief,omitempty"`
	// Surplus counts the boxes that were left out because the known number of objects was in view already.
	Surplus int `json:"surplus,omitempty"`
}

// Learnt returns what the frames so far have taught. It may be called at any time, also after Finish.
func (t *Tracker) Learnt() (l Learnt) {
	motion := t.filter.motion.Learnt()
	l.Speed, l.Precision = motion.Speed, motion.Precision
	l.Clutter, l.Camera = t.filter.score.Clutter(), t.filter.camera.Speed()
	if t.system != nil {
		l.Camera, l.Size = l.Camera*t.system.Unit(), motion.Size*t.system.Unit()
	}
	l.Brief, l.Surplus = t.result.Brief, t.result.Surplus+t.roster.surplus
	return l
}
