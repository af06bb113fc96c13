package study

import (
	"cmp"
	"maps"
	"slices"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
)

// An Axis is a parameter, or one of the user's constants.
type Axis struct {
	Name     string
	column   int  // of job.values
	constant bool // it is the user's
	inCells  bool // it is n, which plots show as n + 1 since the sweep gave cells or h
	*dictionary
}

// A dictionary holds each value of an axis once, the empty one first. Once they are sorted, jobs
// are compared by the places of their values, which keeps a large study small and quick to sort.
type dictionary struct {
	cells  []table.Cell
	places map[table.Cell]uint32
	latest uint32 // the place of the value last set, which the next job mostly shares
}

func newAxis(name string, column int) Axis {
	return Axis{Name: name, column: column, dictionary: &dictionary{cells: []table.Cell{{}}, places: map[table.Cell]uint32{{}: 0}}}
}

// Of returns the job's value. The zero axis, which stands for one that does not vary, has none.
func (a Axis) Of(j *Job) table.Cell {
	if a.dictionary == nil {
		return table.Cell{}
	}
	return a.cells[j.values[a.column]]
}

func (a Axis) set(j *Job, value table.Cell) {
	if value != a.cells[a.latest] {
		a.latest = a.place(value)
	}
	j.values[a.column] = a.latest
}

// place finds a value, or adds it.
func (d *dictionary) place(value table.Cell) uint32 {
	place, known := d.places[value]
	if !known {
		place = uint32(len(d.cells))
		d.cells = append(d.cells, value)
		d.places[value] = place
	}
	return place
}

// sortValues puts the dictionary in order, and gives more digits to numbers that would print alike.
func (a Axis) sortValues(jobs []*Job) {
	moved := make([]uint32, len(a.cells))
	slices.SortFunc(a.cells, table.Compare)
	rows := make([][]table.Cell, len(a.cells))
	for i, c := range a.cells {
		moved[a.places[c]] = uint32(i)
		rows[i] = a.cells[i : i+1]
	}
	for _, j := range jobs {
		j.values[a.column] = moved[j.values[a.column]]
	}
	table.Distinguish(rows, 0)
	a.places = nil
}

// Shown returns the job's value in plots.
func (a Axis) Shown(j *Job) table.Cell {
	if a.inCells {
		return table.Int(j.N + 1)
	}
	return a.Of(j)
}

// ShownName is the name of the column that plots show for the axis.
func (a Axis) ShownName() string {
	if a.inCells {
		return "cells"
	}
	return a.Name
}

// Is reports whether the axis is the parameter of that name, and not a user's constant.
func (a Axis) Is(name string) bool { return a.Name == name && !a.constant }

// Symbol returns the axis's name in plots.
func (a Axis) Symbol() string {
	symbols := map[string]string{
		"eta": "η", "sigma": "σ", "eps": "ε", "guess_c": "C", "green_m": "M",
		"threads_requested": "threads", "stencil_width": "stencil width",
	}
	return cmp.Or(symbols[a.Name], a.ShownName())
}

// Values returns the distinct values that the jobs have, in order.
func (a Axis) Values(jobs []*Job) (list []table.Cell) {
	seen := map[uint32]bool{}
	previous := uint32(0)
	for _, j := range jobs {
		if place := j.values[a.column]; place != previous {
			seen[place] = true
			previous = place
		}
	}
	delete(seen, 0)
	for _, place := range slices.Sorted(maps.Keys(seen)) {
		list = append(list, a.cells[place])
	}
	return list
}

// findAxes picks the parameters that tell the jobs apart. It leaves out one whose default is computed
// from another, as eps is from l, and one that has the same value in all the jobs that use it.
func (s *Study) findAxes() {
	var others []Axis
	for _, a := range s.parameters {
		follower := !a.constant && (a.Name == "eps" || a.Name == "max_iterations" || a.Name == "definition")
		redefined := a.isDefinition() && slices.ContainsFunc(s.Jobs, func(j *Job) bool { return j.formulas != "" })
		if redefined || !follower && len(a.Values(s.Jobs)) > 1 {
			s.Axes = append(s.Axes, a)
		} else {
			others = append(others, a)
		}
	}
	for _, a := range others {
		if Varies(s.Jobs, a) && !Follows(s.Jobs, a, Without(s.Axes, "n")) {
			s.Axes = append(s.Axes, a)
		} else if len(a.Values(s.Jobs)) == 1 {
			s.Fixed = append(s.Fixed, a)
		}
	}
	slices.SortFunc(s.Axes, ByColumn)
	s.dataAxes = s.Axes
	if s.tolIsImplied() {
		s.Axes = slices.DeleteFunc(slices.Clone(s.Axes), func(a Axis) bool { return a.Is("tol") })
	}
}

// tolIsImplied reports whether tol differs only as its default does, with the scheme and the units of a user's problem.
// It then tells a reader nothing.
func (s *Study) tolIsImplied() bool {
	tol, scheme := s.Parameter("tol"), s.Parameter("scheme")
	if s.given.has("tol") || s.given.has("tolerance") || !Varies(s.Jobs, tol) {
		return false
	}
	defaultTol := func(scheme solver.Scheme) float64 { return solver.Settings{Scheme: scheme}.WithDefaults().Tol }
	var scaled []*Job // those without a default that is their scheme's own
	for _, jobs := range Group(s.Jobs, []Axis{scheme, tol}) {
		own := defaultTol(solver.Scheme(scheme.Of(jobs[0]).Exact()))
		if own == defaultTol(solver.Centred) || own != tol.Of(jobs[0]).Number() {
			scaled = append(scaled, jobs...)
		}
	}
	problem := slices.DeleteFunc(slices.Clone(s.Axes), func(a Axis) bool {
		return !a.constant && a.Name != "problem" && !a.isDefinition()
	})
	return Follows(scaled, tol, problem) && Follows(s.Jobs, tol, append(problem, scheme))
}

// ByColumn orders axes as the parameters are declared.
func ByColumn(a, b Axis) int { return a.column - b.column }

func (a Axis) isDefinition() bool { return a.Is("definition") }

// Axis finds one that varies.
func (s *Study) Axis(name string) (Axis, bool) {
	i := slices.IndexFunc(s.Axes, func(a Axis) bool { return a.Name == name })
	if i < 0 {
		return Axis{}, false
	}
	return s.Axes[i], true
}

// Without returns the axes that have none of the names.
func Without(axes []Axis, names ...string) []Axis {
	return slices.DeleteFunc(slices.Clone(axes), func(a Axis) bool { return slices.Contains(names, a.Name) })
}
