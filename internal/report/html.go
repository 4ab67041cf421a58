package report

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"html"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/metrics"
)

// page is the data that the scripts draw.
type page struct {
	Kind     string    `json:"kind"`
	Title    string    `json:"title"`
	Scores   []score   `json:"scores"`
	Measures []measure `json:"measures"`
	Main     []string  `json:"main"`
	Headline []string  `json:"headline"`
	// Varied names the settings that differ between runs, and Sweep the axes to plot, in the user's order.
	Varied  []string       `json:"varied"`
	Sweep   []sweptKey     `json:"sweep"`
	Runs    []pageRun      `json:"runs"`
	Remarks remarks        `json:"remarks"`
	Budget  budget         `json:"budget"`
	Replays []packedReplay `json:"replays"`
	Refused []refusal      `json:"refused,omitempty"`
	// RankingNotes say what a sweep's lead is worth.
	RankingNotes []string `json:"rankingNotes,omitempty"`
}

type sweptKey struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
}

// pageRun is a Variant. Its scores are in the order of page.Scores.
type pageRun struct {
	Name     string         `json:"name"`
	Default  bool           `json:"default,omitempty"`
	Values   []string       `json:"values"`
	Settings map[string]any `json:"settings"`
	// PresetValues has the preset's value of the settings that differ, and is nil if the preset is not known.
	PresetValues map[string]any `json:"presetValues"`
	// Of Total sequences, ScoreRows belong in the table of scores, Tracked have health, and Unhealthy a warning about it.
	ScoreRows int            `json:"scoreRows"`
	Tracked   int            `json:"tracked"`
	Unhealthy int            `json:"unhealthy"`
	Total     int            `json:"total"`
	Missing   int            `json:"missing"`
	Combined  []float64      `json:"combined"`
	Curve     []curvePoint   `json:"curve"`
	Sequences []pageSequence `json:"sequences"`
	Classes   []pageClass    `json:"classes,omitempty"`
	// ClassMean has null for the counts, and MeanOf is the number of classes in it.
	ClassMean   []*float64   `json:"classMean,omitempty"`
	MeanOf      int          `json:"meanOf,omitempty"`
	Differences []difference `json:"differences"`
	// Health is in the order of page.Measures, with null for what is not known.
	Health       []*float64   `json:"health,omitempty"`
	TrackClasses string       `json:"trackClasses,omitempty"`
	HealthRows   []pageHealth `json:"healthRows"`
	Doubts       *doubtSums   `json:"doubts,omitempty"`
	Doubtful     []pageDoubts `json:"doubtful"`
	Counts       *pageCounts  `json:"counts,omitempty"`
}

type pageHealth struct {
	Name    string     `json:"name"`
	Status  string     `json:"status"`
	Health  []*float64 `json:"health"`
	Classes string     `json:"classes,omitempty"`
	Warned  bool       `json:"warned,omitempty"`
}

type pageDoubts struct {
	Name   string  `json:"name"`
	Doubts []Doubt `json:"doubts"`
}

type pageClass struct {
	Name   string    `json:"name"`
	Scores []float64 `json:"scores"`
}

type curvePoint struct{ Threshold, HOTA, DetA, AssA, LocA float64 }

type pageSequence struct {
	Name   string    `json:"name"`
	Status string    `json:"status"`
	Rules  string    `json:"rules,omitempty"`
	Scores []float64 `json:"scores,omitempty"`
	Size   *Size     `json:"size,omitempty"`
	// Changes are the differences from a baseline, in the order of page.Headline.
	Changes []float64 `json:"changes,omitempty"`
}

// WriteHTML writes report.html.
func (s Summary) WriteHTML(w io.Writer, load Loader) error {
	variants := []Variant{{Summary: s}}
	return newPage("single", s.Title, variants).write(w, variants, candidates(variants), load)
}

// WriteHTML writes the sweep's report.html, whose replays start with the best variant.
func (s Sweep) WriteHTML(w io.Writer, load Loader) error {
	var variants []Variant
	ranking := s.ranked()
	for _, v := range ranking {
		variants = append(variants, v.Variant)
	}
	p := newPage("sweep", s.Title, variants)
	for i, v := range ranking {
		p.Runs[i].Default = v.isDefault
	}
	for _, axis := range s.axes() {
		swept := sweptKey{Key: axis.name}
		for i, v := range s.Variants {
			if !slices.Contains(swept.Values, axis.value(v)) {
				swept.Values = append(swept.Values, axis.value(v))
			}
			p.Runs[i].Values = append(p.Runs[i].Values, axis.value(variants[i]))
		}
		p.Sweep = append(p.Sweep, swept)
	}
	p.Varied, p.RankingNotes = s.Keys, notesOn(ranking)
	return p.write(w, variants, candidates(variants), load)
}

// WriteHTML writes the comparison as a page, which replays a sequence for every tracker.
func (c Comparison) WriteHTML(w io.Writer, load Loader) error {
	p := newPage("comparison", c.title, c.trackers)
	shared := make(map[string]int, len(c.shared))
	for j, name := range c.shared {
		shared[name] = j
	}
	for i := range p.Runs {
		p.Runs[i].Differences = c.differences[i]
		for k, sequence := range p.Runs[i].Sequences {
			if j, ok := shared[sequence.Name]; ok && i > 0 {
				p.Runs[i].Sequences[k].Changes = rounded(c.changesOn(i, j), shownDecimals)
			}
		}
	}
	return p.write(w, c.trackers, candidatesBySequence(c.trackers), load)
}

func newPage(kind, title string, variants []Variant) *page {
	p := &page{
		Kind: kind, Title: title, Scores: allScores, Measures: measures, Main: keysOf(mainScores), Headline: keysOf(headlineScores),
		Remarks: remarksOf(variants), Budget: pageBudget,
	}
	for _, v := range variants {
		p.Runs = append(p.Runs, newPageRun(v, v.Summary.digest().share(len(variants))))
	}
	return p
}

func newPageRun(v Variant, d *digest) pageRun {
	shown := func(counts *metrics.Counts) []float64 { return rounded(valuesOf(allScores, counts), shownDecimals) }
	combined := v.Summary.Combined()
	run := pageRun{
		Name: v.Name, Settings: v.Summary.Settings, Combined: shown(combined), Sequences: []pageSequence{},
		Total: d.Sequences, Missing: d.missing(), ScoreRows: d.Sequences - d.OnlyHealth, PresetValues: presetValues(v.Summary.Settings),
	}
	if combined != nil {
		for _, p := range combined.Curve() {
			r := rounded([]float64{p.HOTA, p.DetA, p.AssA, p.LocA}, shownDecimals)
			run.Curve = append(run.Curve, curvePoint{p.Threshold, r[0], r[1], r[2], r[3]})
		}
	}
	if classes := v.Summary.classScores(); classes != nil {
		for _, name := range classes.names {
			run.Classes = append(run.Classes, pageClass{name, shown(new(classes.counts[name]))})
		}
		run.ClassMean, run.MeanOf = make([]*float64, len(allScores)), len(classes.counts)
		for i, mean := range classes.mean(allScores) {
			if !allScores[i].IsCount {
				run.ClassMean[i] = new(round(mean, shownDecimals))
			}
		}
	}
	for _, e := range inGivenOrder(d.worst) {
		run.Sequences = append(run.Sequences, pageSequence{e.name, e.status, e.rules, rounded(e.scores, shownDecimals), e.size, nil})
	}
	run.addHealth(d)
	return run
}

// addHealth adds what needs no ground truth.
func (run *pageRun) addHealth(d *digest) {
	shown := func(view healthView) (values []*float64) {
		for _, m := range measures {
			if value := view.value(m); math.IsNaN(value) {
				values = append(values, nil)
			} else {
				values = append(values, new(round(value, m.Decimals)))
			}
		}
		return values
	}
	run.Tracked, run.Unhealthy, run.Doubts, run.HealthRows, run.Doubtful = d.Health.Sequences, d.Health.Warned, d.Doubts, []pageHealth{}, []pageDoubts{}
	if run.Tracked > 0 {
		run.Health, run.TrackClasses = shown(d.Health.view()), d.Health.view().classes(shownClasses)
	}
	for _, e := range d.unhealthy {
		view := healthView{Health: e.health}
		run.HealthRows = append(run.HealthRows, pageHealth{e.name, e.status, shown(view), view.classes(shownClasses), len(e.health.Warnings) > 0})
	}
	for _, e := range d.doubtful {
		run.Doubtful = append(run.Doubtful, pageDoubts{e.name, e.doubts.Top})
	}
}

func (p *page) write(w io.Writer, variants []Variant, wanted []candidate, load Loader) (err error) {
	if p.Replays, p.Refused, err = p.Budget.loadReplays(wanted, variants, load); err != nil {
		return err
	}
	for run, room := 0, p.Budget.Events; run < len(variants); run++ {
		if room, err = p.addCounts(run, variants[run].Summary, room); err != nil {
			return err
		}
	}
	data, err := json.Marshal(p) // escapes <, > and &, so no name can end the script element
	if err != nil {
		return err
	}
	script := PlayerScript() + joined(reportScripts)
	hash := sha256.Sum256([]byte(script))
	_, err = strings.NewReplacer(
		"{{title}}", html.EscapeString(p.Title),
		"{{hash}}", base64.StdEncoding.EncodeToString(hash[:]),
		"{{style}}", Style(),
		"{{data}}", string(data),
		"{{script}}", script,
	).WriteString(w, pageFile("page.html"))
	return err
}
