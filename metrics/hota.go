package metrics

import "github.com/rfstrack/rfstrack/internal/assign"

// HOTA is averaged over the IoU thresholds 0.05, 0.10, … 0.95.
const (
	thresholdCount = 19
	thresholdStep  = 0.05
)

// threshold rounds as NumPy's arange does, which decides an IoU that lies on one.
func threshold(level int) float64 { return thresholdStep + float64(float64(level)*thresholdStep) }

// hotaCounts are sums over the matches at one threshold, so that adding
// sequences weights each by its true positives.
type hotaCounts struct {
	Matches      int     `json:"matches"`
	AccuracySum  float64 `json:"assA"`
	RecallSum    float64 `json:"assRe"`
	PrecisionSum float64 `json:"assPr"`
	IoUSum       float64 `json:"iouSum"`
}

func (c *hotaCounts) add(other hotaCounts) {
	c.Matches += other.Matches
	c.AccuracySum += other.AccuracySum
	c.RecallSum += other.RecallSum
	c.PrecisionSum += other.PrecisionSum
	c.IoUSum += other.IoUSum
}

// levels counts a link's matches by the highest threshold that each passes.
type levels [thresholdCount]int32

// hota returns the sums at each threshold. A pair of tracks with t true boxes, r results
// and n matches adds n/(t + r − n) to AssA for each match, n/t to AssRe and n/r to AssPr.
func hota(s *scene, l *links) (counts [thresholdCount]hotaCounts) {
	matched, iouSums := matchByAlignment(s, l)
	for i, byLevel := range matched {
		if byLevel == nil {
			continue
		}
		truth, result := float64(s.truth.lengths[l.all[i].truth]), float64(s.results.lengths[l.all[i].result])
		matches := 0
		for level := thresholdCount - 1; level >= 0; level-- {
			matches += int(byLevel[level])
			n := float64(matches)
			counts[level].add(hotaCounts{
				Matches: matches, AccuracySum: n * n / (truth + result - n), RecallSum: n * n / truth, PrecisionSum: n * n / result,
			})
		}
	}
	sum := 0.0
	for level := thresholdCount - 1; level >= 0; level-- {
		sum += iouSums[level]
		counts[level].IoUSum = sum
	}
	return counts
}

// matchByAlignment matches each frame once, on IoU times alignment. The alignment
// of two tracks says how well they agree over the whole sequence: it is
// share/(boxes of both − share), with the share of their link. The results are
// each link's matches, and the summed IoU, by the highest threshold passed.
func matchByAlignment(s *scene, l *links) (matched []*levels, iouSums [thresholdCount]float64) {
	alignment := make([]float64, len(l.all))
	for i, link := range l.all {
		alignment[i] = link.share / (float64(s.truth.lengths[link.truth]+s.results.lengths[link.result]) - link.share)
	}
	matched = make([]*levels, len(l.all))
	var matcher assign.Matcher
	var edges []assign.Edge
	for i := range s.frames {
		f := &s.frames[i]
		overlaps := f.cached
		if overlaps == nil {
			overlaps = s.overlaps(f)
			l.resolve(f, overlaps)
		}
		edges = edges[:0]
		for _, o := range overlaps {
			edges = append(edges, o.edge(alignment[o.link]*o.iou))
		}
		for _, chosen := range matcher.MatchLikeSciPy(len(f.truth), len(f.results), edges) {
			o := overlaps[chosen]
			level := highestLevel(o.iou)
			if level < 0 {
				continue
			}
			if matched[o.link] == nil {
				matched[o.link] = new(levels)
			}
			matched[o.link][level]++
			iouSums[level] += o.iou
		}
	}
	return matched, iouSums
}

// highestLevel returns the highest threshold that iou passes, or -1.
func highestLevel(iou float64) int {
	level := min(int(iou/thresholdStep), thresholdCount-1)
	for level >= 0 && iou < threshold(level)-epsilon {
		level--
	}
	return level
}
