package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/plot"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/store"
)

// plotOptions are the flags of plot.
type plotOptions struct {
	plot.Request
	jobs       study.Options
	job, field string
	out        string
	size       chart.Size
	noTitle    bool
}

// curveFlags are those of plot that mean nothing for the picture of one job.
var curveFlags = []string{"x", "y", "where", "all", "unconverged", "x-scale", "y-scale"}

func (a *app) plotCommand() *cobra.Command {
	o := plotOptions{Request: plot.Request{XScale: plot.AutoScale, YScale: plot.AutoScale}, size: chart.Column}
	cmd := a.namesSweep(&cobra.Command{
		Use:   "plot [SWEEP]",
		Short: "Draw one figure for a paper, as PDF, SVG or PNG",
		Long: `Draw one figure for a paper, as PDF, SVG or PNG.

--x and --y name numeric columns that table takes, such as your constants and outputs. NAME_deviation
is the distance of an output from its limit. --job draws a saved solution instead.
The figure is as wide as a journal's column. Its type is about 8 pt at any --size, so do not scale it.`,
		Example: `  coordinator plot --x h --y error_l2,error_h1 --out error.pdf
  coordinator plot --y u_mean_deviation
  coordinator plot --x eta --y iterations --where "n = 100" --size 120x70mm --no-title --out eta.svg
  coordinator plot --job 3fa9 --field grid`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := o.check(cmd); err != nil {
				return err
			}
			ctx := cmd.Context()
			return a.withSweep(ctx, args, func(db *store.DB, s store.Summary) error {
				if err := o.checkOut(db); err != nil {
					return err
				}
				if !cmd.Flags().Changed("job") {
					return o.plotColumns(ctx, db, s)
				}
				id, err := a.findJob(ctx, db, o.job)
				if err != nil {
					return err
				}
				if len(args) == 0 {
					if s, err = sweepOfJob(ctx, db, id, s); err != nil {
						return err
					}
				}
				return o.plotJob(ctx, db, s, id)
			})
		},
	})
	flags := cmd.Flags()
	flags.StringVar(&o.X, "x", "h", "the `COLUMN` along the horizontal axis")
	flags.StringSliceVar(&o.Y, "y", nil, "the `COLUMNS` along the vertical axis (default error_l2, or without an exact solution a deviation)")
	flags.StringVar(&o.job, "job", "", "draw the saved solution of the job whose `ID` starts so")
	flags.StringVar(&o.field, "field", plot.SolutionField, "the `NAME` of the picture of --job, such as determinant, error-field or grid")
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

func (o plotOptions) format() chart.Format {
	return chart.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(o.out), ".")))
}

func (o plotOptions) check(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	ofCurves := slices.IndexFunc(curveFlags, given)
	switch {
	case !slices.Contains(chart.Formats, o.format()):
		return cli.Usagef("--out must end in .pdf, .svg or .png, which %q does not", o.out)
	case given("y") && len(o.Y) == 0:
		return cli.Usagef("--y is empty; name a column, or leave it out")
	case given("job") && ofCurves >= 0:
		return cli.Usagef("--job draws one job, so it cannot go with --%s; choose the picture with --field", curveFlags[ofCurves])
	case (given("job") || given("field")) && o.job == "":
		return cli.Usagef("a field belongs to one job; give its id with --job. This lists the ids: coordinator table --columns job")
	}
	return checkWhere(cmd, o.jobs.Where)
}

func (o plotOptions) checkOut(db *store.DB) error {
	if info, err := os.Stat(o.out); err == nil {
		if own, _ := os.Stat(db.Path()); info.IsDir() || os.SameFile(info, own) {
			return cli.Usagef("%s is a folder or the database; name another file with --out", o.out)
		}
	}
	return nil
}

func (o plotOptions) plotColumns(ctx context.Context, db *store.DB, s store.Summary) error {
	warnOfWhere(ctx, db, o.jobs.Where)
	for i, name := range o.Y {
		o.Y[i] = strings.TrimSpace(name)
	}
	o.jobs.Columns = append([]string{o.X}, o.Y...)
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
	return o.write(lines, notes...)
}

// sweepOfJob returns the latest sweep if the job is done in that, and otherwise prefers one in which it is.
func sweepOfJob(ctx context.Context, db *store.DB, id string, latest store.Summary) (store.Summary, error) {
	records, err := lookup.Memberships(ctx, db, id)
	if err != nil || len(records) == 0 {
		return latest, err
	}
	name := records[0].Text("sweep")
	for _, r := range records {
		if r.Text("state") == string(store.Done) {
			name = r.Text("sweep")
			if name == latest.Name {
				break
			}
		}
	}
	return db.Sweep(ctx, name)
}

// plotJob reads the whole sweep, since the title names what tells the job from the others.
func (o plotOptions) plotJob(ctx context.Context, db *store.DB, s store.Summary, id string) error {
	loaded, err := study.Load(ctx, db, s, study.Options{All: true})
	if err != nil {
		return err
	}
	figure, err := plot.OfJob(ctx, loaded, id, o.field)
	if err != nil {
		return err
	}
	return o.write(figure.Chart, figure.Caption)
}

// write saves the figure, and prints the notes on it.
func (o plotOptions) write(c chart.Chart, notes ...string) error {
	if o.noTitle {
		c = chart.Untitled(c)
	}
	data, err := chart.Print(c, o.size, o.format())
	if errors.Is(err, chart.ErrTooSmall) {
		return cli.Usagef("%w. Give that with --size; a width alone leaves the height free", err)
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
