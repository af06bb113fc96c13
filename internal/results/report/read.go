package report

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unique"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// jobColumns are the columns of results that have a field in job.
var jobColumns = []string{"job", "cpu", "reasons", "state", "status", "n", "threads", "exclusive", "h"}

// readJobs reads the jobs one by one, so that only their compact form is ever held.
func (s *Study) readJobs(ctx context.Context) error {
	columns := slices.Clone(jobColumns)
	for _, f := range jobFigures {
		columns = append(columns, f.Name)
	}
	columns = append(columns, seriesColumns...)
	known, err := s.resultColumns(ctx)
	if err != nil {
		return err
	}
	for _, name := range s.options.Columns {
		if slices.Contains(known, name) && name != "seconds" && !slices.Contains(s.extras, name) {
			s.extras = append(s.extras, name)
		}
	}
	query := "SELECT " + strings.Join(append(columns, s.extras...), ", ") + " FROM results WHERE " + s.filter.text
	if s.partial {
		query += fmt.Sprint(" LIMIT ", s.options.Limit)
	}
	rows, err := s.db.Query(ctx, query, s.filter.args...)
	if err != nil {
		return err
	}
	for _, name := range append(slices.Clone(seriesColumns), "n") {
		s.parameters = append(s.parameters, newAxis(name, len(s.parameters)))
	}
	scheme := slices.Index(seriesColumns, "scheme")
	shared := func(c table.Cell) string { return unique.Make(c.Exact()).Value() }
	err = table.Each(rows, func(r []table.Cell) {
		j := &job{
			id: r[0].Exact(), cpu: shared(r[1]), reasons: shared(r[2]), state: store.State(shared(r[3])), status: solver.Status(shared(r[4])),
			n: r[5].Int(), threads: r[6].Int(), exclusive: r[7].Int() != 0, h: r[8].Number(),
			figures: make([]float64, len(jobFigures)), values: make([]uint32, len(s.parameters)),
		}
		r = r[len(jobColumns):]
		for i := range j.figures {
			j.figures[i] = r[i].Number()
		}
		r = r[len(jobFigures):]
		j.transport = r[scheme].Exact() == string(solver.Transport)
		for i, a := range s.parameters[:len(seriesColumns)] {
			a.set(j, r[i])
		}
		s.parameters[len(seriesColumns)].set(j, table.Int(j.n))
		j.extras = append(j.extras, r[len(seriesColumns):]...)
		s.jobs = append(s.jobs, j)
	})
	if err != nil {
		return err
	}
	s.markFullSeries()
	if err := s.nameDefinitions(); err != nil {
		return err
	}
	return s.expandConstants()
}

// resultColumns lists the columns of the view results.
func (s *Study) resultColumns(ctx context.Context) ([]string, error) {
	t, err := table.Read(s.db.Query(ctx, "SELECT * FROM results LIMIT 0"))
	return t.Columns, err
}

// readOutputs gives the jobs the values of the outputs that the sweep's file asks for.
func (s *Study) readOutputs(ctx context.Context) error {
	var err error
	if s.outputs, err = s.db.OutputNames(ctx, s.Sweep.ID); err != nil || len(s.outputs) == 0 {
		return err
	}
	byID := make(map[string]*job, len(s.jobs))
	for _, j := range s.jobs {
		byID[j.id] = j
	}
	rows, err := s.db.Query(ctx, "SELECT job, name, value FROM outputs WHERE sweep = ? AND job IN (SELECT job FROM results WHERE "+s.filter.text+")",
		append([]any{s.Sweep.Name}, s.filter.args...)...)
	if err != nil {
		return err
	}
	return table.Each(rows, func(r []table.Cell) {
		// A running coordinator may have added a job or an output since those were read.
		if j, i := byID[r[0].Exact()], slices.Index(s.outputs, r[1].Exact()); j != nil && i >= 0 {
			if j.outputs == nil {
				j.outputs = slices.Repeat([]float64{math.NaN()}, len(s.outputs))
			}
			j.outputs[i] = r[2].Number()
		}
	})
}

// parameter returns the axis of one of seriesColumns, or of n.
func (s *Study) parameter(name string) axis {
	return s.parameters[slices.IndexFunc(s.parameters, func(a axis) bool { return a.is(name) })]
}

// markFullSeries writes green_m as "n" where it follows n, by the rule of the convergence view.
func (s *Study) markFullSeries() {
	greenM, fixed := s.parameter("green_m"), map[int]bool{}
	for _, j := range s.jobs {
		if m := greenM.of(j).Int(); m != j.n {
			fixed[m] = true
		}
	}
	for _, j := range s.jobs {
		if greenM.of(j).Int() == j.n && !fixed[j.n] {
			greenM.set(j, table.Text("n"))
		}
	}
}

// nameDefinitions tells apart the problems of one name by the formulas in which they differ.
func (s *Study) nameDefinitions() error {
	problem, definition := s.parameter("problem"), s.parameter("definition")
	for _, jobs := range partition(s.jobs, problem.of) {
		if !varies(jobs, definition) {
			continue
		}
		versions := partition(jobs, definition.of)
		fields, keys := make([]map[string]json.RawMessage, len(versions)), map[string]json.RawMessage{}
		for i, version := range versions {
			if text := definition.of(version[0]); !text.IsNull() {
				if err := json.Unmarshal([]byte(text.Exact()), &fields[i]); err != nil {
					return fmt.Errorf("the problem of job %s: %w", version[0].id, err)
				}
			}
			maps.Copy(keys, fields[i])
		}
		for i, version := range versions {
			var parts []string
			for _, key := range slices.Sorted(maps.Keys(keys)) {
				value, given := fields[i][key]
				differs := slices.ContainsFunc(fields, func(other map[string]json.RawMessage) bool { return !slices.Equal(other[key], value) })
				switch {
				case given && differs:
					parts = append(parts, key+" = "+truncate(strings.NewReplacer(`"`, "", "{", "", "}", "", ",", ", ").Replace(string(value))))
				case differs:
					parts = append(parts, "no "+key)
				}
			}
			formulas := strings.Join(parts, ", ")
			if fields[i] == nil {
				formulas = "built in"
			}
			for _, j := range version {
				j.formulas = formulas
			}
		}
	}
	return nil
}

// expandConstants replaces the parameter that holds the JSON of the user's constants by one
// parameter for each constant. They follow the problem.
func (s *Study) expandConstants() error {
	constants := s.parameter("constants")
	parsed, all := make([]map[string]float64, len(constants.cells)), map[string]float64{}
	for i, text := range constants.cells[1:] {
		if err := json.Unmarshal([]byte(text.Exact()), &parsed[1+i]); err != nil {
			return fmt.Errorf("the constants %s: %w", text.Exact(), err)
		}
		maps.Copy(all, parsed[1+i])
	}
	var own []axis
	for _, name := range slices.Sorted(maps.Keys(all)) {
		a := newAxis(name, 1+len(own))
		a.constant = true
		own = append(own, a)
	}
	for _, j := range s.jobs {
		values := parsed[j.values[constants.column]]
		j.values = slices.Insert(slices.Delete(j.values, constants.column, constants.column+1), 1, make([]uint32, len(own))...)
		for _, a := range own {
			if v, given := values[a.name]; given {
				a.set(j, table.Float(v))
			}
		}
	}
	s.parameters = slices.Insert(slices.Delete(s.parameters, constants.column, constants.column+1), 1, own...)
	for i := range s.parameters {
		s.parameters[i].column = i
		s.parameters[i].sortValues(s.jobs)
	}
	return nil
}
