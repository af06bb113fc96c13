package main

import (
	"github.com/spf13/cobra"

	"github.com/masweep/masweep/store"
)

func (a *app) pruneCommand() *cobra.Command {
	var yes bool
	cmd := a.namesSweep(&cobra.Command{
		Use:   "prune [SWEEP]",
		Short: "Delete the jobs that a sweep's file has stopped naming",
		Long: `Delete a sweep's older jobs: those that neither its file, now or as last run, nor a rerun of it names.
It says what will go and asks first. What another sweep shares is kept, and the disk space is freed.`,
		Example: `  coordinator prune
  coordinator prune study.yaml --yes`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.remove(cmd.Context(), args, store.OlderJobs, yes)
		},
	})
	cmd.Flags().BoolVarP(&yes, "yes", "y", false, yesHelp)
	return cmd
}
