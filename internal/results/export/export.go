// Package export writes a sweep's results as CSV, and its saved solutions for NumPy and ParaView.
package export

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// views are the queries behind the CSV files. Each takes the sweep's name.
var views = []struct{ file, query string }{
	{"results.csv", "SELECT * FROM results WHERE sweep = ?"},
	{"history.csv", `SELECT * FROM history WHERE job IN (SELECT job FROM results WHERE sweep = ? AND state = 'done')
		ORDER BY job, iteration`},
	{"attempts.csv", "SELECT * FROM attempts WHERE job IN (SELECT job FROM results WHERE sweep = ?) ORDER BY job, attempt"},
	{"convergence.csv", "SELECT * FROM convergence WHERE sweep = ?"},
	{"outputs.csv", "SELECT * FROM outputs WHERE sweep = ?"},
}

// gridsFile gives each solution's box.
const gridsFile = "solutions.csv"

// Write exports a sweep into dir, in place of any earlier export, and counts the solutions.
// It holds one solution in memory at a time. No file's name comes from the user's text.
func Write(ctx context.Context, db *store.DB, summary store.Summary, dir string) (solutions int, err error) {
	saved, err := db.Saved(ctx, summary.ID)
	if err != nil {
		return 0, err
	}
	files := []file{{"study.csv", func(w io.Writer) error { return writeStudy(ctx, db, summary, w) }}}
	for _, view := range views {
		files = append(files, file{view.file, func(w io.Writer) error {
			rows, err := db.Query(ctx, view.query, summary.Name)
			if err != nil {
				return err
			}
			return table.Stream(w, table.CSV, rows)
		}})
	}
	grids := table.Table{Columns: []string{"job", "file", "n", "x0", "x1", "y0", "y1", "z0", "z1", "map"}}
	jobs := reader{db, lookup.Images(ctx, db)}
	for _, job := range saved {
		g, err := jobs.grid(ctx, job)
		if err != nil {
			return 0, err
		}
		array, mapArray := job+".npy", table.Cell{}
		files = append(files,
			file{array, jobs.withSolution(ctx, job, false, solution.writeNPY)},
			file{job + ".vti", jobs.withSolution(ctx, job, g.transport, g.writeVTI)},
		)
		if g.transport {
			mapArray = table.Text(job + "-map.npy")
			files = append(files, file{mapArray.Exact(), jobs.withSolution(ctx, job, true, solution.writeMapNPY)})
		}
		grids.Add(slices.Concat([]table.Cell{table.Text(job), table.Text(array)}, g.cells(), []table.Cell{mapArray})...)
	}
	if len(saved) > 0 {
		files = append(files, file{gridsFile, func(w io.Writer) error { return grids.Write(w, table.CSV) }})
	}
	return len(saved), folder{dir: dir, manifest: exportManifest}.replace(ctx, files)
}

// writeStudy writes the view study, which like a table leaves out the older jobs.
func writeStudy(ctx context.Context, db *store.DB, summary store.Summary, w io.Writer) error {
	view, err := study.LoadView(ctx, db, summary, false, func(string) bool { return true })
	if err != nil {
		return err
	}
	return view.Sheet.Write(w, table.CSV)
}

// A reader reads the jobs of an export.
type reader struct {
	db     *store.DB
	images *sweep.Images
}

func (r reader) problem(ctx context.Context, job string) (solver.Problem, solver.Settings, error) {
	config, err := r.db.Config(ctx, job)
	if err != nil {
		return nil, solver.Settings{}, err
	}
	problem, err := config.ProblemWith(r.images)
	return problem, config.Settings(), err
}

// A solution is a saved field, and the two components of its transport map if those were asked for.
type solution struct{ u, x, y solver.Field }

// withSolution returns a function that reads a job's solution and writes it in some format.
func (r reader) withSolution(ctx context.Context, job string, withMap bool, write func(solution, io.Writer) error) func(io.Writer) error {
	return func(w io.Writer) error {
		u, found, err := r.db.Solution(ctx, job)
		if err != nil {
			return err
		}
		if !found {
			return errors.New("the job was computed again meanwhile; export once more")
		}
		s := solution{u: u}
		if withMap {
			problem, settings, err := r.problem(ctx, job)
			if err != nil {
				return err
			}
			s.x, s.y = solver.MapOf(problem, settings, u)
		}
		return write(s, w)
	}
}

// A grid says where a solution's nodes are. Its box has a bound for each axis.
type grid struct {
	n         int
	lo, hi    []float64
	transport bool
}

func (r reader) grid(ctx context.Context, job string) (grid, error) {
	problem, settings, err := r.problem(ctx, job)
	if err != nil {
		return grid{}, err
	}
	lo, hi := solver.Bounds(problem, settings)
	return grid{settings.N, lo, hi, solver.IsTransport(problem)}, nil
}

// cells returns n and the box for the job's row in gridsFile.
func (g grid) cells() []table.Cell {
	const bounds = 6 // of a box in three dimensions
	cells := make([]table.Cell, 0, 1+bounds)
	cells = append(cells, table.Int(g.n))
	for i := range g.lo {
		cells = append(cells, table.Float(g.lo[i]), table.Float(g.hi[i]))
	}
	return cells[:1+bounds]
}
