// Package export writes a sweep's results as CSV, and its saved solutions for NumPy and ParaView.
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

// gridsFile gives each solution's box.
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
	grids := table.Table{Columns: []string{"job", "file", "n", "x0", "x1", "y0", "y1", "z0", "z1"}}
	for _, job := range saved {
		g, err := readGrid(ctx, db, job)
		if err != nil {
			return 0, err
		}
		array := job + ".npy"
		grids.Add(append([]table.Cell{table.Text(job), table.Text(array)}, g.cells()...)...)
		files = append(files, file{array, withSolution(ctx, db, job, writeNPY)}, file{job + ".vti", withSolution(ctx, db, job, g.writeVTI)})
	}
	if len(saved) > 0 {
		files = append(files, file{gridsFile, func(w io.Writer) error { return grids.Write(w, table.CSV) }})
	}
	return len(saved), folder{dir: dir, manifest: exportManifest}.replace(ctx, files)
}

// withSolution returns a function that reads a job's solution and writes it in some format.
func withSolution(ctx context.Context, db *store.DB, job string, write func(io.Writer, solver.Field) error) func(io.Writer) error {
	return func(w io.Writer) error {
		u, found, err := db.Solution(ctx, job)
		if err != nil {
			return err
		}
		if !found {
			return errors.New("the job was computed again meanwhile; export once more")
		}
		return write(w, u)
	}
}

// A grid says where a solution's nodes are. Its box has a bound for each axis.
type grid struct {
	n      int
	lo, hi []float64
}

func readGrid(ctx context.Context, db *store.DB, job string) (grid, error) {
	config, err := db.Config(ctx, job)
	if err != nil {
		return grid{}, err
	}
	problem, err := config.Problem()
	if err != nil {
		return grid{}, err
	}
	lo, hi := solver.Bounds(problem, config.Settings())
	return grid{config.Settings().N, lo, hi}, nil
}

// cells returns the last columns of the job's row in gridsFile.
func (g grid) cells() []table.Cell {
	cells := make([]table.Cell, 7)
	cells[0] = table.Int(g.n)
	for i := range g.lo {
		cells[1+2*i], cells[2+2*i] = table.Float(g.lo[i]), table.Float(g.hi[i])
	}
	return cells
}
