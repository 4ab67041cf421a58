package main

import (
	"context"
	"fmt"
	"strings"
	"testing"
)

func TestReviewKeepsNoAnswersWhereItWritesResults(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTraffic(t, "a", 1)
	answers := putFile(t, "detection,other_detection,same\n0,2,yes\n", "out", "questions", "a.csv")
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	root := newRootCommand()
	root.SetArgs(strings.Fields("review data --out out --hints " + answers))
	root.SetOut(writerFunc(func() { // it prints its address
		t.Error("the review has started")
		interrupt()
	}))
	root.SetErr(writerFunc(func() {}))
	wantAll(t, fmt.Sprint(root.ExecuteContext(ctx)), "a.csv is an input")
}
