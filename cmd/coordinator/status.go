package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/internal/cluster/host"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// statusSolves is the most running jobs that status describes.
const statusSolves = 8

func (a *app) statusCommand() *cobra.Command {
	return a.printsTable(a.namesSweep(&cobra.Command{
		Use:   "status [SWEEP]",
		Short: "Count a sweep's jobs, and say why any wait, failed or are doubtful",
		Example: `  coordinator status
  coordinator status oscillation --format json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			live := host.FetchLive(ctx, a.client())
			storing := live != nil && live.Storing != ""
			if storing {
				defer fmt.Fprintf(a.notes(), "The coordinator is storing the jobs of %s.\n", live.Storing)
			}
			err := a.withSweep(ctx, args, func(db *store.DB, s store.Summary) error { return a.printStatus(ctx, db, s, live) })
			if storing && errors.Is(err, store.ErrInput) { // the sweep is not there yet
				return table.Table{Columns: statusColumns}.Write(os.Stdout, a.format)
			}
			return err
		},
	}))
}

var statusColumns = []string{"sweep", "jobs", "queued", "running", "done", "failed", "cancelled", "converged", "eta_seconds"}

func (a *app) printStatus(ctx context.Context, db *store.DB, s store.Summary, live *coordinator.Live) error {
	var eta table.Cell
	if state, _ := live.Sweep(s.ID); state.ETA > 0 && s.Left() > 0 {
		eta = table.Rounded(state.ETA.Seconds(), "%.0f")
	}
	t := table.Table{Columns: statusColumns}
	t.Add(table.Text(s.Name), table.Int(s.Jobs()), table.Int(s.Queued), table.Int(s.Running), table.Int(s.Done),
		table.Int(s.Failed), table.Int(s.Cancelled), table.Int(s.Statuses[solver.Converged]), eta)
	if err := t.Write(os.Stdout, a.format); err != nil {
		return err
	}
	if s.Statuses[solver.Converged] < s.Done {
		fmt.Fprintf(a.notes(), "%s done%s\n", count(s.Done, "job"), describeStatuses(s))
	}
	solves, more := live.LongestSolves(s.ID, statusSolves)
	for _, solve := range solves {
		fmt.Fprintln(a.notes(), "Running", solve)
	}
	if more != "" {
		fmt.Fprintln(a.notes(), more)
	}
	printFew(a.notes(), host.WhyWaiting(ctx, db, s, live))
	if s.Older > 0 {
		fmt.Fprintf(a.notes(), "The counts include %s that the sweep's file no longer names.\n", count(s.Older, "older job"))
	}
	s = s.InFile()
	if err := a.advise(ctx, a.notes(), db, s); err != nil {
		return err
	}
	_, err := a.explainFailures(ctx, db, s)
	return err
}

// namesSweep gives a command the optional argument SWEEP, and its completion.
func (a *app) namesSweep(cmd *cobra.Command) *cobra.Command {
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		if db, err := store.Open(a.database); err == nil {
			defer db.Close()
			sweeps, _ := db.Sweeps(cmd.Context()) // an error leaves nothing to complete
			for _, s := range sweeps {
				names = append(names, s.Name)
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
	return cmd
}
