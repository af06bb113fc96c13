package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/advice"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/store"
)

// A summary reads few jobs and prints few rows, however large the sweep.
const (
	summaryJobs  = 2000
	terminalRows = 40
	fileRows     = 500
)

// usualWidth is that of a terminal, for a summary that goes to a file.
const usualWidth = 80

// summarise prints a finished sweep's results, and fails if any job lacks one.
func (a *app) summarise(ctx context.Context, sweep string) error {
	return a.withSweep(ctx, []string{sweep}, func(db *store.DB, s store.Summary) error {
		if err := a.printMeshes(ctx, db, s); err != nil {
			return err
		}
		if !a.all {
			s = s.InFile()
		}
		fmt.Fprintf(a.notes(), "\n%s: %d of %s done%s\n", s.Name, s.Done, count(s.Jobs(), "job"), describeStatuses(s))
		if err := a.advise(ctx, a.notes(), db, s); err != nil {
			return err
		}
		gaps, err := a.explainFailures(ctx, db, s)
		if err == nil && gaps > 0 {
			return cli.ErrReported
		}
		return err
	})
}

// printMeshes prints the summary's table. CSV and JSON keep the rows of older jobs.
func (a *app) printMeshes(ctx context.Context, db *store.DB, s store.Summary) error {
	options := study.Options{Limit: summaryJobs, All: a.all}
	if a.format.IsData() {
		options.All, options.Columns = true, []string{"in_file"}
	}
	loaded, err := study.Load(ctx, db, s, options)
	if err != nil {
		return err
	}
	var sheet table.Sheet
	var omitted int
	switch {
	case a.format.IsData():
		sheet, omitted = loaded.SummaryData(fileRows)
	case a.format == table.Plain:
		sheet, omitted = loaded.Summary(terminalRows)
	default:
		sheet, omitted = loaded.Summary(fileRows)
	}
	sheet.Width = cmp.Or(terminalWidth(), usualWidth)
	if a.format == table.LaTeX { // unlike that of the command table, it needs no package
		err = sheet.RoundedToBars().Table().Write(os.Stdout, a.format)
	} else {
		err = sheet.Write(os.Stdout, a.format)
	}
	if omitted > 0 || loaded.Partial() {
		fmt.Fprintf(a.notes(), "These are not all the rows: see %s\n", a.suggest("table", s.Name, a.allFlag()...))
	}
	if note := loaded.MixedThreadsNote(); note != "" {
		fmt.Fprintln(a.notes(), note)
	}
	if note := loaded.OlderNote(); note != "" {
		fmt.Fprintf(a.notes(), "\n%s\n", note)
	}
	return err
}

// advise says what makes results doubtful, why jobs did not converge, and what would help.
func (a *app) advise(ctx context.Context, w io.Writer, db *store.DB, s store.Summary) error {
	advised, err := advice.OnSweep(ctx, db, s)
	a.printAdvice(w, s, advised)
	return err
}

func (a *app) printAdvice(w io.Writer, s store.Summary, advised []advice.Advice) {
	for _, group := range advised {
		fmt.Fprint(w, group)
		if group.Rerun != nil {
			fmt.Fprintf(w, " Try:\n  %s", a.suggest("rerun", s.Name, group.Rerun...))
		}
		if group.Example != "" {
			fmt.Fprintf(w, "\n  For example: %s", table.Printable(group.Example))
		}
		fmt.Fprintln(w)
	}
}

func describeStatuses(s store.Summary) string {
	var parts []string
	for _, status := range slices.Sorted(maps.Keys(s.Statuses)) {
		parts = append(parts, fmt.Sprintf("%d %s", s.Statuses[status], status))
	}
	if parts == nil {
		return ""
	}
	return " (" + strings.Join(parts, ", ") + ")"
}

// explainFailures says why jobs failed or were cancelled, and counts those that no rerun has replaced.
func (a *app) explainFailures(ctx context.Context, db *store.DB, s store.Summary) (gaps int, err error) {
	failures, err := db.FailuresOf(ctx, s)
	if err != nil {
		return 0, err
	}
	var lines []string
	for _, f := range failures {
		gaps += f.Jobs - f.Replaced
		line := fmt.Sprintf("%s %s: %s", count(f.Jobs, "job"), f.State, f.Message)
		if f.Replaced > 0 {
			line += fmt.Sprintf(" (%d replaced by a rerun)", f.Replaced)
		}
		lines = append(lines, line)
	}
	printFew(a.notes(), lines)
	for _, retry := range advice.OnFailures(failures) {
		text := retry.String()
		if retry.Rerun != nil {
			text += " " + a.suggest("rerun", s.Name, retry.Rerun...)
		}
		fmt.Fprintln(a.notes(), text)
	}
	return gaps, nil
}

// printFew keeps a list of reasons short.
func printFew(w io.Writer, lines []string) {
	const most = 5
	for _, line := range lines[:min(len(lines), most)] {
		fmt.Fprintln(w, table.Printable(line))
	}
	if len(lines) > most {
		fmt.Fprintf(w, "... and %s\n", count(len(lines)-most, "other reason"))
	}
}
