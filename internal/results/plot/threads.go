package plot

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/study"
)

// markThreads gives the fewest threads open markers, and all others filled ones, in the legend of a
// plot of times. It returns the test for a filled marker, or nil if the jobs all had as many threads.
func markThreads(lines *chart.Lines, jobs []*study.Job) (filled func(*study.Job) bool) {
	var counts []int
	for _, alike := range study.Partition(jobs, threadsOf) {
		counts = append(counts, alike[0].Threads)
	}
	if len(counts) < 2 {
		return nil
	}
	slices.Sort(counts)
	fewest, most := counts[0], counts[len(counts)-1]
	lines.Open = english.Plural(fewest, "thread", "")
	lines.Filled = english.Plural(most, "thread", "")
	if len(counts) > 2 {
		lines.Filled = fmt.Sprint(counts[1], " to ", lines.Filled)
	}
	return func(j *study.Job) bool { return j.Threads > fewest }
}

func threadsOf(j *study.Job) int { return j.Threads }

// fillMarkers fills each point of a line of times if any of its repeats has more than the fewest threads.
// One line joins all counts, since the scheduler chose them. The points are those of the groups of repeats.
func fillMarkers(points []chart.Point, repeats [][]*study.Job, filled func(*study.Job) bool) {
	if filled == nil {
		return
	}
	for i := range points {
		points[i].Filled = slices.ContainsFunc(repeats[i], filled)
	}
}

// forCurves returns the study without the axes that would only break its curves: a count of threads
// that the file ties to the mesh, and a limit on iterations that was raised for some meshes.
func forCurves(s *study.Study, keep ...string) *study.Study {
	joined := *s
	if _, meshes := s.Axis("n"); !meshes {
		return s
	}
	converged := study.Filter(s.Jobs, (*study.Job).Converged)
	for _, name := range []string{"threads_requested", "max_iterations"} {
		a, differs := s.Axis(name)
		rest := study.Without(joined.Axes, name)
		if differs && !slices.Contains(keep, name) && study.Follows(converged, a, rest) {
			joined.Axes = rest
		}
	}
	return &joined
}
