package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/report"
	"github.com/masweep/masweep/store"
)

// reportJobs is the most jobs that a report reads into memory.
const reportJobs = 100_000

func (a *app) reportCommand() *cobra.Command {
	var out, plots string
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
				study, err := report.Load(ctx, db, s, reportJobs)
				if err != nil {
					return err
				}
				var page bytes.Buffer
				files, err := study.WriteHTML(ctx, &page)
				if err != nil {
					return err
				}
				if err := os.WriteFile(out, page.Bytes(), 0o666); err != nil {
					return err
				}
				fmt.Fprintf(os.Stderr, "wrote %s\n", out)
				return writePlots(plots, files)
			})
		},
	})
	cmd.Flags().StringVar(&out, "out", "report.html", "the `FILE` to write")
	cmd.Flags().StringVar(&plots, "plots", "", "also write each plot into this `DIR`, in all three formats")
	return cmd
}

// checkReportPath keeps a slip in --out from replacing results, and makes the file's folder.
func checkReportPath(out, database string) error {
	if info, err := os.Stat(out); out == "" || err == nil && info.IsDir() {
		return cli.Usagef("--out names the file to write, such as report.html")
	} else if err == nil && info.Mode().IsRegular() && info.Size() > 0 && !strings.Contains(strings.ToLower(filepath.Ext(out)), "htm") {
		return cli.Usagef("%s exists and is not an HTML file; name another with --out", out)
	} else if own, _ := os.Stat(database); err == nil && os.SameFile(info, own) {
		return cli.Usagef("%s is the database; name another file with --out", out)
	}
	return os.MkdirAll(filepath.Dir(out), 0o777)
}

func writePlots(dir string, files []report.File) error {
	if dir == "" {
		return nil
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, f := range files {
		if err := os.WriteFile(filepath.Join(dir, f.Name), f.Data, 0o666); err != nil {
			return err
		}
	}
	fmt.Fprintf(os.Stderr, "wrote %s in %s\n", count(len(files), "file"), dir)
	return nil
}
