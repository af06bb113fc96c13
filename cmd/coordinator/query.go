package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/query"
	"github.com/masweep/masweep/store"
)

func (a *app) queryCommand() *cobra.Command {
	var sweep string
	cmd := a.printsTable(&cobra.Command{
		Use:   "query SQL",
		Short: "Run a read-only SQL query",
		Long: `Run a read-only SQL query, also during a run. With - for SQL, it is read from standard input.

The view study has one sweep's table, with its constants, outputs, orders, limits, error bars and
verdicts. The views results, history, attempts, convergence, outputs and sweeps cover all sweeps.
.tables lists the views, and .schema VIEW the columns of one. CSV and JSON give numbers in full.`,
		Example: `  coordinator query "select n, eta, iterations, error_max, order_max from study"
  coordinator query "select n, u_mean_limit, u_mean_error from study" --sweep oscillation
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
			return a.printQuery(cmd.Context(), args[0], query.Options{Sweep: sweep, All: a.all})
		},
	})
	cmd.Flags().StringVar(&sweep, "sweep", "", "make the view study of the sweep with this `NAME` or file, and not of the latest")
	cmd.Flags().BoolVar(&a.all, "all", false, "in the view study, "+allHelp)
	return cmd
}

func (a *app) printQuery(ctx context.Context, statement string, options query.Options) error {
	db, err := store.Open(a.database)
	if err != nil {
		return err
	}
	defer db.Close()
	if options.Sweep != "" {
		summary, err := a.findSweep(ctx, db, options.Sweep)
		if err != nil {
			return err
		}
		options.Sweep = summary.Name
	}
	result, err := query.Run(ctx, db, statement, options)
	if err != nil {
		return err
	}
	defer result.Close()
	printWarnings(result.Warnings)
	if options.Sweep != "" && !result.ReadsStudy() {
		printWarnings([]string{"--sweep applies only to the view study, which this query does not read; the others have a column sweep"})
	}
	err = table.Stream(os.Stdout, a.format, result.Rows)
	if err != nil && ctx.Err() == nil && !errors.As(err, new(*fs.PathError)) {
		return cli.Usagef("SQL: %w", err)
	}
	return err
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
