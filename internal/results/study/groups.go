package study

import (
	"cmp"
	"slices"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/internal/render/table"
)

// Follows reports whether jobs that agree on the others also agree on a.
func Follows(jobs []*Job, a Axis, others []Axis) bool {
	return !slices.ContainsFunc(Group(jobs, others), func(alike []*Job) bool { return Varies(alike, a) })
}

// Varies reports whether the jobs differ on an axis.
func Varies(jobs []*Job, a Axis) bool {
	return slices.ContainsFunc(jobs, func(j *Job) bool { return j.values[a.column] != jobs[0].values[a.column] })
}

func compare(a, b *Job, axes []Axis) int {
	for _, x := range axes {
		if order := cmp.Compare(a.values[x.column], b.values[x.column]); order != 0 {
			return order
		}
	}
	return 0
}

// sorted returns a copy of the jobs in the order of the axes. Those that agree keep their order.
func sorted(jobs []*Job, axes []Axis) []*Job {
	return slices.SortedStableFunc(slices.Values(jobs), func(a, b *Job) int { return compare(a, b, axes) })
}

// Group gathers the jobs that agree on the axes, in the order of those.
func Group(jobs []*Job, axes []Axis) (groups [][]*Job) {
	jobs = sorted(jobs, axes)
	start := 0
	for i := 1; i <= len(jobs); i++ {
		if i == len(jobs) || compare(jobs[start], jobs[i], axes) != 0 {
			groups = append(groups, jobs[start:i:i])
			start = i
		}
	}
	return groups
}

// Filter returns a copy of the jobs that are wanted.
func Filter(jobs []*Job, wanted func(*Job) bool) []*Job {
	return slices.DeleteFunc(slices.Clone(jobs), func(j *Job) bool { return !wanted(j) })
}

// MedianAndRange returns the median, least and greatest of a figure over jobs that all have it.
func MedianAndRange(jobs []*Job, figure func(*Job) table.Cell) (median, low, high float64) {
	values := make([]float64, len(jobs))
	for i, j := range jobs {
		values[i] = figure(j).Number()
	}
	return stats.Median(values), slices.Min(values), slices.Max(values)
}

// Partition gathers the jobs with the same key, in the order of their first appearance.
func Partition[K comparable](jobs []*Job, key func(*Job) K) (groups [][]*Job) {
	places := map[K]int{}
	for _, j := range jobs {
		k := key(j)
		i, known := places[k]
		if !known {
			i = len(groups)
			places[k] = i
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], j)
	}
	return groups
}
