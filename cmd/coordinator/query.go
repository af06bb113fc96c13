package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/base/sqlhint"
	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/store"
)

func (a *app) queryCommand() *cobra.Command {
	return a.printsTable(&cobra.Command{
		Use:   "query SQL",
		Short: "Run a read-only SQL query",
		Long: `Run a read-only SQL query, also during a run. With - for SQL, it is read from standard input.

The views are results, history, attempts, convergence and sweeps: .tables lists them, and
.schema [VIEW] their columns. CSV and JSON give numbers in full.`,
		Example: `  coordinator query "select n, eta, iterations, error_max from results"
  coordinator query "select * from sweeps" --format csv
  coordinator query - < figure4.sql`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("give the SQL as one argument, in quotes")
			}
			return nil
		},
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] == "-" {
				text, err := io.ReadAll(os.Stdin)
				if err != nil {
					return err
				}
				args[0] = string(text)
			}
			db, err := store.Open(a.database)
			if err != nil {
				return err
			}
			defer db.Close()
			rows, err := db.Query(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			printWarnings(sqlhint.Warnings(cmd.Context(), db.Query, args[0]))
			err = table.Stream(os.Stdout, a.format, rows)
			if err != nil && cmd.Context().Err() == nil && !errors.As(err, new(*fs.PathError)) {
				return cli.Usagef("SQL: %w", err)
			}
			return err
		},
	})
}

// warnOfWhere points out the likely slips in the value of --where.
func warnOfWhere(ctx context.Context, db *store.DB, where string) {
	if where != "" {
		printWarnings(lookup.WhereWarnings(ctx, db, where))
	}
}

func printWarnings(warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(os.Stderr, "warning:", table.Printable(warning))
	}
}
