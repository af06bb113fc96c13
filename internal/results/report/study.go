// Package report turns a sweep's results into tables and plots for people.
package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/internal/render/table"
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

// jobFigures are the solver's figures and the time, as the view results names them.
var jobFigures = append(solver.Figures(), solver.Figure{Name: "seconds"})

// errorColumns are the solver's figures that have an observed order.
var errorColumns = slices.DeleteFunc(solver.Figures(), func(f solver.Figure) bool { return f.Order == "" })

// Options say which of a sweep's jobs to read. The zero value reads all that its file names.
type Options struct {
	All     bool     // include the older jobs
	Where   string   // an SQL condition on the columns of results and the user's constants
	Limit   int      // of more jobs than this, read only a sample of the mesh series; 0 is no limit
	Columns []string // the columns that will be asked for, since the rarer ones are not read otherwise
}

// Study holds the chosen jobs of a sweep or, if those are too many, some of their mesh series.
type Study struct {
	Sweep store.Summary // without the older jobs, unless Options.All was set

	db      *store.DB
	options Options
	filter  condition
	partial bool
	given   givenKeys

	jobs       []*job   // by parameters, and then by n
	finest     []*job   // the finest converged mesh of each series
	parameters []axis   // all of them, with the user's constants
	axes       []axis   // those that tell the jobs apart; n is the last if it does
	fixed      []axis   // those that have one value
	outputs    []string // in the order of the file
	extras     []string // the further columns of results that were read
}

// condition is SQL on the view results.
type condition struct {
	text string
	args []any // as database/sql wants them
}

type job struct {
	id, cpu, reasons string
	formulas         string // those in which its problem differs from others of the same name
	state            store.State
	status           solver.Status
	n, threads       int
	exclusive        bool
	transport        bool
	h                float64
	values           []uint32              // by axis.column: the place of its value in the axis's dictionary
	figures          []float64             // in the order of jobFigures; NaN if unknown
	outputs          []float64             // in the order of Study.outputs; NaN if unknown, or nil if all are
	extras           []table.Cell          // in the order of Study.extras
	coarser          *job                  // if it converged: the next coarser mesh of its series that did
	limits           []stats.Extrapolation // by quantity; nil without two coarser meshes
}

// figure returns the job's value of one of jobFigures.
func (j *job) figure(name string) table.Cell {
	i := slices.IndexFunc(jobFigures, func(f solver.Figure) bool { return f.Name == name })
	value := table.Float(j.figures[i])
	if jobFigures[i].Whole && !value.IsNull() {
		return table.Int(value.Int())
	}
	return value
}

func (j *job) converged() bool { return j.status == solver.Converged }

// outcome is the job's status, or its state if it has none.
func (j *job) outcome() string { return cmp.Or(string(j.status), string(j.state)) }

// Load reads a sweep.
func Load(ctx context.Context, db *store.DB, summary store.Summary, o Options) (*Study, error) {
	if !o.All {
		summary = summary.InFile()
	}
	var err error
	if o.Where, err = withConstants(ctx, db, summary.Name, strings.TrimRight(o.Where, "; \t\r\n")); err != nil {
		return nil, err
	}
	s := &Study{Sweep: summary, db: db, options: o, filter: chosenJobs(summary, o.Where)}
	if o.Where != "" {
		if _, err := s.read(ctx, "SELECT 1 FROM results WHERE "+s.filter.text+" LIMIT 0"); err != nil {
			return nil, fmt.Errorf("--where: %w", err)
		}
	}
	if o.Limit > 0 && summary.Jobs() > o.Limit {
		if err := s.sampleSeries(ctx); err != nil {
			return nil, err
		}
	}
	if err := s.readJobs(ctx); err != nil {
		return nil, err
	}
	if err := s.readOutputs(ctx); err != nil {
		return nil, err
	}
	if s.given, err = s.readGivenKeys(ctx); err != nil {
		return nil, err
	}
	s.parameters[s.parameter("n").column].inCells = s.meshKey() != "n"
	s.findAxes()
	s.jobs = sorted(s.jobs, s.axes)
	s.linkMeshes()
	return s, nil
}

// withConstants rewrites a condition so that it may use the user's constants like columns.
func withConstants(ctx context.Context, db *store.DB, sweep, where string) (string, error) {
	if where == "" {
		return "", nil
	}
	t, err := table.Read(db.Query(ctx, `SELECT DISTINCT 'constants ->> ' || quote(key) || printf(' as "%w"', key)
		FROM (SELECT DISTINCT constants FROM results WHERE sweep = ? AND constants IS NOT NULL), json_each(constants)
		WHERE instr(lower(?), key)`, sweep, where))
	if err != nil || len(t.Rows) == 0 {
		return where, err
	}
	var columns []string
	for _, row := range t.Rows {
		columns = append(columns, row[0].Exact())
	}
	if strings.Contains(where, "--") {
		where += "\n"
	}
	return "select (" + where + ") from (select " + strings.Join(columns, ", ") + ")", nil
}

// chosenJobs returns the condition for the jobs that a summary counts, and that meet the user's own.
func chosenJobs(s store.Summary, where string) condition {
	c := condition{"sweep = ?", []any{s.Name}}
	if s.FileOnly {
		c.text += " AND in_file"
	}
	if where != "" {
		c.text += " AND (" + where + "\n)" // the line break ends any comment
	}
	return c
}

// Partial reports whether only a sample of the chosen jobs was read.
func (s *Study) Partial() bool { return s.partial }

// Empty reports whether no job was chosen.
func (s *Study) Empty() bool { return len(s.jobs) == 0 }

// OlderNote says how many older jobs the study leaves out. It is empty if there are none.
func (s *Study) OlderNote() string {
	if !s.Sweep.FileOnly || s.Sweep.Older == 0 {
		return ""
	}
	return fmt.Sprintf("Left out: %s that the sweep's file no longer names (--all includes them).", english.Plural(s.Sweep.Older, "older job", ""))
}

// sampleSeries restricts the filter to a few mesh series, which the jobs' hashes pick from all
// over the sweep. It does not restrict the parameters that may differ within a series.
func (s *Study) sampleSeries(ctx context.Context) error {
	if s.options.Where != "" {
		t, err := s.read(ctx, "SELECT count(*) FROM results WHERE "+s.filter.text)
		if err != nil || t.Rows[0][0].Int() <= s.options.Limit {
			return err
		}
	}
	const sample = 12
	columns := slices.DeleteFunc(slices.Clone(seriesColumns), func(name string) bool { return name == "green_m" || name == "max_iterations" })
	t, err := s.read(ctx, fmt.Sprintf("SELECT %s FROM results WHERE %s ORDER BY job LIMIT %d", strings.Join(columns, ", "), s.filter.text, sample))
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
	s.filter, s.partial = condition{s.filter.text + ")" + common, append(s.filter.args, commonArgs...)}, true
	return nil
}

// read runs a query that holds the study's filter.
func (s *Study) read(ctx context.Context, query string) (table.Table, error) {
	return table.Read(s.db.Query(ctx, query, s.filter.args...))
}
