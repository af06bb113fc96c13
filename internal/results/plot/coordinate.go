package plot

import (
	"context"
	"math"
	"slices"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
)

// A coordinate is a column that a plot has along one axis.
type coordinate struct {
	name, label string
	of          func(*study.Job) table.Cell
	quantity    int  // the place in Study.Quantities of the column, or of that whose deviation it is; else -1
	deviation   bool // it is a distance from a limit
}

func newCoordinate(ctx context.Context, s *study.Study, name string) (c coordinate, err error) {
	c = coordinate{name: name, label: axisLabel(name), quantity: slices.Index(s.Quantities(), name)}
	if i, found := s.DeviationOf(name); found {
		c.label, c.quantity, c.deviation = deviationLabel(s.Quantities()[i]), i, true
	}
	c.of, err = s.Value(ctx, name)
	return c, err
}

// vanishes reports whether the column should tend to zero like a power of h.
func (c coordinate) vanishes() bool { return c.deviation || isError(c.name) }

func (c coordinate) isDeviation() bool { return c.deviation }
func (c coordinate) isTime() bool      { return isTime(c.name) }

// hasLimit reports whether the column is one that is extrapolated.
func (c coordinate) hasLimit() bool { return c.quantity >= 0 && !c.deviation }

// placedOn returns the test of whether a job's value has a place on an axis.
func (c coordinate) placedOn(axis chart.Axis) func(*study.Job) bool {
	return func(j *study.Job) bool { return axis.CanPlot(c.of(j).Number()) }
}

// whyMissing describes the jobs that have no number in the column.
func (c coordinate) whyMissing() string {
	why := "without a number for " + table.Printable(c.name)
	switch {
	case c.deviation:
		return why + ", which needs a limit, and so three or more meshes on which the values converge"
	case isError(c.name):
		return why + ", which needs an exact solution"
	}
	return why
}

func all[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}

// axisOf is logarithmic for errors, deviations and h, and for other positive values that span a wide range.
func axisOf(columns []coordinate, jobs []*study.Job, scale Scale) chart.Axis {
	lo, hi := math.Inf(1), math.Inf(-1)
	whole := true
	for _, c := range columns {
		for _, j := range study.Filter(jobs, c.placedOn(chart.Axis{})) {
			v := c.of(j).Number()
			lo, hi = min(lo, v), max(hi, v)
			whole = whole && v == math.Trunc(v)
		}
	}
	span := logSpan
	if all(columns, func(c coordinate) bool { return study.IsMeshColumn(c.name) || c.isTime() }) {
		span = logSpanOfCost
	}
	wide := lo > 0 && hi >= span*lo
	log := wide || hi > 0 && all(columns, func(c coordinate) bool { return c.name == "h" || c.vanishes() })
	if scale == LogScale || scale == LinearScale {
		log = scale == LogScale
	}
	return chart.Axis{
		Label: sharedLabel(columns), Log: log, Whole: whole,
		FromZero: all(columns, func(c coordinate) bool { return c.name == "iterations" || c.isTime() }),
	}
}

// sharedLabel names an axis. That of several columns says what they have in common, and the legend names each.
func sharedLabel(columns []coordinate) string {
	switch {
	case len(columns) == 1:
		return columns[0].label
	case all(columns, coordinate.isDeviation):
		return "distance from the limit"
	case all(columns, coordinate.vanishes):
		return "error"
	case all(columns, coordinate.isTime):
		return axisLabel("seconds")
	}
	return "value"
}
