package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/plot"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/store"
)

// plotOptions are the flags of plot.
type plotOptions struct {
	plot.Request
	jobs    study.Options
	out     string
	size    chart.Size
	noTitle bool
}

func (a *app) plotCommand() *cobra.Command {
	o := plotOptions{Request: plot.Request{XScale: plot.AutoScale, YScale: plot.AutoScale}, size: chart.Column}
	cmd := a.namesSweep(&cobra.Command{
		Use:   "plot [SWEEP]",
		Short: "Draw one figure for a paper, as PDF, SVG or PNG",
		Long: `Draw one figure for a paper, as PDF, SVG or PNG.

--x and --y each name a numeric column of results, one of your constants, or one of your outputs.
The figure is as wide as a journal's column. Its type is about 8 pt at any --size, so do not scale it.`,
		Example: `  coordinator plot --x h --y error_l2 --out error.pdf
  coordinator plot --x eta --y iterations --where "n = 100" --size 120x70mm --no-title --out eta.svg`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkWhere(cmd, o.jobs.Where); err != nil {
				return err
			}
			format := chart.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(o.out), ".")))
			if !slices.Contains(chart.Formats, format) {
				return cli.Usagef("--out must end in .pdf, .svg or .png, which %q does not", o.out)
			}
			return a.withSweep(cmd.Context(), args, func(db *store.DB, s store.Summary) error { return o.plot(cmd, db, s, format) })
		},
	})
	flags := cmd.Flags()
	flags.StringVar(&o.X, "x", "h", "the `COLUMN` along the horizontal axis")
	flags.StringVar(&o.Y, "y", "error_l2", "the `COLUMN` along the vertical axis")
	flags.StringVar(&o.out, "out", "plot.pdf", "the `FILE` to write; its extension chooses PDF, SVG or PNG")
	flags.StringVar(&o.jobs.Where, "where", "", whereHelp)
	flags.BoolVar(&o.jobs.All, "all", false, allHelp)
	flags.BoolVar(&o.Unconverged, "unconverged", false, "also draw the results that did not converge, with a cross")
	flags.Var(&o.size, "size", "the width, or width x height, in mm, cm, in or pt, as in 3.4x2.6in")
	flags.BoolVar(&o.noTitle, "no-title", false, "leave out the title, for a figure with a caption")
	flags.Var(&o.XScale, "x-scale", "auto, log or linear")
	flags.Var(&o.YScale, "y-scale", "auto, log or linear")
	return cmd
}

func (o plotOptions) plot(cmd *cobra.Command, db *store.DB, s store.Summary, format chart.Format) error {
	ctx := cmd.Context()
	if info, err := os.Stat(o.out); err == nil {
		if own, _ := os.Stat(db.Path()); info.IsDir() || os.SameFile(info, own) {
			return cli.Usagef("%s is a folder or the database; name another file with --out", o.out)
		}
	}
	warnOfWhere(ctx, db, o.jobs.Where)
	o.jobs.Columns = []string{o.X, o.Y}
	loaded, err := study.Load(ctx, db, s, o.jobs)
	if err != nil {
		return err
	}
	if note := loaded.OlderNote(); note != "" {
		fmt.Fprintln(os.Stderr, note)
	}
	lines, notes, err := plot.Columns(ctx, loaded, o.Request)
	if err != nil {
		return err
	}
	if o.noTitle {
		lines.Title = ""
	}
	data, err := chart.Print(lines, o.size, format)
	if errors.Is(err, chart.ErrTooSmall) {
		return cli.Usagef("%w. Give --size that height, or only a width", err)
	} else if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(o.out), 0o777); err != nil {
		return err
	}
	if err := os.WriteFile(o.out, data, 0o666); err != nil {
		return err
	}
	fmt.Fprintln(os.Stderr, strings.Join(append(notes, "wrote "+o.out), "\n"))
	return nil
}

const allHelp = "include the older jobs, which the sweep's file does not name"

// checkWhere refuses an empty --where, which probably comes from an unset shell variable.
func checkWhere(cmd *cobra.Command, where string) error {
	if cmd.Flags().Changed("where") && strings.Trim(where, "; \t\r\n") == "" {
		return cli.Usagef(`--where is empty; give a condition such as "n > 100", or leave it out`)
	}
	return nil
}
