package report

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/render/chart"
)

// markThreads gives the fewest threads open markers, and all others filled ones, in the legend of a
// plot of times. It returns the test for a filled marker, or nil if the jobs all had as many threads.
func markThreads(lines *chart.Lines, jobs []*job) (filled func(*job) bool) {
	var counts []int
	for _, alike := range partition(jobs, threadsOf) {
		counts = append(counts, alike[0].threads)
	}
	if slices.Sort(counts); len(counts) < 2 {
		return nil
	}
	lines.Open, lines.Filled = english.Plural(counts[0], "thread", ""), english.Plural(counts[len(counts)-1], "thread", "")
	if len(counts) > 2 {
		lines.Filled = fmt.Sprint(counts[1], " to ", lines.Filled)
	}
	return func(j *job) bool { return j.threads > counts[0] }
}

func threadsOf(j *job) int { return j.threads }

// acrossThreads returns the points of a series of times, where line gives a point for each value of
// the axis. One line joins them all, since finer meshes get more threads. Only if a value was timed
// with different counts does each count get its own line, as no median may mix them.
func acrossThreads(jobs []*job, along axis, filled func(*job) bool, line func([]*job) []chart.Point) (points []chart.Point) {
	if filled == nil {
		return line(jobs)
	}
	parts := group(jobs, []axis{along})
	apart := slices.ContainsFunc(parts, func(repeats []*job) bool { return len(partition(repeats, threadsOf)) > 1 })
	if apart {
		parts = partition(jobs, threadsOf)
		slices.SortFunc(parts, func(a, b []*job) int { return a[0].threads - b[0].threads })
	}
	for _, part := range parts {
		for i, p := range line(part) {
			p.Filled, p.Detached = filled(part[0]), apart && i == 0
			points = append(points, p)
		}
	}
	return points
}

// forCurves returns the study without the axes that would only break its curves: a count of threads
// that the file ties to the mesh, and a limit on iterations that was raised for some meshes.
func (s *Study) forCurves(keep ...string) *Study {
	joined := *s
	if _, meshes := s.axis("n"); !meshes {
		return s
	}
	converged := filterJobs(s.jobs, (*job).converged)
	for _, name := range []string{"threads_requested", "max_iterations"} {
		a, varies := s.axis(name)
		if rest := without(joined.axes, name); varies && !slices.Contains(keep, name) && follows(converged, a, rest) {
			joined.axes = rest
		}
	}
	return &joined
}
