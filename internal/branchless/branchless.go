// Package branchless turns tests into numbers, for loops in which the processor would often guess a branch wrong.
package branchless

// OneIf is 1 if the test holds, and else 0. Tests that are joined by & and | on it compile to no branch.
func OneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
