package main

import (
	"log"
	"os"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/internal/cluster/host"
)

func (a *app) submitCommand() *cobra.Command {
	var (
		file        fileFlags
		force, wait bool
	)
	cmd := &cobra.Command{
		Use:   "submit FILE",
		Short: "Hand a sweep to a running coordinator",
		Long: `Hand a sweep to the coordinator that holds the database, on this machine.

When the command returns, the sweep's jobs are on disk.`,
		Example: `  coordinator submit study.yaml
  coordinator submit study.yaml --set priority=10 --wait`,
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			queue, err := file.submission(ctx, args[0], force)
			if err != nil {
				return err
			}
			h := host.Host{Options: coordinator.Options{Database: a.database, Log: log.New(os.Stderr, "", 0)}, Suggest: a.suggest}
			sweep, err := h.Submit(ctx, queue)
			if err != nil || !wait {
				return err
			}
			if err := h.Wait(ctx, sweep); err != nil {
				return err
			}
			return a.summarise(ctx, sweep)
		},
	}
	file.register(cmd)
	cmd.Flags().BoolVar(&force, "force", false, forceHelp)
	cmd.Flags().BoolVar(&wait, "wait", false, "follow the sweep to its end, across restarts of the coordinator, and print its summary")
	return a.takesAll(a.printsTable(cmd))
}
