package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/store"
)

func (a *app) showCommand() *cobra.Command {
	return a.printsTable(&cobra.Command{
		Use:   "show JOB",
		Short: "Print one job in full",
		Long: `Print a job's configuration, formulas, result, warnings, outputs, sweeps and attempts.
The start of its id will do, if no other job's id starts in the same way.`,
		Example: `  coordinator query "select job, n from results where status <> 'converged'"
  coordinator show 5be1c0
  coordinator show 5be1c0 --format json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || args[0] == "" {
				return errors.New("give one job's id, or the start of it")
			}
			return nil
		},
		ValidArgsFunction: func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveNoFileComp
			}
			return a.completeJob(cmd.Context(), prefix), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			db, err := store.Open(a.database)
			if err != nil {
				return err
			}
			defer db.Close()
			id, err := a.findJob(cmd.Context(), db, args[0])
			if err != nil {
				return err
			}
			facts, err := lookup.Facts(cmd.Context(), db, id)
			if err != nil {
				return err
			}
			if a.format != table.Plain {
				return facts.Write(os.Stdout, a.format)
			}
			_, err = fmt.Print(bySection(facts))
			return err
		},
	})
}

// completeJob returns the ids that a shell may offer, each with its description. An error leaves none.
func (a *app) completeJob(ctx context.Context, prefix string) (ids []string) {
	const offered = 200
	db, err := store.Open(a.database)
	if err != nil {
		return nil
	}
	defer db.Close()
	matches, _ := lookup.JobsStarting(ctx, db, prefix, offered)
	for _, m := range matches {
		ids = append(ids, m.ID+"\t"+table.Printable(m.Description))
	}
	return ids
}

func (a *app) findJob(ctx context.Context, db *store.DB, prefix string) (string, error) {
	const listed = 10
	matches, err := lookup.JobsStarting(ctx, db, prefix, listed+1)
	switch {
	case err != nil:
		return "", err
	case len(matches) == 1:
		return matches[0].ID, nil
	case len(matches) == 0:
		return "", cli.Usagef("no job's id starts with %q. To list the jobs:\n  %s", prefix, a.suggest("query", lookup.ListingSQL))
	}
	var list strings.Builder
	for _, m := range matches[:min(listed, len(matches))] {
		fmt.Fprintf(&list, "\n  %s  %s", m.ID, table.Printable(m.Description))
	}
	if len(matches) > listed {
		list.WriteString("\n  and more")
	}
	return "", cli.Usagef("%q is the start of several jobs' ids; give more of it:%s", prefix, list.String())
}

// bySection lays out the facts about a job under headings.
func bySection(facts table.Table) string {
	width := 0
	for _, row := range facts.Rows {
		width = max(width, len(row[1].Exact()))
	}
	var text strings.Builder
	for i, row := range facts.Rows {
		if i == 0 || row[0] != facts.Rows[i-1][0] {
			section := table.Printable(row[0].Exact())
			fmt.Fprintf(&text, "\n%s%s\n", strings.ToUpper(section[:1]), section[1:])
		}
		fmt.Fprintf(&text, "  %-*s  %s\n", width, table.Printable(row[1].Exact()), table.Printable(row[2].String()))
	}
	return strings.TrimPrefix(text.String(), "\n")
}
