package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/internal/cluster/host"
	"github.com/masweep/masweep/solver"
)

const forceHelp = "compute every job again, even those with a result"

func (a *app) runCommand() *cobra.Command {
	var (
		file    fileFlags
		hosting hostFlags
		force   bool
	)
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Run a sweep to its end and print a summary",
		Long: `Run a sweep to its end and print a summary.

Jobs that already have a result are not computed again, so the same command resumes an interrupted
run. If a coordinator holds the database, the sweep is handed to it.`,
		Example: `  coordinator run study.yaml
  coordinator run study.yaml --set n=[400,800] --set eta=1.2
  coordinator run study.yaml --ssh lab1,lab2,lab3
  coordinator run study.yaml --slurm "--partition=scavenge --time=2:00:00 -c 16" --max-workers 50
  coordinator run study.yaml --listen 0.0.0.0:4222 --cores 0`,
		RunE: func(cmd *cobra.Command, args []string) error {
			queue, err := file.submission(cmd.Context(), args[0], force)
			if err != nil {
				return err
			}
			return a.runToEnd(cmd.Context(), &hosting, queue)
		},
	}
	file.register(cmd)
	hosting.register(cmd, solver.Cores())
	cmd.Flags().BoolVar(&force, "force", false, forceHelp)
	return a.takesAll(a.printsTable(cmd))
}

// submission checks a sweep file, and returns what submits it.
func (f *fileFlags) submission(ctx context.Context, path string, force bool) (host.Queue, error) {
	s, sub, err := f.load(ctx, path)
	sub.Force = force
	return func(c coordinator.Commander) (string, error) {
		plan, err := c.Submit(ctx, sub)
		name := s.Name
		if err == nil {
			warnOfOtherFile(name, plan)
			fmt.Fprintln(os.Stderr, describePlan(s, plan))
			s, sub = nil, coordinator.Submission{} // or the data files would stay in memory for the whole run
		}
		return name, err
	}, err
}
