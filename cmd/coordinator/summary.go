package main

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/report"
	"github.com/masweep/masweep/internal/table"
	"github.com/masweep/masweep/store"
)

// A summary reads few jobs and prints few rows, however large the sweep.
const summaryJobs, terminalRows, fileRows = 2000, 40, 500

// summarise prints a finished sweep's results, and fails if any job lacks one.
func (a *app) summarise(ctx context.Context, sweep string) error {
	return a.withSweep(ctx, []string{sweep}, func(db *store.DB, s store.Summary) error {
		if err := a.printMeshes(ctx, db, s); err != nil {
			return err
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

func (a *app) printMeshes(ctx context.Context, db *store.DB, s store.Summary) error {
	study, err := report.Load(ctx, db, s, report.Options{Limit: summaryJobs})
	if err != nil {
		return err
	}
	limit := fileRows
	if a.format == table.Plain {
		limit = terminalRows
	}
	t, omitted, err := study.Meshes(ctx, limit)
	if err != nil {
		return err
	}
	if omitted > 0 || study.Partial() {
		defer fmt.Fprintf(a.notes(), "These are not all the rows: see the views convergence and results, or %s\n", a.suggest("report", s.Name))
	}
	return t.Write(os.Stdout, a.format)
}

// advise says what makes results doubtful, why jobs did not converge, and what would help.
func (a *app) advise(ctx context.Context, w io.Writer, db *store.DB, s store.Summary) error {
	advice, err := report.Advise(ctx, db, s)
	for _, group := range advice {
		if fmt.Fprint(w, group); group.Rerun != nil {
			fmt.Fprintf(w, " Try:\n  %s", a.suggest("rerun", s.Name, group.Rerun...))
		}
		if group.Example != "" {
			fmt.Fprintf(w, "\n  For example: %s", table.Printable(group.Example))
		}
		fmt.Fprintln(w)
	}
	return err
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
	failures, err := db.Failures(ctx, s.ID)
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
	for _, retry := range report.Retries(failures) {
		if retry.Rerun != nil {
			retry.Text += " " + a.suggest("rerun", s.Name, retry.Rerun...)
		}
		fmt.Fprintln(a.notes(), retry.Text)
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
