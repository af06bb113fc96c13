package study

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// A View is a sweep's table with every column that a user may name, for SQL and CSV. Repeats share a
// row, which has the median of their seconds and otherwise the values of the first.
type View struct {
	Names []string    // of all the columns
	Sheet table.Sheet // the wanted ones, of which there is at least one
}

// LoadView reads a sweep, with its older jobs if all is set. It works out only the wanted columns.
func LoadView(ctx context.Context, db *store.DB, summary store.Summary, all bool, wanted func(column string) bool) (View, error) {
	unread := &Study{DB: db}
	results, err := unread.resultColumns(ctx)
	if err != nil {
		return View{}, err
	}
	options := Options{All: all}
	alwaysRead := unread.builtInValues()
	for _, name := range results {
		isParameter := slices.Contains(seriesColumns, name) && name != "constants"
		if wanted(name) && alwaysRead[name] == nil && !isParameter {
			options.Columns = append(options.Columns, name)
		}
	}
	s, err := Load(ctx, db, summary, options)
	if err != nil {
		return View{}, err
	}
	t := s.newLayout(s.viewRows())
	t.data = true
	known := t.known()
	names := s.viewColumns(slices.Concat(results, slices.Sorted(maps.Keys(known))))
	for _, name := range names {
		column, read := known[name]
		if read && (wanted(name) || name == "n") {
			t.sheet.Columns = append(t.sheet.Columns, column())
		}
	}
	return View{names, t.sheet}, nil
}

// viewRows returns the rows of a table with times. The further columns of results part no repeats,
// since a job's id alone would part them all.
func (s *Study) viewRows() (rows []row) {
	for _, series := range Group(s.Jobs, Without(s.Axes, "n")) {
		rows = append(rows, s.rowsOf(series, func(j *Job) likeness { return likeness{outcome: j.Outcome(), cpu: j.CPU} })...)
	}
	return rows
}

// viewColumns orders the names as a table does, with the rarer ones last.
func (s *Study) viewColumns(known []string) (names []string) {
	add := func(more ...string) {
		for _, name := range more {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	add("sweep", "problem")
	for _, a := range s.parameters {
		if a.constant {
			add(a.Name)
		}
	}
	add("n", "cells", "h", "status", "warning", "iterations")
	for _, f := range errorColumns {
		add(f.Name, f.Order)
	}
	for _, quantity := range s.Quantities() {
		for _, suffix := range quantitySuffixes {
			add(quantity + suffix)
		}
		add(slices.DeleteFunc(slices.Clone(known), func(name string) bool { return !strings.HasPrefix(name, quantity+"_") })...)
	}
	add(known...)
	return names
}
