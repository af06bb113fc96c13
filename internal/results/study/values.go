package study

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// builtInValues returns the columns that the study has read or can derive, and that no user has named.
func (s *Study) builtInValues() map[string]func(*Job) table.Cell {
	ifDone := func(j *Job, value table.Cell) table.Cell {
		if j.State != store.Done {
			return table.Cell{}
		}
		return value
	}
	values := map[string]func(*Job) table.Cell{}
	for i, name := range s.extras {
		values[name] = func(j *Job) table.Cell { return s.extraCells[i][j.extras[i]] }
	}
	maps.Copy(values, map[string]func(*Job) table.Cell{
		"n":       func(j *Job) table.Cell { return table.Int(j.N) },
		"cells":   func(j *Job) table.Cell { return table.Int(j.N + 1) },
		"h":       func(j *Job) table.Cell { return table.Float(j.H) },
		"status":  func(j *Job) table.Cell { return table.Text(j.Outcome()) },
		"threads": func(j *Job) table.Cell { return ifDone(j, table.Int(j.Threads)) },
		"cpu":     func(j *Job) table.Cell { return ifDone(j, table.Text(j.CPU)) },
	})
	for i, f := range jobFigures {
		values[f.Name] = func(j *Job) table.Cell { return j.figure(i) }
	}
	for _, f := range errorColumns {
		values[f.Order] = func(j *Job) table.Cell { return table.Float(j.Order(f.Name)) }
	}
	for i, name := range s.Quantities() {
		values[name+DeviationSuffix] = func(j *Job) table.Cell { return j.Deviation(i) }
	}
	return values
}

// quantityValues returns the columns of the i-th quantity, in the order of quantitySuffixes.
func quantityValues(i int) []func(*Job) table.Cell {
	return []func(*Job) table.Cell{
		func(j *Job) table.Cell {
			if !j.Converged() { // the last iterate is no solution
				return table.Cell{}
			}
			return j.Quantity(i)
		},
		func(j *Job) table.Cell { return table.Float(j.Limit(i).Order) },
		func(j *Job) table.Cell { return table.Float(j.Limit(i).Limit) },
		func(j *Job) table.Cell { return table.Float(j.Limit(i).Error) },
		func(j *Job) table.Cell { return optionalText(string(j.Limit(i).Verdict)) },
	}
}

// values returns every column of a job by name. Where two have one name, the user's constant or output wins.
func (s *Study) values() map[string]func(*Job) table.Cell {
	values := s.builtInValues()
	for i, name := range s.Quantities() {
		for k, value := range quantityValues(i) {
			values[name+quantitySuffixes[k]] = value
		}
	}
	for _, a := range slices.Backward(s.parameters) {
		values[a.Name] = a.Of
	}
	for i, name := range s.outputs {
		values[name] = quantityValues(firstOutput + i)[0]
	}
	return values
}

// optionalText returns an empty cell for an empty text.
func optionalText(text string) table.Cell {
	if text == "" {
		return table.Cell{}
	}
	return table.Text(text)
}

// Value finds a column of results that Options.Columns named, a parameter, a constant, an order or an output.
func (s *Study) Value(ctx context.Context, name string) (func(*Job) table.Cell, error) {
	values := s.values()
	if value, known := values[name]; known {
		return value, nil
	}
	return nil, s.unknownColumn(ctx, name, slices.Collect(maps.Keys(values)))
}

// unknownColumn returns an error that gives the spelling which the user probably meant.
func (s *Study) unknownColumn(ctx context.Context, name string, known []string) error {
	results, err := s.resultColumns(ctx)
	if err != nil {
		return err
	}
	known = slices.Compact(slices.Sorted(slices.Values(append(results, known...))))
	if nearest := spelling.Nearest(strings.ToLower(name), known); nearest != "" {
		return cli.Usagef("there is no column %q; did you mean %s?", name, nearest)
	}
	return cli.Usagef("there is no column %q; the columns are %s", name, strings.Join(known, ", "))
}
