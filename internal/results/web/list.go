package web

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

const listRows = 50

// configColumns are those of results that say what a job computes.
var configColumns = func() (names []string) {
	for _, p := range sweep.Parameters() {
		if lookup.ColumnOf(p.Name) == p.Name {
			names = append(names, p.Name)
		}
	}
	return append(names, "threads_requested", "constants", "repeat")
}()

// problemColumns say which problem a job solves on which mesh. Pages give them as the sweep's file did.
var problemColumns = []string{"problem", "constants", "definition", "n", "cells", "h"}

type jobList struct {
	Filter  filter
	Pager   pager
	Columns []listColumn
	Rows    []listRow

	mesh string // n, cells or h
}

type listColumn struct {
	Name    string
	Numeric bool
}

type listRow struct {
	Job, Outcome string
	Cells        []table.Cell
}

// listJobs reads a page of jobs. It shows their problem, constants and mesh, and the other parameters that differ on the page.
func (s *Server) listJobs(r *http.Request, summary store.Summary) (l jobList, err error) {
	ctx := r.Context()
	l.Filter = filter{r.FormValue("outcome"), r.FormValue("reason"), r.FormValue("with"), r.FormValue("all") != ""}
	if l.Pager, err = newPager(r, listRows); err != nil {
		return l, err
	}
	where, err := l.Filter.condition(ctx, s.db, summary)
	if err != nil {
		return l, err
	}
	columns := slices.Concat([]string{"job", "status", "state"}, filterColumns, listResults)
	t, err := lookup.List(ctx, s.db, columns, where, l.Pager.window())
	if err != nil {
		return l, err
	}
	jobs := lookup.Records(t)[:l.Pager.turn(r, len(t.Rows))]
	constants, err := constantColumns(ctx, s.db, jobs)
	if err != nil {
		return l, err
	}
	if l.mesh, err = study.MeshKey(ctx, s.db, summary.Name, constants["h"] != nil); err != nil {
		return l, err
	}
	for _, job := range jobs {
		l.Rows = append(l.Rows, listRow{Job: job.Text("job"), Outcome: cmp.Or(job.Text("status"), job.Text("state"))})
	}
	l.add("problem", cellsOf(jobs, "problem"))
	for _, name := range slices.Sorted(maps.Keys(constants)) {
		l.add(name, constants[name])
	}
	l.add(l.mesh, cellsOf(jobs, l.mesh))
	for _, name := range configColumns {
		if !slices.Contains(problemColumns, name) && differs(jobs, name) {
			l.add(name, cellsOf(jobs, name))
		}
	}
	for _, name := range listResults {
		l.add(name, cellsOf(jobs, name))
	}
	return l, nil
}

// add appends a column, unless it is empty.
func (l *jobList) add(name string, cells []table.Cell) {
	if !slices.ContainsFunc(cells, func(c table.Cell) bool { return !c.IsNull() }) {
		return
	}
	table.Distinguish(slices.Collect(slices.Chunk(cells, 1)), 0)
	l.Columns = append(l.Columns, listColumn{name, slices.ContainsFunc(cells, table.Cell.IsNumber)})
	for k, cell := range cells {
		l.Rows[k].Cells = append(l.Rows[k].Cells, cell)
	}
}

func cellsOf(jobs []lookup.Record, column string) (cells []table.Cell) {
	for _, job := range jobs {
		cell := job.Cell(column)
		if verb, rounded := listVerbs[column]; rounded {
			cell = table.Rounded(cell.Number(), verb)
		}
		cells = append(cells, cell)
	}
	return cells
}

// constantColumns returns the jobs' values of each constant that any of them has.
func constantColumns(ctx context.Context, db *store.DB, jobs []lookup.Record) (map[string][]table.Cell, error) {
	columns := map[string][]table.Cell{}
	for k, job := range jobs {
		constants, err := lookup.Members(ctx, db, job.Text("constants"))
		if err != nil {
			return nil, err
		}
		for _, c := range constants {
			if columns[c.Name] == nil {
				columns[c.Name] = make([]table.Cell, len(jobs))
			}
			columns[c.Name][k] = c.Value
		}
	}
	return columns, nil
}

// differs reports whether a column tells jobs apart, other than by being empty for a whole problem.
func differs(jobs []lookup.Record, column string) bool {
	cells, problems := cellsOf(jobs, column), cellsOf(jobs, "problem")
	for i, a := range cells {
		for k, b := range cells[:i] {
			if a != b && (problems[i] == problems[k] || !a.IsNull() && !b.IsNull()) {
				return true
			}
		}
	}
	return false
}

// Example is a filter in the sweep's own terms.
func (l jobList) Example() string {
	if l.mesh == "h" {
		return "h<=0.01 method=newton"
	}
	return l.mesh + ">=100 method=newton"
}

var listResults = []string{"iterations", "error_max", "seconds", "message"}

var listVerbs = map[string]string{"error_max": "%.3e", "seconds": "%.3g"}

// Outcomes lists what the filter offers.
func (jobList) Outcomes() (names []string) {
	for _, c := range stateCounts(store.Summary{}) {
		names = append(names, string(c.state))
	}
	names = append(names, string(solver.Converged))
	for _, status := range study.Unconverged {
		names = append(names, string(status))
	}
	return names
}
