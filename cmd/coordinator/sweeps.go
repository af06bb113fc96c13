package main

import (
	"fmt"
	"os"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// sweepsQuery estimates what each sweep takes on disk. Solutions and data files are measured.
// The rest is divided among the jobs by the length of their rows: one in job, and one for each iteration.
const sweepsQuery = `WITH sized AS MATERIALIZED (
	SELECT j.id, 500 + 2 * length(j.config) + 40 * (SELECT total(iterations) FROM attempt WHERE job = j.id) AS weight,
		(SELECT total(length(data)) FROM solution WHERE job = j.id) AS solution FROM job j
), used AS (
	SELECT m.sweep, sum(NOT m.in_file) AS older, sum(z.solution > 0) AS solutions, total(z.weight) AS weight, total(z.solution) AS solution
	FROM sized z CROSS JOIN member m ON m.job = z.id GROUP BY m.sweep
), files AS MATERIALIZED (
	SELECT hash, total(length(data)) AS bytes FROM file_part GROUP BY hash
)
SELECT v.name, v.jobs, v.queued, v.running, v.done, v.failed, v.cancelled, u.older, u.solutions,
	CAST(u.solution + (SELECT total(bytes) FROM files WHERE hash IN (SELECT f.hash FROM job_file f CROSS JOIN member m ON m.sweep = s.id AND m.job = f.job))
		+ u.weight * (SELECT max(? - total(solution) - (SELECT total(bytes) FROM files), 0) / total(weight) FROM sized) AS INTEGER) AS bytes, v.submitted_at
FROM used u JOIN sweep s ON s.id = u.sweep JOIN sweeps v ON v.name = s.name ORDER BY s.sequence`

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
			var size int64
			for _, file := range []string{db.Path(), db.Path() + "-wal"} {
				if info, err := os.Stat(file); err == nil {
					size += info.Size()
				}
			}
			t, err := table.Read(db.Query(cmd.Context(), sweepsQuery, size))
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

// briefSweeps fits the rows of sweepsQuery to a terminal.
func briefSweeps(full table.Table) table.Table {
	t := table.Table{Columns: []string{"name", "jobs", "done", "left", "failed", "cancelled", "older", "size", "submitted"}}
	for _, r := range full.Rows {
		name, jobs, queued, running, done, failed, cancelled, older, bytes, submitted := r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], r[9], r[10]
		t.Add(name, jobs, done, table.Int(queued.Int()+running.Int()), failed, cancelled, older,
			table.Text(humanize.IBytes(uint64(bytes.Int()))), table.Text(fmt.Sprintf("%.10s", submitted.Exact())))
	}
	return t
}
