package report

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/internal/render/table"
)

// An axis is a parameter, or one of the user's constants.
type axis struct {
	name     string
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
}

func newAxis(name string, column int) axis {
	return axis{name: name, column: column, dictionary: &dictionary{[]table.Cell{{}}, map[table.Cell]uint32{{}: 0}}}
}

// of returns the job's value. The zero axis, which stands for one that does not vary, has none.
func (a axis) of(j *job) table.Cell {
	if a.dictionary == nil {
		return table.Cell{}
	}
	return a.cells[j.values[a.column]]
}

func (a axis) set(j *job, value table.Cell) {
	place, known := a.places[value]
	if !known {
		place = uint32(len(a.cells))
		a.cells, a.places[value] = append(a.cells, value), place
	}
	j.values[a.column] = place
}

// sortValues puts the dictionary in order, and gives more digits to numbers that would print alike.
func (a axis) sortValues(jobs []*job) {
	moved := make([]uint32, len(a.cells))
	slices.SortFunc(a.cells, table.Compare)
	rows := make([][]table.Cell, len(a.cells))
	for i, c := range a.cells {
		moved[a.places[c]], rows[i] = uint32(i), a.cells[i:i+1]
	}
	for _, j := range jobs {
		j.values[a.column] = moved[j.values[a.column]]
	}
	table.Distinguish(rows, 0)
	a.places = nil
}

// shown returns the job's value in plots.
func (a axis) shown(j *job) table.Cell {
	if a.inCells {
		return table.Int(j.n + 1)
	}
	return a.of(j)
}

// shownName is the name of the column that plots show for the axis.
func (a axis) shownName() string {
	if a.inCells {
		return "cells"
	}
	return a.name
}

// is reports whether the axis is the parameter of that name, and not a user's constant.
func (a axis) is(name string) bool { return a.name == name && !a.constant }

// symbol returns the axis's name in plots.
func (a axis) symbol() string {
	symbols := map[string]string{"eta": "η", "sigma": "σ", "eps": "ε", "guess_c": "C", "green_m": "M", "threads_requested": "threads", "stencil_width": "stencil width"}
	return cmp.Or(symbols[a.name], a.shownName())
}

// values returns the distinct values that the jobs have, in order.
func (a axis) values(jobs []*job) (list []table.Cell) {
	seen := map[uint32]bool{}
	for _, j := range jobs {
		seen[j.values[a.column]] = true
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
	var others []axis
	for _, a := range s.parameters {
		follower := !a.constant && (a.name == "eps" || a.name == "max_iterations" || a.name == "definition")
		redefined := a.isDefinition() && slices.ContainsFunc(s.jobs, func(j *job) bool { return j.formulas != "" })
		if redefined || !follower && len(a.values(s.jobs)) > 1 {
			s.axes = append(s.axes, a)
		} else {
			others = append(others, a)
		}
	}
	for _, a := range others {
		if varies(s.jobs, a) && !follows(s.jobs, a, without(s.axes, "n")) {
			s.axes = append(s.axes, a)
		} else if len(a.values(s.jobs)) == 1 {
			s.fixed = append(s.fixed, a)
		}
	}
	slices.SortFunc(s.axes, func(a, b axis) int { return a.column - b.column })
}

func (a axis) isDefinition() bool { return a.is("definition") }

// follows reports whether jobs that agree on the others also agree on a.
func follows(jobs []*job, a axis, others []axis) bool {
	return !slices.ContainsFunc(group(jobs, others), func(alike []*job) bool { return varies(alike, a) })
}

func varies(jobs []*job, a axis) bool {
	return slices.ContainsFunc(jobs, func(j *job) bool { return j.values[a.column] != jobs[0].values[a.column] })
}

// axis finds one that varies.
func (s *Study) axis(name string) (axis, bool) {
	i := slices.IndexFunc(s.axes, func(a axis) bool { return a.name == name })
	if i < 0 {
		return axis{}, false
	}
	return s.axes[i], true
}

func without(axes []axis, names ...string) []axis {
	return slices.DeleteFunc(slices.Clone(axes), func(a axis) bool { return slices.Contains(names, a.name) })
}

func compare(a, b *job, axes []axis) int {
	for _, x := range axes {
		if order := cmp.Compare(a.values[x.column], b.values[x.column]); order != 0 {
			return order
		}
	}
	return 0
}

// sorted returns a copy of the jobs in the order of the axes. Those that agree keep their order.
func sorted(jobs []*job, axes []axis) []*job {
	return slices.SortedStableFunc(slices.Values(jobs), func(a, b *job) int { return compare(a, b, axes) })
}

// group gathers the jobs that agree on the axes, in the order of those.
func group(jobs []*job, axes []axis) (groups [][]*job) {
	jobs = sorted(jobs, axes)
	for start, i := 0, 1; i <= len(jobs); i++ {
		if i == len(jobs) || compare(jobs[start], jobs[i], axes) != 0 {
			groups, start = append(groups, jobs[start:i:i]), i
		}
	}
	return groups
}

func filterJobs(jobs []*job, wanted func(*job) bool) []*job {
	return slices.DeleteFunc(slices.Clone(jobs), func(j *job) bool { return !wanted(j) })
}

// label names a job by the axes that it has a value for. A word, such as a method, is shown
// without the name of its parameter.
func label(j *job, axes []axis) string {
	var parts []string
	for _, a := range axes {
		switch v := a.shown(j); {
		case a.isDefinition():
			parts = append(parts, table.Printable(j.formulas))
		case v.IsNull():
		case a.is("dim"):
			parts = append(parts, v.String()+"-D")
		case v.IsNumber() || a.name == "green_m":
			parts = append(parts, a.symbol()+" = "+v.String())
		case a.name == "guess":
			parts = append(parts, v.String()+" guess")
		default:
			parts = append(parts, truncate(table.Printable(v.String())))
		}
	}
	return join(parts...)
}

// truncate shortens a long text. Its checksum keeps apart those that begin alike.
func truncate(text string) string {
	if runes := []rune(text); len(runes) > 50 {
		return fmt.Sprintf("%s…%06x", string(runes[:43]), crc32.ChecksumIEEE([]byte(text))>>8)
	}
	return text
}

// subsample returns at most so many items, evenly spread from the first to the last.
func subsample[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	kept := make([]T, most)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(most-1)]
	}
	return kept
}

// medianAndRange returns the median, least and greatest of a figure over jobs that all have it.
func medianAndRange(jobs []*job, figure func(*job) table.Cell) (median, low, high float64) {
	values := make([]float64, len(jobs))
	for i, j := range jobs {
		values[i] = figure(j).Number()
	}
	return stats.Median(values), slices.Min(values), slices.Max(values)
}
