package main

import (
	"cmp"
	"errors"
	"fmt"
	"log"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/store"
)

func (a *app) serveCommand() *cobra.Command {
	var host hostFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Stay up and run whatever is submitted",
		Long: `Stay up and run whatever is submitted, starting with the unfinished sweeps of the database.

It may be stopped at any time: workers go on solving, and hand in their results to the next one.`,
		Example: `  coordinator serve --listen 0.0.0.0:4222
  coordinator serve --nats nats://node1:4222,nats://node2:4222,nats://node3:4222
  coordinator serve --cores 8 --http 127.0.0.1:8080`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			o, err := host.options(cmd.Context(), a.database)
			if err != nil {
				return err
			}
			o.Serve = true
			o.Log.SetFlags(log.LstdFlags)
			c, err := a.start(cmd.Context(), o, host.http)
			if errors.Is(err, store.ErrLocked) {
				if refusal := a.otherRelease(cmd.Context()); refusal != nil {
					return refusal
				}
				return fmt.Errorf("%w; hand it sweeps with '%s FILE', or name another with --db", err, a.suggest("submit", ""))
			} else if err != nil {
				return err
			}
			o.Log.Printf("serving %s; add a sweep with '%s FILE'", c.DB().Path(), a.suggest("submit", ""))
			if o.Workerless() {
				o.Log.Print("nothing can solve jobs yet: give 'coordinator run' the flag --cores K, or start this command with --cores K, --listen HOST:PORT or --nats URL")
			}
			reasons := explainer{log: o.Log}
			for running := true; running && pause(cmd.Context(), poll) == nil; {
				running = reasons.explainAll(cmd.Context(), c.Coordinator)
			}
			if cli.Terminated(cmd.Context()) {
				return c.Close()
			}
			return cmp.Or(c.Close(), cmd.Context().Err())
		},
	}
	host.register(cmd, 0)
	cmd.AddCommand(a.dashboardQueryCommand())
	return cmd
}
