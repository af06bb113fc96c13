// Package report turns a sweep's results into tables and plots for people.
package report

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// seriesColumns name a mesh series, in the views results and convergence alike.
var seriesColumns = func() (names []string) {
	for _, p := range sweep.Parameters() {
		if p.Name != "n" && p.Name != "cells" && p.Name != "threads" {
			names = append(names, p.Name)
		}
	}
	return append(names, "threads_requested", "revision", "constants", "definition")
}()

// errorColumns are the solver's figures that have an observed order.
var errorColumns = slices.DeleteFunc(solver.Figures(), func(f solver.Figure) bool { return f.Order == "" })

// figureColumns are the solver's figures and the time, as the view results names them.
var figureColumns = func() (names []string) {
	for _, f := range solver.Figures() {
		names = append(names, f.Name)
	}
	return append(names, "seconds")
}()

// Study holds the jobs of a sweep or, of a very large one, some of its mesh series.
type Study struct {
	Sweep store.Summary

	db     *store.DB
	jobs   []*job // by parameters, and then by n
	axes   []axis // the parameters that differ among them; n is the last if it does
	fixed  []axis // the others
	filter condition
}

// condition is SQL on the series columns.
type condition struct {
	text string
	args []any // as database/sql wants them
}

type job struct {
	id, cpu, reasons string
	state            store.State
	status           solver.Status
	n, threads       int
	exclusive        bool
	h                float64
	values           []table.Cell // by axis.column
	figures          []table.Cell // in the order of figureColumns
}

// figure returns the job's value in one of figureColumns.
func (j *job) figure(name string) table.Cell { return j.figures[slices.Index(figureColumns, name)] }

func (j *job) converged() bool { return j.status == solver.Converged }

// outcome is the job's status, or its state if it has none.
func (j *job) outcome() string { return cmp.Or(string(j.status), string(j.state)) }

func newStudy(db *store.DB, summary store.Summary) *Study {
	return &Study{Sweep: summary, db: db, filter: condition{"sweep = ?", []any{summary.Name}}}
}

// Load reads a sweep. If it has more than limit jobs, it reads only a sample of its mesh series.
func Load(ctx context.Context, db *store.DB, summary store.Summary, limit int) (*Study, error) {
	s := newStudy(db, summary)
	if summary.Jobs() > limit {
		if err := s.sampleSeries(ctx); err != nil {
			return nil, err
		}
	}
	t, err := table.Read(s.db.Query(ctx, `SELECT job, cpu, reasons, state, status, n, threads, exclusive, h, `+
		strings.Join(slices.Concat(figureColumns, seriesColumns), ", ")+" FROM results WHERE "+s.filter.text+fmt.Sprint(" LIMIT ", limit), s.filter.args...))
	if err != nil {
		return nil, err
	}
	for _, r := range t.Rows {
		s.jobs = append(s.jobs, &job{
			id: r[0].Exact(), cpu: r[1].Exact(), reasons: r[2].Exact(), state: store.State(r[3].Exact()), status: solver.Status(r[4].Exact()),
			n: r[5].Int(), threads: r[6].Int(), exclusive: r[7].Int() != 0, h: r[8].Number(),
			figures: r[9:][:len(figureColumns)], values: r[9+len(figureColumns):],
		})
	}
	names, err := s.expandConstants()
	if err != nil {
		return nil, err
	}
	values := make([][]table.Cell, len(s.jobs))
	for i, j := range s.jobs {
		values[i] = j.values
	}
	for column := range names {
		table.Distinguish(values, column)
	}
	s.findAxes(names)
	slices.SortStableFunc(s.jobs, func(a, b *job) int { return compare(a, b, s.axes) })
	return s, nil
}

// Partial reports whether some of the sweep's jobs were left out.
func (s *Study) Partial() bool { return len(s.filter.args) > 1 }

// sampleSeries restricts the filter to a few mesh series, which the jobs' hashes pick from all
// over the sweep. It does not restrict the parameters that may differ within a series.
func (s *Study) sampleSeries(ctx context.Context) error {
	const sample = 12
	columns := slices.DeleteFunc(slices.Clone(seriesColumns), func(name string) bool { return name == "green_m" || name == "max_iterations" })
	t, err := table.Read(s.db.Query(ctx, "SELECT "+strings.Join(columns, ", ")+" FROM results WHERE sweep = ? ORDER BY job LIMIT ?", s.Sweep.Name, sample))
	if err != nil || len(t.Rows) == 0 {
		return err
	}
	// The columns that differ come first, as they reject a job soonest.
	var common string
	var commonArgs []any
	series := make([]condition, len(t.Rows))
	for i, name := range columns {
		if !slices.ContainsFunc(t.Rows, func(row []table.Cell) bool { return row[i] != t.Rows[0][i] }) {
			common, commonArgs = common+" AND "+name+" IS ?", append(commonArgs, t.Rows[0][i])
			continue
		}
		for k, row := range t.Rows {
			series[k] = condition{series[k].text + name + " IS ? AND ", append(series[k].args, row[i])}
		}
	}
	s.filter.text += " AND (0"
	for _, c := range series {
		s.filter = condition{s.filter.text + " OR " + c.text + "1", append(s.filter.args, c.args...)}
	}
	s.filter = condition{s.filter.text + ")" + common, append(s.filter.args, commonArgs...)}
	return nil
}

// expandConstants replaces the JSON of constants in each job's values by one value for each constant,
// and appends n. It returns the names of the values.
func (s *Study) expandConstants() ([]string, error) {
	column := slices.Index(seriesColumns, "constants")
	parsed, all := map[table.Cell]map[string]float64{{}: nil}, map[string]float64{}
	for _, j := range s.jobs {
		if _, known := parsed[j.values[column]]; !known {
			var constants map[string]float64
			if err := json.Unmarshal([]byte(j.values[column].Exact()), &constants); err != nil {
				return nil, fmt.Errorf("the constants of job %s: %w", j.id, err)
			}
			parsed[j.values[column]] = constants
			maps.Copy(all, constants)
		}
	}
	own := slices.Sorted(maps.Keys(all))
	for _, j := range s.jobs {
		values := make([]table.Cell, len(own))
		for i, name := range own {
			if v, ok := parsed[j.values[column]][name]; ok {
				values[i] = table.Float(v)
			}
		}
		j.values = slices.Concat(j.values[:1], values, j.values[1:column], j.values[column+1:], []table.Cell{table.Int(j.n)})
	}
	return slices.Concat(seriesColumns[:1], own, seriesColumns[1:column], seriesColumns[column+1:], []string{"n"}), nil
}
