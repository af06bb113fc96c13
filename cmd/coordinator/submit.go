package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cluster/coordinator"
)

// startUp is how long submit waits for a coordinator that was started at the same time.
const startUp = 3 * time.Second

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
			sweep, err := queue(a.remote())
			for deadline := time.Now().Add(startUp); errors.Is(err, coordinator.ErrGone); sweep, err = queue(a.remote()) {
				if time.Now().After(deadline) {
					return fmt.Errorf("no coordinator is running on %s; start one with '%s', or use 'coordinator run'", a.database, a.suggest("serve", ""))
				}
				if err := pause(ctx, 50*time.Millisecond); err != nil {
					return err
				}
			}
			if err != nil || !wait {
				return err
			}
			if err := a.followRemote(ctx, sweep, log.New(os.Stderr, "", 0), true); err != nil {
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
