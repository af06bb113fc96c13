package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/results/advice"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/store"
)

// mostDigits tell any two numbers apart.
const mostDigits = 17

func (a *app) tableCommand() *cobra.Command {
	var options study.Options
	var digits int
	cmd := a.takesAll(a.printsTable(a.namesSweep(&cobra.Command{
		Use:   "table [SWEEP]",
		Short: "Print a sweep's mesh study, with its errors, orders and limits",
		Long: `Print a sweep's mesh study, with its errors, orders and limits.

--columns takes the columns of the view results, your constants, and order_max, order_l2, order_h1
and order_h2. For u_mean and each output NAME it takes NAME, NAME_order, NAME_limit, NAME_error,
NAME_verdict and NAME_deviation. With --format latex, the table needs the package booktabs.`,
		Example: `  coordinator table
  coordinator table study --where "eta = 1.1" --format latex > table.tex
  coordinator table --columns h,error_h2,order_h2,seconds --digits 3`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkWhere(cmd, options.Where); err != nil {
				return err
			}
			if cmd.Flags().Changed("digits") && (digits < 1 || digits > mostDigits) {
				return cli.Usagef("--digits must be from 1 to %d; not %d", mostDigits, digits)
			}
			if cmd.Flags().Changed("columns") && len(options.Columns) == 0 {
				return cli.Usagef("--columns needs names, such as h,error_max,order_max")
			}
			for i, name := range options.Columns {
				options.Columns[i] = strings.TrimSpace(name)
			}
			options.All = a.all
			ctx := cmd.Context()
			return a.withSweep(ctx, args, func(db *store.DB, s store.Summary) error { return a.printStudy(ctx, db, s, options, digits) })
		},
	})))
	cmd.Flags().StringVar(&options.Where, "where", "", "show only the jobs that meet this `SQL` condition on the view results")
	cmd.Flags().StringSliceVar(&options.Columns, "columns", nil, "show these `COLUMNS`, separated by commas")
	cmd.Flags().IntVar(&digits, "digits", 0, "round errors, outputs and times to `K` significant digits")
	return cmd
}

func (a *app) printStudy(ctx context.Context, db *store.DB, s store.Summary, options study.Options, digits int) error {
	loaded, err := study.Load(ctx, db, s, options)
	if err != nil {
		return err
	}
	warnOfWhere(ctx, db, options.Where)
	sheet, err := loaded.Table(ctx, a.format, digits)
	if err != nil {
		return err
	}
	sheet.Width = terminalWidth()
	if err := sheet.Write(os.Stdout, a.format); err != nil {
		return err
	}
	if loaded.Empty() && options.Where != "" {
		fmt.Fprintf(os.Stderr, "No job of %s meets --where.\n", s.Name)
	}
	if note := loaded.MixedThreadsNote(); note != "" && slices.Contains(options.Columns, "seconds") {
		fmt.Fprintln(a.notes(), note)
	}
	if note := loaded.OlderNote(); note != "" {
		fmt.Fprintln(a.notes(), note)
	}
	advised, err := advice.OnStudy(ctx, loaded)
	a.printAdvice(a.notes(), s, advised)
	return err
}

// takesAll gives a command the --all flag.
func (a *app) takesAll(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolVar(&a.all, "all", false, "in the table, "+allHelp)
	return cmd
}

// allFlag returns --all for a suggested command, if this one had it.
func (a *app) allFlag() []string {
	if a.all {
		return []string{"--all"}
	}
	return nil
}

// terminalWidth returns the columns of the terminal that shows the standard output, or 0.
func terminalWidth() int {
	width, _, err := term.GetSize(int(os.Stdout.Fd()))
	if err != nil {
		return 0
	}
	return width
}
