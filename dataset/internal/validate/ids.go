package validate

import "github.com/rfstrack/rfstrack/dataset/internal/input"

// RemarkOnIDs warns of ids that do not follow objects, because each is used once.
func RemarkOnIDs(f *Tracks, log *input.Log) {
	const enough, fewestFrames = 30, 5
	if len(f.Rows) < enough || f.PerFrame.Last()-f.Rows[0].Frame < fewestFrames {
		return
	}
	seen := map[int64]bool{}
	for i := range f.Rows {
		if seen[f.Rows[i].ID] {
			return
		}
		seen[f.Rows[i].ID] = true
	}
	log.Warnf("%s: no id comes twice, so the ids seem to number the rows and not the objects; give the column of track ids the name track_id in a header", f.Name)
}
