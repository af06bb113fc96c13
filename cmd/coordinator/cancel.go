package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/internal/cluster/host"
	"github.com/masweep/masweep/store"
)

func (a *app) cancelCommand() *cobra.Command {
	jobs := coordinator.Jobs{Filter: store.Filter{Unfinished: true}}
	cmd := a.namesSweep(&cobra.Command{
		Use:   "cancel [SWEEP]",
		Short: "Stop a sweep's queued and running jobs",
		Long:  "Stop a sweep's queued and running jobs. Its results are kept, and rerun queues the jobs again.",
		Example: `  coordinator cancel
  coordinator cancel oscillation --where "n > 1000"`,
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			if _, _, err := a.findJobs(cmd, args, &jobs); err != nil {
				return err
			}
			cancelled, err := host.Database(a.database).Cancel(ctx, jobs)
			switch {
			case err != nil:
			case cancelled > 0:
				fmt.Printf("%s: cancelled %s. To queue them again: %s\n", jobs.Sweep, count(cancelled, "job"), a.suggest("rerun", jobs.Sweep))
			case jobs.Filter.Where != "":
				fmt.Printf("%s: nothing to cancel, as no queued or running job meets the condition\n", jobs.Sweep)
			default:
				fmt.Printf("%s: nothing to cancel, as no job is queued or running\n", jobs.Sweep)
			}
			return err
		},
	})
	cmd.Flags().StringVar(&jobs.Filter.Where, "where", "", whereHelp)
	return cmd
}

const whereHelp = "only the jobs that meet this `SQL` condition on the columns of results"

// findJobs settles which sweep args name, and counts the jobs that the filter picks.
func (a *app) findJobs(cmd *cobra.Command, args []string, jobs *coordinator.Jobs) (sweep store.Summary, found int, err error) {
	if err := checkWhere(cmd, jobs.Filter.Where); err != nil {
		return sweep, 0, err
	}
	err = a.withSweep(cmd.Context(), args, func(db *store.DB, s store.Summary) error {
		warnOfWhere(cmd.Context(), db, jobs.Filter.Where)
		selection, err := db.Select(cmd.Context(), s, jobs.Filter)
		sweep, found, jobs.Sweep = s, selection.Len(), s.Name
		if errors.Is(err, store.ErrInput) {
			return fmt.Errorf("--where: %w", err)
		}
		return err
	})
	return sweep, found, err
}
