package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/store"
)

func (a *app) deleteCommand() *cobra.Command {
	var yes, solutions bool
	cmd := a.namesSweep(&cobra.Command{
		Use:   "delete SWEEP",
		Short: "Delete a sweep, or its saved solutions",
		Long: `Delete a sweep with its results, and stop its jobs if it is running.
It says what will go and asks first. What another sweep shares is kept, and the disk space is freed.`,
		Example: `  coordinator delete trial
  coordinator delete study --solutions --yes`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if solutions {
				return a.remove(cmd.Context(), args, store.Solutions, yes)
			}
			return a.remove(cmd.Context(), args, store.WholeSweep, yes)
		},
	})
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 || args[0] == "" { // an unset shell variable must not mean the latest sweep
			return errors.New("name one sweep; 'coordinator sweeps' lists them")
		}
		return nil
	}
	cmd.Flags().BoolVar(&solutions, "solutions", false, "delete only the saved solutions, and keep the results")
	cmd.Flags().BoolVarP(&yes, "yes", "y", false, yesHelp)
	return cmd
}
