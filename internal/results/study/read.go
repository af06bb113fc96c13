package study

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
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// jobColumns are the columns of results that have a field in job.
var jobColumns = []string{"job", "cpu", "reasons", "state", "status", "n", "threads", "exclusive", "h"}

// readJobs reads the jobs one by one, so that only their compact form is ever held.
func (s *Study) readJobs(ctx context.Context) error {
	columns := slices.Concat(jobColumns, jobFigureNames, seriesColumns)
	known, err := s.resultColumns(ctx)
	if err != nil {
		return err
	}
	for _, name := range s.options.Columns {
		if slices.Contains(known, name) && name != "seconds" && !slices.Contains(s.extras, name) {
			s.extras = append(s.extras, name)
		}
	}
	query := "SELECT " + strings.Join(append(columns, s.extras...), ", ") + " FROM results WHERE " + s.filter.SQL
	if s.partial {
		query += fmt.Sprint(" LIMIT ", s.options.Limit)
	}
	rows, err := s.DB.Query(ctx, query, s.filter.Args...)
	if err != nil {
		return err
	}
	for _, name := range append(slices.Clone(seriesColumns), "n") {
		s.parameters = append(s.parameters, newAxis(name, len(s.parameters)))
	}
	s.extraCells = make([]runs, len(s.extras))
	scheme := slices.Index(seriesColumns, "scheme")
	err = table.Each(rows, func(r []table.Cell) {
		j := newJob(r[:len(jobColumns)], len(s.parameters))
		r = r[len(jobColumns):]
		for i := range j.figures {
			j.figures[i] = r[i].Number()
		}
		r = r[len(jobFigures):]
		j.Transport = solver.Scheme(r[scheme].Exact()).IsTransport()
		for i, a := range s.parameters[:len(seriesColumns)] {
			a.set(j, r[i])
		}
		s.parameters[len(seriesColumns)].set(j, table.Int(j.N))
		j.extras = make([]uint32, len(s.extras))
		for i, value := range r[len(seriesColumns):] {
			j.extras[i] = s.extraCells[i].add(value)
		}
		s.Jobs = append(s.Jobs, j)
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

// runs holds the values of a column, and one that is repeated from job to job only once.
type runs []table.Cell

// add returns the place of the next job's value.
func (r *runs) add(value table.Cell) uint32 {
	if len(*r) == 0 || (*r)[len(*r)-1] != value {
		*r = append(*r, value)
	}
	return uint32(len(*r) - 1)
}

// newJob makes a job of the cells of jobColumns, with room for its figures and parameters.
func newJob(r []table.Cell, parameters int) *Job {
	shared := func(c table.Cell) string { return unique.Make(c.Exact()).Value() }
	return &Job{
		ID:        r[0].Exact(),
		CPU:       shared(r[1]),
		reasons:   shared(r[2]),
		State:     store.State(shared(r[3])),
		Status:    solver.Status(shared(r[4])),
		N:         r[5].Int(),
		Threads:   r[6].Int(),
		Exclusive: r[7].Int() != 0,
		H:         r[8].Number(),
		figures:   make([]float64, len(jobFigures)),
		values:    make([]uint32, parameters),
	}
}

// resultColumns lists the columns of the view results.
func (s *Study) resultColumns(ctx context.Context) ([]string, error) {
	t, err := table.Read(s.DB.Query(ctx, "SELECT * FROM results LIMIT 0"))
	return t.Columns, err
}

// readOutputs gives the jobs the values of the outputs that the sweep's file asks for.
func (s *Study) readOutputs(ctx context.Context) error {
	var err error
	s.outputs, err = s.DB.OutputNames(ctx, s.Sweep.ID)
	if err != nil || len(s.outputs) == 0 {
		return err
	}
	byID := make(map[string]*Job, len(s.Jobs))
	for _, j := range s.Jobs {
		byID[j.ID] = j
	}
	wanted := lookup.Condition{SQL: "sweep = ?", Args: []any{s.Sweep.Name}}
	if s.partial || s.options.Where != "" { // otherwise it is quicker to read them all
		wanted.SQL += " AND job IN (SELECT job FROM results WHERE " + s.filter.SQL + ")"
		wanted.Args = append(wanted.Args, s.filter.Args...)
	}
	rows, err := s.DB.Query(ctx, "SELECT job, name, value FROM outputs WHERE "+wanted.SQL, wanted.Args...)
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

// Parameter returns the axis of one of seriesColumns, or of n.
func (s *Study) Parameter(name string) Axis {
	return s.parameters[slices.IndexFunc(s.parameters, func(a Axis) bool { return a.Is(name) })]
}

// markFullSeries writes green_m as "n" where it follows n, by the rule of the convergence view.
func (s *Study) markFullSeries() {
	greenM, fixed := s.Parameter("green_m"), map[int]bool{}
	for _, j := range s.Jobs {
		if m := greenM.Of(j).Int(); m != j.N {
			fixed[m] = true
		}
	}
	for _, j := range s.Jobs {
		if greenM.Of(j).Int() == j.N && !fixed[j.N] {
			greenM.set(j, table.Text("n"))
		}
	}
}

// nameDefinitions tells apart the problems of one name by the formulas in which they differ.
func (s *Study) nameDefinitions() error {
	problem, definition := s.Parameter("problem"), s.Parameter("definition")
	for _, jobs := range Partition(s.Jobs, problem.Of) {
		if !Varies(jobs, definition) {
			continue
		}
		versions := Partition(jobs, definition.Of)
		fields := make([]map[string]json.RawMessage, len(versions))
		keys := map[string]json.RawMessage{}
		for i, version := range versions {
			if text := definition.Of(version[0]); !text.IsNull() {
				if err := json.Unmarshal([]byte(text.Exact()), &fields[i]); err != nil {
					return fmt.Errorf("the problem of job %s: %w", version[0].ID, err)
				}
			}
			maps.Copy(keys, fields[i])
		}
		for i, version := range versions {
			formulas := "built in"
			if fields[i] != nil {
				formulas = distinctFormulas(fields[i], fields, slices.Sorted(maps.Keys(keys)))
			}
			for _, j := range version {
				j.formulas = formulas
			}
		}
	}
	return nil
}

// distinctFormulas lists what tells one definition of a problem from all those of its name.
func distinctFormulas(own map[string]json.RawMessage, all []map[string]json.RawMessage, keys []string) string {
	plain := strings.NewReplacer(`"`, "", "{", "", "}", "", ",", ", ")
	var parts []string
	for _, key := range keys {
		value, given := own[key]
		differs := slices.ContainsFunc(all, func(other map[string]json.RawMessage) bool { return !slices.Equal(other[key], value) })
		switch {
		case given && differs:
			parts = append(parts, key+" = "+Truncate(plain.Replace(string(value))))
		case differs:
			parts = append(parts, "no "+key)
		}
	}
	return strings.Join(parts, ", ")
}

// expandConstants replaces the parameter that holds the JSON of the user's constants by one
// parameter for each constant. They follow the problem.
func (s *Study) expandConstants() error {
	constants := s.Parameter("constants")
	parsed := make([]map[string]float64, len(constants.cells))
	all := map[string]float64{}
	for i, text := range constants.cells[1:] {
		if err := json.Unmarshal([]byte(text.Exact()), &parsed[1+i]); err != nil {
			return fmt.Errorf("the constants %s: %w", text.Exact(), err)
		}
		maps.Copy(all, parsed[1+i])
	}
	var own []Axis
	for _, name := range slices.Sorted(maps.Keys(all)) {
		a := newAxis(name, 1+len(own))
		a.constant = true
		own = append(own, a)
	}
	unset := make([]uint32, len(own))
	for _, j := range s.Jobs {
		values := parsed[j.values[constants.column]]
		j.values = slices.Concat(j.values[:1], unset, j.values[1:constants.column], j.values[constants.column+1:])
		for _, a := range own {
			if v, given := values[a.Name]; given {
				a.set(j, table.Float(v))
			}
		}
	}
	s.parameters = slices.Delete(s.parameters, constants.column, constants.column+1)
	s.parameters = slices.Insert(s.parameters, 1, own...)
	for i := range s.parameters {
		s.parameters[i].column = i
		s.parameters[i].sortValues(s.Jobs)
	}
	return nil
}
