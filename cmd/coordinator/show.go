package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

func (a *app) showCommand() *cobra.Command {
	return a.printsTable(&cobra.Command{
		Use:   "show JOB",
		Short: "Print one job in full",
		Long: `Print a job's configuration, formulas, result, warnings, outputs, sweeps and attempts.
The start of its id will do, if no other job's id starts in the same way.`,
		Example: `  coordinator query "select job, n from results where status <> 'converged'"
  coordinator show 5be1c0
  coordinator show 5be1c0 --format json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || args[0] == "" {
				return errors.New("give one job's id, or the start of it")
			}
			return nil
		},
		ValidArgsFunction: func(cmd *cobra.Command, args []string, prefix string) (ids []string, _ cobra.ShellCompDirective) {
			if db, err := store.Open(a.database); err == nil {
				defer db.Close()
				found, _ := jobsStarting(cmd.Context(), db, prefix, 200*(1-len(args))) // an error leaves nothing to complete
				for _, row := range found.Rows {
					ids = append(ids, row[0].Exact()+"\t"+table.Printable(row[1].Exact()))
				}
			}
			return ids, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			db, err := store.Open(a.database)
			if err != nil {
				return err
			}
			defer db.Close()
			id, err := a.findJob(cmd.Context(), db, args[0])
			if err != nil {
				return err
			}
			facts, err := describeJob(cmd.Context(), db, id)
			if err != nil {
				return err
			} else if a.format != table.Plain {
				return facts.Write(os.Stdout, a.format)
			}
			_, err = fmt.Print(bySection(facts))
			return err
		},
	})
}

// jobsStarting returns the id and a short description of the jobs whose id has the prefix.
func jobsStarting(ctx context.Context, db *store.DB, prefix string, limit int) (table.Table, error) {
	return table.Read(db.Query(ctx, `SELECT hash, problem || ', n = ' || n || ', ' || method FROM job
		WHERE hash >= ?1 AND hash < ?1 || '~' ORDER BY hash LIMIT max(?2, 0)`, strings.ToLower(prefix), limit))
}

func (a *app) findJob(ctx context.Context, db *store.DB, prefix string) (string, error) {
	const listed = 10
	found, err := jobsStarting(ctx, db, prefix, listed+1)
	switch {
	case err != nil:
		return "", err
	case len(found.Rows) == 1:
		return found.Rows[0][0].Exact(), nil
	case len(found.Rows) == 0:
		return "", cli.Usagef("no job's id starts with %q. To list the jobs:\n  %s", prefix, a.suggest("query", "select job, sweep, problem, n from results"))
	}
	var list strings.Builder
	for _, row := range found.Rows[:min(listed, len(found.Rows))] {
		fmt.Fprintf(&list, "\n  %s  %s", row[0].Exact(), table.Printable(row[1].Exact()))
	}
	if len(found.Rows) > listed {
		list.WriteString("\n  and more")
	}
	return "", cli.Usagef("%q is the start of several jobs' ids; give more of it:%s", prefix, list.String())
}

// describeJob returns a row for each fact about a job: its section, name and value.
func describeJob(ctx context.Context, db *store.DB, id string) (facts table.Table, err error) {
	facts.Columns = []string{"section", "name", "value"}
	add := func(section, name string, value table.Cell) {
		if !value.IsNull() {
			facts.Add(table.Text(section), table.Text(name), value)
		}
	}
	// Each query selects the section, and then either a name and a value, or a column for each fact.
	read := func(query string) {
		var t table.Table
		if err == nil {
			t, err = table.Read(db.Query(ctx, query, id))
		}
		for _, row := range t.Rows {
			if t.Columns[1] == "name" {
				add(row[0].Exact(), row[1].Exact(), row[2])
				continue
			}
			for i := 1; i < len(row); i++ {
				add(row[0].Exact(), t.Columns[i], row[i])
			}
		}
	}
	var parameters, figures string
	for _, p := range sweep.Parameters() {
		parameters += ", " + p.Name
	}
	for _, f := range solver.Figures() {
		figures += ", " + f.Name
	}
	read("SELECT 'job', hash AS id, repeat, nullif(exclusive, 0) AS exclusive, revision FROM job WHERE hash = ?")
	read("SELECT 'configuration'" + parameters + ", h FROM job WHERE hash = ?")
	read("SELECT 'constants', e.key AS name, e.value FROM job, json_each(constants) e WHERE hash = ?")
	read("SELECT 'formulas', e.key AS name, e.value FROM job, json_each(definition) e WHERE hash = ?")
	read("SELECT 'result', attempt, status" + figures + `, setup_seconds, solve_seconds, threads,
		iif(EXISTS (SELECT 1 FROM solution WHERE job = (SELECT id FROM job WHERE hash = ?1)), 'saved', 'not saved') AS solution
		FROM attempts WHERE job = ?1 AND is_current`)
	read("SELECT 'warnings', reasons, message FROM attempts WHERE job = ? AND is_current")
	read("SELECT DISTINCT 'outputs', name, coalesce(value, 'not finite') FROM outputs WHERE job = ?")
	read(`SELECT 'sweep ' || sweep, state, iif(state <> 'done', message, NULL) AS message, iif(in_file, 'yes', 'no') AS in_file, rerun_of
		FROM results WHERE job = ?`)
	read(`SELECT 'attempt ' || attempt, outcome, status, iif(is_current, NULL, message) AS message, started_at, finished_at, worker, host, cpu, version
		FROM attempts WHERE job = ? ORDER BY attempt`)
	return facts, err
}

// bySection lays out the rows of describeJob under headings.
func bySection(facts table.Table) string {
	width := 0
	for _, row := range facts.Rows {
		width = max(width, len(row[1].Exact()))
	}
	var text strings.Builder
	for i, row := range facts.Rows {
		if i == 0 || row[0] != facts.Rows[i-1][0] {
			section := table.Printable(row[0].Exact())
			fmt.Fprintf(&text, "\n%s%s\n", strings.ToUpper(section[:1]), section[1:])
		}
		fmt.Fprintf(&text, "  %-*s  %s\n", width, table.Printable(row[1].Exact()), table.Printable(row[2].String()))
	}
	return text.String()[1:]
}
