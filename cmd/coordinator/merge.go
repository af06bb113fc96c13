package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/internal/cluster/host"
	"github.com/masweep/masweep/store"
)

func (a *app) mergeCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "merge OTHER.db...",
		Short: "Add other databases' sweeps and results to this one",
		Long: `Add other databases' sweeps, results, attempts and solutions to this one. The others are only read.

A sweep that was run in both places becomes one. A different sweep whose name is taken comes in
under another name. Merging the same file again changes nothing.`,
		Example: `  coordinator merge cluster.db
  coordinator merge laptop.db cluster.db --db paper.db`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("name the databases to add")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			for _, file := range args { // a misspelt name is found before anything is written
				if info, err := os.Stat(file); err != nil {
					return cli.Usagef("cannot read %s: %w", file, errors.Unwrap(err))
				} else if !info.Mode().IsRegular() {
					return cli.Usagef("%s is not a database file", file)
				}
			}
			for _, file := range args {
				if err := a.merge(cmd.Context(), file); err != nil {
					return err
				}
			}
			return nil
		},
	}
}

func (a *app) merge(ctx context.Context, file string) error {
	merged, err := host.Database(a.database).Merge(ctx, file)
	if control.IsInput(err) { // the store's advice is for the file that --db names
		cause, _, _ := strings.Cut(err.Error(), "; name another file with --db")
		cause, _, _ = strings.Cut(cause, "; run a sweep first")
		return cli.Usagef("%s", cause)
	} else if err != nil {
		return err
	}
	if merged.Changed {
		fmt.Printf("%s: added %s, %s and %s.\n",
			file, count(merged.Results, "result"), count(merged.Attempts, "attempt"), count(merged.Solutions, "saved solution"))
	} else {
		fmt.Printf("%s: nothing new.\n", file)
	}
	db, err := store.Open(a.database)
	if err != nil {
		return err
	}
	defer db.Close()
	for _, s := range merged.Sweeps {
		summary, err := db.Sweep(ctx, s.Name)
		if err != nil {
			return err
		}
		if merged.Changed || s.Name != s.Original {
			fmt.Println(describeMerged(s, summary))
		}
	}
	return nil
}

func describeMerged(s store.MergedSweep, now store.Summary) string {
	text := fmt.Sprintf("  Sweep %q ", s.Original)
	switch {
	case s.New && s.Name != s.Original:
		text += fmt.Sprintf("comes in as %q, because a different sweep has its name", s.Name)
	case s.New:
		text += "is new"
	case s.Name != s.Original:
		text += fmt.Sprintf("is here as %q", s.Name)
	default:
		text += "is in both"
	}
	text += fmt.Sprintf(": %d of %s done.", now.Done, count(now.Jobs(), "job"))
	if now.Left() > 0 {
		text += fmt.Sprintf(" Unfinished: %d.", now.Left())
	}
	return text
}
