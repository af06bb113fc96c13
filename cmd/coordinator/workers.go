package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/internal/cluster/host"
	"github.com/masweep/masweep/internal/render/table"
)

func (a *app) workersCommand() *cobra.Command {
	return a.printsTable(&cobra.Command{
		Use:   "workers",
		Short: "List the connected workers, and those that are pending",
		Example: `  coordinator workers
  coordinator workers --format json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			live := host.FetchLive(cmd.Context(), a.client())
			if live != nil {
				defer func() {
					for _, note := range live.PendingNotes() {
						fmt.Fprintln(a.notes(), note)
					}
				}()
			}
			switch {
			case live == nil:
				return control.ErrGone
			case live.Silent:
				return errors.New(live.WhyBlocked())
			case !live.Connected:
				defer fmt.Fprintln(a.notes(), live.WhyDisconnected())
			case len(live.Workers) == 0 && a.format == table.Plain:
				_, err := fmt.Println("No worker is connected.")
				return err
			}
			defer printFew(a.notes(), live.WorkerTroubles)
			return live.WorkerTable().Write(os.Stdout, a.format)
		},
	})
}
