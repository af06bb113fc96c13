package report

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/spelling"
	"github.com/masweep/masweep/internal/table"
)

// values returns every column that the study has read or can derive, by name. Where two have one
// name, the user's constant or output wins.
func (s *Study) values() map[string]func(*job) table.Cell {
	values := map[string]func(*job) table.Cell{}
	for i, name := range s.extras {
		values[name] = func(j *job) table.Cell { return j.extras[i] }
	}
	values["h"] = func(j *job) table.Cell { return table.Float(j.h) }
	values["cells"] = func(j *job) table.Cell { return table.Int(j.n + 1) }
	for _, f := range jobFigures {
		values[f.Name] = func(j *job) table.Cell { return j.figure(f.Name) }
	}
	for _, f := range errorColumns {
		values[f.Order] = func(j *job) table.Cell { return table.Float(j.order(f.Name)) }
	}
	for i, name := range s.quantities() {
		values[name+"_order"] = func(j *job) table.Cell { return table.Float(j.limit(i).Order) }
		values[name+"_limit"] = func(j *job) table.Cell { return table.Float(j.limit(i).Limit) }
		values[name+"_error"] = func(j *job) table.Cell { return table.Float(j.limit(i).Error) }
		values[name+"_verdict"] = func(j *job) table.Cell { return optionalText(string(j.limit(i).Verdict)) }
	}
	for _, a := range slices.Backward(s.parameters) {
		values[a.name] = a.of
	}
	for i, name := range s.quantities() {
		values[name] = func(j *job) table.Cell { return j.quantity(i) }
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

// value finds a column of results that Options.Columns named, a parameter, a constant, an order or an output.
func (s *Study) value(ctx context.Context, name string) (func(*job) table.Cell, error) {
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
