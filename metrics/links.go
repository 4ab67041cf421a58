package metrics

// link sums, over the sequence, how a true object and a result track overlap.
type link struct {
	truth, result int32
	// matchable counts the frames with an IoU of at least matchIoU.
	matchable int32
	// share adds up each frame's IoU as a share of all overlaps of the two boxes.
	share float64
}

// links holds the pairs of tracks that ever overlap, where TrackEval has a full matrix.
type links struct {
	all   []link
	index map[[2]int32]int32
	// recent is each object's links in the last frame that had it. The next
	// frame mostly repeats them in order, which spares the map.
	recent                [][]int32
	truthSums, resultSums []float64
}

func newLinks(s *scene) *links {
	return &links{index: make(map[[2]int32]int32), recent: make([][]int32, len(s.truth.lengths))}
}

// add counts a frame's overlaps, and notes the link in each.
func (l *links) add(f *frame, overlaps []overlap) {
	l.resolve(f, overlaps)
	l.truthSums, l.resultSums = zeroed(l.truthSums, len(f.truth)), zeroed(l.resultSums, len(f.results))
	for _, o := range overlaps {
		l.truthSums[o.truth] += o.iou
		l.resultSums[o.result] += o.iou
	}
	for _, o := range overlaps {
		link := &l.all[o.link]
		if total := l.truthSums[o.truth] + l.resultSums[o.result] - o.iou; total > epsilon {
			link.share += o.iou / total
		}
		if o.iou >= matchIoU {
			link.matchable++
		}
	}
}

// resolve notes the link in each overlap, and makes those that are new.
func (l *links) resolve(f *frame, overlaps []overlap) {
	rank := 0
	for i := range overlaps {
		o := &overlaps[i]
		if rank++; i == 0 || overlaps[i-1].truth != o.truth {
			rank = 0
		}
		truth, result := f.truth[o.truth].track, f.results[o.result].track
		recent := &l.recent[truth]
		switch {
		case rank == len(*recent):
			*recent = append(*recent, l.find(truth, result))
		case l.all[(*recent)[rank]].result != result:
			(*recent)[rank] = l.find(truth, result)
		}
		o.link = (*recent)[rank]
	}
}

func (l *links) find(truth, result int32) int32 {
	key := [2]int32{truth, result}
	i, known := l.index[key]
	if !known {
		i = int32(len(l.all))
		l.index[key] = i
		l.all = append(l.all, link{truth: truth, result: result})
	}
	return i
}
