package report

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/stats"
	"github.com/masweep/masweep/internal/table"
)

// An axis is a parameter, or one of the user's constants.
type axis struct {
	name   string
	column int // of job.values
}

func (a axis) of(j *job) table.Cell { return j.values[a.column] }

// symbol returns the axis's name in plots.
func (a axis) symbol() string {
	symbols := map[string]string{"eta": "η", "sigma": "σ", "eps": "ε", "guess_c": "C", "green_m": "M", "threads_requested": "threads"}
	return cmp.Or(symbols[a.name], a.name)
}

// caption labels a plot's axis.
func (a axis) caption() string {
	words := map[string]string{"n": "interior points a side", "eta": "safety factor", "l": "frequency", "guess_c": "size of the guess's bump"}
	return join(words[a.name], a.symbol())
}

// values returns the distinct values that the jobs have, in order.
func (a axis) values(jobs []*job) []table.Cell {
	seen := map[table.Cell]bool{{}: true}
	var list []table.Cell
	for _, j := range jobs {
		if v := a.of(j); !seen[v] {
			seen[v], list = true, append(list, v)
		}
	}
	slices.SortFunc(list, table.Compare)
	return list
}

// findAxes picks the parameters that tell the jobs apart. It leaves out one whose default is computed
// from another, as eps is from l, and one that has the same value in all the jobs that use it.
func (s *Study) findAxes(names []string) {
	all := make([]axis, len(names))
	for i, name := range names {
		all[i] = axis{name, i}
	}
	s.markFullSeries(all[slices.Index(names, "green_m")])
	for _, a := range all {
		follower := a.name == "eps" || a.name == "max_iterations" || a.name == "definition"
		if !follower && len(a.values(s.jobs)) > 1 {
			s.axes = append(s.axes, a)
		}
	}
	for _, a := range all {
		if slices.Contains(s.axes, a) {
			continue
		}
		if series := without(s.axes, "n"); varies(s.jobs, a) && len(group(s.jobs, append(series, a))) > len(group(s.jobs, series)) {
			s.axes = append(s.axes, a)
		} else if len(a.values(s.jobs)) == 1 {
			s.fixed = append(s.fixed, a)
		}
	}
	slices.SortFunc(s.axes, func(a, b axis) int { return a.column - b.column })
}

// markFullSeries writes green_m as "n" where it follows n, by the rule of the convergence view.
func (s *Study) markFullSeries(greenM axis) {
	fixed := map[int]bool{}
	for _, j := range s.jobs {
		if m := greenM.of(j).Int(); m != j.n {
			fixed[m] = true
		}
	}
	for _, j := range s.jobs {
		if greenM.of(j).Int() == j.n && !fixed[j.n] {
			j.values[greenM.column] = table.Text("n")
		}
	}
}

func varies(jobs []*job, a axis) bool {
	return slices.ContainsFunc(jobs, func(j *job) bool { return a.of(j) != a.of(jobs[0]) })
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
		if order := table.Compare(x.of(a), x.of(b)); order != 0 {
			return order
		}
	}
	return 0
}

// group gathers the jobs that agree on the axes, in the order of those.
func group(jobs []*job, axes []axis) (groups [][]*job) {
	jobs = slices.Clone(jobs)
	slices.SortStableFunc(jobs, func(a, b *job) int { return compare(a, b, axes) })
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
		switch v := a.of(j); {
		case v.IsNull():
		case v.IsNumber() || a.name == "green_m":
			parts = append(parts, a.symbol()+" = "+v.String())
		case a.name == "guess":
			parts = append(parts, v.String()+" guess")
		default:
			parts = append(parts, truncate(table.Printable(v.String())))
		}
	}
	return strings.Join(parts, ", ")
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
