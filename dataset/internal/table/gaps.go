package table

import "sort"

// Gaps remembers where a file has rows of empty cells. They hold no box, but pandas and spreadsheets give them a number. The zero value has none.
type Gaps []gap

// gap says that from a row on, so many empty ones lie before.
type gap struct{ row, empty int }

// Note is told, for each row in turn, how many empty ones the file has had.
func (g *Gaps) Note(row, empty int) {
	if empty > 0 && (len(*g) == 0 || (*g)[len(*g)-1].empty < empty) {
		*g = append(*g, gap{row, empty})
	}
}

// Position returns a row's number when the empty ones count too.
func (g Gaps) Position(row int) int {
	if after := sort.Search(len(g), func(i int) bool { return g[i].row > row }); after > 0 {
		return row + g[after-1].empty
	}
	return row
}
