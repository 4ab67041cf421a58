package tracker

type sighting struct{ previous *sighting }

func newSighting(previous *sighting, _ int, _ *measurement) *sighting { return previous }

type row struct {
	frame     int
	label     *label
	box       Box
	existence float64
}

type trajectories struct {
	filter *filter
	all    []row
}

func newTrajectories(f *filter) *trajectories { return &trajectories{filter: f} }

func (t *trajectories) record() {
	for _, e := range t.filter.estimates {
		t.all = append(t.all, row{t.filter.frame, e.label, e.box, e.label.existence})
	}
}

func (t *trajectories) rows() []row { return t.all }
