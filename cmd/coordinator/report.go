package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/export"
	"github.com/masweep/masweep/internal/results/page"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/store"
)

// reportJobs is the most jobs that a report reads into memory.
const reportJobs = 100_000

func (a *app) reportCommand() *cobra.Command {
	var out, plots string
	jobs := study.Options{Limit: reportJobs}
	cmd := a.namesSweep(&cobra.Command{
		Use:   "report [SWEEP]",
		Short: "Write a sweep's plots and tables as one HTML file",
		Long: `Write a sweep's plots and tables as one HTML file that works offline.

The plots follow from the parameters that vary. The page offers each as SVG, PDF and PNG.`,
		Example: `  coordinator report --out study.html
  coordinator report oscillation --out oscillation.html --plots figures`,
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			return a.withSweep(ctx, args, func(db *store.DB, s store.Summary) error {
				if err := checkReportPath(out, db.Path()); err != nil {
					return err
				}
				loaded, err := study.Load(ctx, db, s, jobs)
				if err != nil {
					return err
				}
				var html bytes.Buffer
				files, advised, err := page.Write(ctx, &html, loaded)
				if err != nil {
					return err
				}
				if err := os.WriteFile(out, html.Bytes(), 0o666); err != nil {
					return err
				}
				fmt.Fprintf(os.Stderr, "wrote %s\n", out)
				a.warnOfFormat(out, s.Name)
				if err := writePlots(ctx, plots, files); err != nil {
					return err
				}
				if note := loaded.OlderNote(); note != "" {
					fmt.Fprintln(os.Stderr, note)
				}
				a.printAdvice(os.Stderr, loaded.Sweep, advised)
				return nil
			})
		},
	})
	cmd.Flags().StringVar(&out, "out", "report.html", "the `FILE` to write")
	cmd.Flags().BoolVar(&jobs.All, "all", false, allHelp)
	cmd.Flags().StringVar(&plots, "plots", "", "also write each plot into this `DIR`, in all three formats, in place of an earlier report's")
	return cmd
}

// checkReportPath keeps a slip in --out from replacing results, and makes the file's folder.
func checkReportPath(out, database string) error {
	info, err := os.Stat(out)
	exists := err == nil
	own, _ := os.Stat(database) // if it is gone, no file is the same
	switch {
	case out == "" || exists && info.IsDir():
		return cli.Usagef("--out names the file to write, such as report.html")
	case exists && info.Mode().IsRegular() && info.Size() > 0 && !namedAsHTML(out):
		return cli.Usagef("%s exists and is not an HTML file; name another with --out, "+
			"or get the plots as PDF, SVG and PNG with --plots DIR", out)
	case exists && os.SameFile(info, own):
		return cli.Usagef("%s is the database; name another file with --out", out)
	}
	return os.MkdirAll(filepath.Dir(out), 0o777)
}

func namedAsHTML(path string) bool {
	return strings.Contains(strings.ToLower(filepath.Ext(path)), "htm")
}

func writePlots(ctx context.Context, dir string, files []page.File) error {
	if dir == "" {
		return nil
	}
	movedTo, others, err := export.Plots(ctx, dir, files)
	if movedTo != "" {
		const moved = "Files that had the plots' names, but were changed or are not known to be from a report, are kept in %s\n"
		fmt.Fprintf(os.Stderr, moved, movedTo)
	}
	if errors.Is(err, export.ErrOccupied) {
		return cli.Usagef("%w with --plots", err)
	} else if err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "wrote %s in %s\n", count(len(files), "file"), dir)
	if len(others) > 0 {
		fmt.Fprintf(os.Stderr, "warning: %s also holds %s not from this report, such as %s\n",
			dir, count(len(others), "picture"), table.Printable(others[0]))
	}
	return nil
}

// warnOfFormat says so if the report's name promises something other than HTML.
func (a *app) warnOfFormat(out, sweep string) {
	if filepath.Ext(out) == "" || namedAsHTML(out) {
		return
	}
	name := strings.TrimSuffix(out, filepath.Ext(out))
	fmt.Fprintf(os.Stderr, "warning: %s holds HTML, whatever its name. For each plot as PDF, SVG and PNG:\n  %s\n",
		out, a.suggest("report", sweep, "--out", name+".html", "--plots", name+"-plots"))
}
