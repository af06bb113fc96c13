package main

import (
	"fmt"
	"os"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/store"
)

func (a *app) sweepsCommand() *cobra.Command {
	return a.printsTable(&cobra.Command{
		Use:   "sweeps",
		Short: "List the sweeps, with their counts and size on disk",
		Long: `List the sweeps, the latest last. The older jobs are those that prune would delete.
The size is an estimate, and a job or data file that several sweeps share counts in each.`,
		Example: `  coordinator sweeps
  coordinator sweeps --format csv`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			db, err := store.Open(a.database)
			if err != nil {
				return err
			}
			defer db.Close()
			t, err := lookup.Sweeps(cmd.Context(), db)
			switch {
			case err != nil:
				return err
			case a.format != table.Plain:
				return t.Write(os.Stdout, a.format)
			case len(t.Rows) == 0:
				_, err = fmt.Printf("%s holds no sweep.\n", a.database)
				return err
			}
			return briefSweeps(t).Write(os.Stdout, a.format)
		},
	})
}

// briefSweeps fits the list of sweeps to a terminal.
func briefSweeps(full table.Table) table.Table {
	t := table.Table{Columns: []string{"name", "jobs", "done", "left", "failed", "cancelled", "older", "size", "submitted"}}
	for _, r := range lookup.Records(full) {
		left := table.Int(r.Cell("queued").Int() + r.Cell("running").Int())
		size := table.Text(humanize.IBytes(uint64(r.Cell("bytes").Int())))
		day := table.Text(fmt.Sprintf("%.*s", len(time.DateOnly), r.Text("submitted_at")))
		t.Add(r.Cell("name"), r.Cell("jobs"), r.Cell("done"), left, r.Cell("failed"), r.Cell("cancelled"), r.Cell("older"), size, day)
	}
	return t
}
