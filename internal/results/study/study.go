// Package study reads a sweep's jobs, sorts them into mesh series, works out their orders and
// limits, and lays these out as the rows of a table.
package study

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/lookup"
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

var jobFigureNames = func() (names []string) {
	for _, f := range jobFigures {
		names = append(names, f.Name)
	}
	return names
}()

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

	DB      *store.DB
	options Options
	filter  lookup.Condition
	partial bool
	given   givenKeys

	Jobs       []*Job   // by parameters, and then by n
	Finest     []*Job   // the finest converged mesh of each series
	parameters []Axis   // all of them, with the user's constants
	Axes       []Axis   // those that tell the jobs apart; n is the last if it does
	dataAxes   []Axis   // Axes, and tol even where they imply it, for the tables that programs read
	Fixed      []Axis   // those that have one value
	outputs    []string // in the order of the file
	extras     []string // the further columns of results that were read
	extraCells []runs   // their values
}

// Load reads a sweep.
func Load(ctx context.Context, db *store.DB, summary store.Summary, o Options) (*Study, error) {
	if !o.All {
		summary = summary.InFile()
	}
	var err error
	o.Where, err = withConstants(ctx, db, summary.Name, strings.TrimRight(o.Where, "; \t\r\n"))
	if err != nil {
		return nil, err
	}
	s := &Study{Sweep: summary, DB: db, options: o, filter: lookup.Chosen(summary, o.Where)}
	if o.Where != "" {
		if _, err := s.read(ctx, "SELECT 1 FROM results WHERE "+s.filter.SQL+" LIMIT 0"); err != nil {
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
	s.parameters[s.Parameter("n").column].inCells = s.meshKey() != "n"
	s.findAxes()
	s.Jobs = sorted(s.Jobs, s.Axes)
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
	return "select " + lookup.Bracketed(where) + " from (select " + strings.Join(columns, ", ") + ")", nil
}

// Partial reports whether only a sample of the chosen jobs was read.
func (s *Study) Partial() bool { return s.partial }

// Empty reports whether no job was chosen.
func (s *Study) Empty() bool { return len(s.Jobs) == 0 }

// OlderNote says how many older jobs the study leaves out. It is empty if there are none.
func (s *Study) OlderNote() string {
	if !s.Sweep.FileOnly || s.Sweep.Older == 0 {
		return ""
	}
	older := english.Plural(s.Sweep.Older, "older job", "")
	return fmt.Sprintf("Left out: %s that the sweep's file no longer names (--all includes them).", older)
}

// read runs a query that holds the study's filter.
func (s *Study) read(ctx context.Context, query string) (table.Table, error) {
	return table.Read(s.DB.Query(ctx, query, s.filter.Args...))
}

// Where returns the user's condition as SQL on results alone, or "".
func (s *Study) Where() string { return s.options.Where }

// HasConstant reports whether the user has a constant of that name.
func (s *Study) HasConstant(name string) bool {
	return slices.ContainsFunc(s.parameters, func(a Axis) bool { return a.constant && a.Name == name })
}
