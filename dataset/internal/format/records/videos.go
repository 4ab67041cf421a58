package records

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/annotation"
	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
)

// namesVideos reports whether a column of files holds those of videos.
func (s *sheet) namesVideos(c *column) bool {
	return c.meaning == file && !s.choices.refuses(video) && format.IsVideoFile(s.text(c.first))
}

// mayHaveVideos reports whether the columns so far include one that may name videos.
func (s *sheet) mayHaveVideos() bool {
	return slices.ContainsFunc(s.columns, func(c *column) bool {
		return c.meaning == video || c.meaning == file && c.isEmpty() || s.namesVideos(c)
	})
}

// videos says which rows each video has.
type videos struct {
	column *column
	names  []string
	index  format.VideoIndex
	rows   []rowSet
}

// Videos whose rows alternate all read the same pages of the temporary file. Where more than mostInterleaved share a page, the table is held.
const pageRows, mostInterleaved = table.PageBytes / 8, 32

func (s *sheet) chooseVideos() (v videos, err error) {
	columns := s.candidates(video)
	if len(columns) == 0 {
		columns = slices.DeleteFunc(s.candidates(file), func(c *column) bool { return !s.namesVideos(c) })
	}
	// A column seq may count the rows.
	columns = slices.DeleteFunc(columns, func(c *column) bool { return c.rank != named && simplify(c.name) == "seq" && s.countsUp(c) })
	if v.column, err = s.best(video, preferring(columns, func(c *column) bool { return c.varies })); err != nil {
		return v, err
	}
	index, at, last, returns := map[string]int{}, -1, empty, 0
	var written []string
	for row := range s.rows {
		c := v.column.at(row)
		if _, isRefused := slices.BinarySearch(s.refused, row); isRefused {
			continue
		} else if c.isEmpty() && v.column != nil && v.column.varies {
			return v, input.Errorf(s.name, s.place(row), "the column %q is empty; every row needs its video", v.column.name)
		} else if c.isEmpty() && v.column != nil {
			c = v.column.first
		}
		if at < 0 || c.bits() != last.bits() {
			name := s.text(c)
			var ok bool
			if at, ok = index[name]; !ok {
				if at = len(written); at == annotation.MaxVideos {
					return v, input.Errorf(s.name, "", "the column %q has more than the limit of %d videos; if it means something else, pass --columns video=", v.column.name, annotation.MaxVideos)
				}
				index[name], written, v.rows = at, append(written, name), append(v.rows, rowSet{})
			} else if v.rows[at].last()/pageRows != row/pageRows {
				returns++
			}
		}
		v.rows[at].add(row)
		last = c
	}
	if returns > mostInterleaved*s.rows/pageRows {
		s.store.KeepPages()
	}
	if len(written) == 0 {
		written, v.rows = []string{""}, []rowSet{{}}
	}
	v.names, err = s.nameVideos(written, v.column != nil)
	v.index = format.NewVideoIndex(v.names)
	return v, err
}

// countsUp reports whether a column has numbers that rise at nearly every frame.
func (s *sheet) countsUp(c *column) bool {
	frames, _ := s.number(frame)
	changes, together := 0, 0
	for row := 1; row < s.rows; row++ {
		if !s.same(frames.at(row), frames.at(row-1)) {
			changes++
			if !s.same(c.at(row), c.at(row-1)) && frames.at(row) > frames.at(row-1) {
				together++
			}
		}
	}
	return changes > 0 && together == changes
}

// nameVideos drops the folders of paths, unless they alone tell two videos apart.
func (s *sheet) nameVideos(written []string, needed bool) (names []string, err error) {
	base := func(name string) string { return path.Base(strings.ReplaceAll(name, `\`, "/")) }
	for _, shorten := range []func(string) string{base, strings.TrimSpace} {
		seen := map[string]string{}
		names, err = nil, nil
		for _, one := range written {
			name := format.VideoName(shorten(one))
			if other, taken := seen[strings.ToLower(name)]; taken {
				err = input.Errorf(s.name, "", "the videos %.80q and %.80q would have the same file of tracks; rename one of them", other, one)
			} else if name == "" && needed && len(written) > 1 {
				err = input.Errorf(s.name, "", "the video %.80q cannot be the name of a file; rename it", one)
			}
			names, seen[strings.ToLower(name)] = append(names, name), one
		}
		if err == nil {
			break
		}
	}
	return names, err
}

// hiddenVideos returns a warning if the frames start again, as they do where several videos were saved into one table.
func (p *part) hiddenVideos(ids *column) string {
	const fewest, mostRestarts = 10, 0.2
	f, k := &p.frames, &p.classes
	// The latest restart is from the row before to row.
	var restarts, advances, before, row int
	previous, previousFrame := 0, empty
	for next := range p.own.all() {
		frame := f.of(next)
		if frame > previousFrame {
			advances++
		} else if frame < previousFrame {
			restarts, before, row = restarts+1, previous, next
		}
		previous, previousFrame = next, frame
	}
	if restarts == 0 || advances < fewest || float64(restarts) > mostRestarts*float64(advances) {
		return ""
	}
	for _, c := range p.candidates(video, file) {
		if c != p.videos.column && c != f.column && !p.same(c.at(row), c.at(before)) && !format.IsImageFile(p.text(c.first)) {
			return fmt.Sprintf("the frames start again on %s, where the column %q changes; if it tells videos apart, pass %s", p.place(row), c.name, advice(video, c.name))
		}
	}
	// A table may also be sorted by object or by class.
	if ids == nil || !ids.varies {
		if k.of(row) == k.of(before) || k.of(p.own.at(0)) != k.of(before) {
			return fmt.Sprintf("the frames start again on %s; if the table has several videos, name their column with --columns video=NAME", p.place(row))
		}
	}
	return ""
}
