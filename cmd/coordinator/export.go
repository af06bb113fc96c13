package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/results/export"
	"github.com/masweep/masweep/store"
)

func (a *app) exportCommand() *cobra.Command {
	var out string
	cmd := a.namesSweep(&cobra.Command{
		Use:   "export [SWEEP] --out DIR",
		Short: "Write a sweep's results as CSV, and its saved solutions for NumPy and ParaView",
		Long: `Write study.csv, which has the constants, outputs, orders and limits; results.csv, history.csv,
attempts.csv, convergence.csv and outputs.csv; and each saved solution as JOB.npy for NumPy
and JOB.vti for ParaView.

An array includes the boundary, and u[k, j] = u(x_j, y_k), or in 3-D u[l, k, j] = u(x_j, y_k, z_l).
It is NaN outside a curved domain. solutions.csv gives each one's box: x_j = x0 + j (x1 - x0)/(n + 1),
and likewise y_k and z_l. An earlier export in the folder is replaced, and no other file is touched.`,
		Example: `  coordinator export --out results
  coordinator export oscillation --out paper/data`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if out == "" {
				return cli.Usagef("name the folder to write, as in --out results")
			}
			return a.withSweep(cmd.Context(), args, func(db *store.DB, s store.Summary) error {
				solutions, err := export.Write(cmd.Context(), db, s, out)
				if errors.Is(err, export.ErrOccupied) {
					return cli.Usagef("%w with --out", err)
				} else if err != nil {
					return err
				}
				fmt.Fprintf(os.Stderr, "%s: wrote %s and %s in %s\n", s.Name, count(s.Jobs(), "job"), count(solutions, "solution"), out)
				if s.Left() > 0 {
					fmt.Fprintf(os.Stderr, "The sweep has %s still to finish.\n", count(s.Left(), "job"))
				}
				if gaps := s.Failed + s.Cancelled; gaps > 0 {
					fmt.Fprintf(os.Stderr, "There is no result for %s: see %s\n", count(gaps, "failed or cancelled job"), a.suggest("status", s.Name))
				}
				if solutions < s.Done {
					fmt.Fprintf(os.Stderr, "No solution is saved for %s. "+
						"Running the sweep with --set save_solution=true computes those that are missing.\n",
						count(s.Done-solutions, "finished job"))
				}
				return a.advise(cmd.Context(), os.Stderr, db, s)
			})
		},
	})
	cmd.Flags().StringVar(&out, "out", "", "the `DIR` to write into, which is made if need be")
	return cmd
}
