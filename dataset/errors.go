package dataset

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// InputError says what is wrong with the user's files. Reading them again will not help.
type InputError struct {
	// File is the file or folder at fault.
	File string `json:"file"`
	// Place is the line, row or array in it, if there is one: "line 12".
	Place string `json:"place,omitempty"`
	// Message gives the cause and the cure.
	Message string `json:"message"`
}

func (e *InputError) Error() string {
	if e.Place == "" {
		return e.File + ": " + e.Message
	}
	return e.File + ", " + e.Place + ": " + e.Message
}

func badInput(file, place, format string, args ...any) error {
	return &InputError{File: file, Place: place, Message: fmt.Sprintf(format, args...)}
}

func isBadInput(err error) bool {
	_, ok := errors.AsType[*InputError](err)
	return ok
}

func linePlace(line int) string { return "line " + strconv.Itoa(line) }

// Remarks tells what a reader did beyond copying the numbers. Each is one line for the user.
type Remarks struct {
	// Notes say what was chosen or inferred.
	Notes []string `json:"notes,omitempty"`
	// Warnings say what was skipped, or looks like a mistake.
	Warnings []string `json:"warnings,omitempty"`
}

func (r *Remarks) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Remarks) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// count writes a number with its noun: "1 box", "2 boxes".
func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return strconv.Itoa(n) + " " + many
}

// listSome joins the first few items.
func listSome[T any](items []T) string {
	const most = 6
	var words []string
	for _, item := range items[:min(len(items), most)] {
		words = append(words, fmt.Sprint(item))
	}
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(words, ", "), len(items)-most)
	}
	return strings.Join(words, ", ")
}

// show writes a number of the user's file without an exponent where that is readable.
func show(value float64) string {
	if value > -1e21 && value < 1e21 && (value == 0 || value > 1e-6 || value < -1e-6) {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// mostProblems is how many faults of one file Check lists.
const mostProblems = 10

// journal gathers what a reader has to say.
type journal struct {
	Remarks
	// collecting makes the reader go on past a bad row, and keeps its fault in problems.
	collecting bool
	problems   []*InputError
}

// tolerate returns err, unless it is the fault of one row and the reader may go on without that row.
func (j *journal) tolerate(err error) error {
	problem, ok := errors.AsType[*InputError](err)
	if !ok || !j.collecting {
		return err
	}
	if j.problemsIn(problem.File) == mostProblems {
		return badInput(problem.File, problem.Place, "another problem; the rest of the file was not checked")
	}
	j.problems = append(j.problems, problem)
	return nil
}

func (j *journal) problemsIn(file string) int {
	n := 0
	for _, problem := range j.problems {
		if problem.File == file {
			n++
		}
	}
	return n
}
