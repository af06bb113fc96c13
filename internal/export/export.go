// Package export writes a sweep's results as CSV, and its saved solutions as NumPy arrays.
package export

import (
	"context"
	"errors"
	"io"

	"github.com/masweep/masweep/internal/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// views are the queries behind the CSV files. Each takes the sweep's name.
var views = []struct{ file, query string }{
	{"results.csv", "SELECT * FROM results WHERE sweep = ?"},
	{"history.csv", "SELECT * FROM history WHERE job IN (SELECT job FROM results WHERE sweep = ? AND state = 'done') ORDER BY job, iteration"},
	{"attempts.csv", "SELECT * FROM attempts WHERE job IN (SELECT job FROM results WHERE sweep = ?) ORDER BY job, attempt"},
	{"convergence.csv", "SELECT * FROM convergence WHERE sweep = ?"},
	{"outputs.csv", "SELECT * FROM outputs WHERE sweep = ?"},
}

// gridsFile gives each solution's rectangle.
const gridsFile = "solutions.csv"

// Write exports a sweep into dir, in place of any earlier export, and counts the solutions.
// It holds one solution in memory at a time. No file's name comes from the user's text.
func Write(ctx context.Context, db *store.DB, sweep store.Summary, dir string) (solutions int, err error) {
	saved, err := db.Saved(ctx, sweep.ID)
	if err != nil {
		return 0, err
	}
	var files []file
	for _, view := range views {
		files = append(files, file{view.file, func(w io.Writer) error {
			rows, err := db.Query(ctx, view.query, sweep.Name)
			if err != nil {
				return err
			}
			return table.Stream(w, table.CSV, rows)
		}})
	}
	for _, job := range saved {
		files = append(files, file{arrayFile(job), func(w io.Writer) error { return writeArray(ctx, w, db, job) }})
	}
	if len(saved) > 0 {
		files = append(files, file{gridsFile, func(w io.Writer) error { return writeGrids(ctx, w, db, saved) }})
	}
	return len(saved), folder{dir: dir, manifest: exportManifest}.replace(ctx, files)
}

func arrayFile(job string) string { return job + ".npy" }

// writeArray writes u[k, j] = u(x_j, y_k), boundary included.
func writeArray(ctx context.Context, w io.Writer, db *store.DB, job string) error {
	u, found, err := db.Solution(ctx, job)
	if err != nil {
		return err
	}
	if !found {
		return errors.New("the job was computed again meanwhile; export once more")
	}
	return writeNPY(w, u.N+2, u.Data)
}

func writeGrids(ctx context.Context, w io.Writer, db *store.DB, jobs []string) error {
	t := table.Table{Columns: []string{"job", "file", "n", "x0", "x1", "y0", "y1"}}
	for _, job := range jobs {
		config, err := db.Config(ctx, job)
		if err != nil {
			return err
		}
		problem, err := config.Problem()
		if err != nil {
			return err
		}
		settings := config.Settings()
		d, _ := solver.Exact(problem, settings)
		t.Add(table.Text(job), table.Text(arrayFile(job)), table.Int(settings.N), table.Float(d.X0), table.Float(d.X1), table.Float(d.Y0), table.Float(d.Y1))
	}
	return t.Write(w, table.CSV)
}
