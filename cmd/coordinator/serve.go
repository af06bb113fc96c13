package main

import (
	"github.com/spf13/cobra"
)

func (a *app) serveCommand() *cobra.Command {
	var flags hostFlags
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
			h, err := a.newHost(cmd.Context(), &flags)
			if err != nil {
				return err
			}
			return h.Serve(cmd.Context())
		},
	}
	flags.register(cmd, 0)
	cmd.AddCommand(a.dashboardQueryCommand())
	return cmd
}
