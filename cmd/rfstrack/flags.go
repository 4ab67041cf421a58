package main

import (
	"cmp"
	"encoding/json"
	"io"
	"os"

	"github.com/spf13/cobra"
)

const storeVariable = "RFSTRACK_STORE"

// storeFlag is --store, which falls back on RFSTRACK_STORE.
type storeFlag struct{ value string }

func (f *storeFlag) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.value, "store", "", "s3://bucket/prefix or a `directory` (default $"+storeVariable+")")
	completeDirs(cmd, "store")
}

func (f *storeFlag) location() (string, error) {
	location := cmp.Or(f.value, os.Getenv(storeVariable))
	if location == "" {
		return "", usagef("no store: set %s or --store to s3://bucket/prefix or a directory", storeVariable)
	}
	return location, nil
}

func addJSONFlag(cmd *cobra.Command, asJSON *bool) {
	cmd.Flags().BoolVar(asJSON, "json", false, "print the result as JSON")
}

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// completeWords makes the shell offer a fixed list for a flag.
func completeWords(cmd *cobra.Command, flag string, words ...string) {
	must(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

// completeDirs makes the shell offer directories for a flag.
func completeDirs(cmd *cobra.Command, flag string) { must(cmd.MarkFlagDirname(flag)) }

// must is for cobra's calls that fail only when the program misnames one of its own flags.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
