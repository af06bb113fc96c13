package plot

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
)

var unsafeInName = regexp.MustCompile(`\W+`)

// outputFigures plots each quantity that the jobs show against h: as its distance from the limit,
// in the series that have one to approach.
func outputFigures(s *study.Study) (figures []Figure) {
	n, meshes := s.Axis("n")
	if !meshes {
		return nil
	}
	for i, name := range s.Quantities() {
		q := quantityPlots{Study: s, n: n, index: i, name: name}
		var approaching, others [][]*study.Job
		for _, series := range q.series() {
			if approachesLimit(series, i) {
				approaching = append(approaching, series)
			} else {
				others = append(others, series)
			}
		}
		figures = slices.Concat(figures, q.deviations(approaching), q.values(others))
	}
	return figures
}

// quantityPlots draws one of a study's quantities.
type quantityPlots struct {
	*study.Study
	n     study.Axis
	index int
	name  string
}

// series returns the mesh series that show the quantity, each with its coarsest mesh first.
func (q quantityPlots) series() [][]*study.Job {
	shown := func(j *study.Job) table.Cell {
		if !j.Shows(q.index) {
			return table.Cell{}
		}
		return j.Quantity(q.index)
	}
	return study.Group(plottableJobs(q.Study, q.n, shown), study.Without(q.Axes, "n"))
}

// approachesLimit reports whether a series has a limit, and differs from it by more than noise.
func approachesLimit(series []*study.Job, i int) bool {
	e := finestLimit(series, i)
	return !math.IsNaN(e.Limit) && e.Verdict != stats.Settled
}

func (q quantityPlots) deviations(series [][]*study.Job) []Figure {
	f := q.linePlots(series, "Convergence of "+table.Printable(q.name),
		"The distance from the extrapolated limit. The three finest meshes give that limit, so only coarser ones test the slope.")
	f.lines.X.Log = true
	f.lines.Y = chart.Axis{Label: deviationLabel(q.name), Log: true}
	f.guided = true
	f.curve = func(series []*study.Job) chart.Curve {
		deviation := func(j *study.Job) float64 { return j.Deviation(q.index).Number() }
		apart := study.Filter(series, func(j *study.Job) bool { return deviation(j) > 0 })
		return chart.Curve{Label: doubtOfLimit(series, q.index), Points: q.points(apart, deviation)}
	}
	return panelsOf(q.Study, f)
}

// values draws one series as it is. Several would be flat lines, so each is drawn less its finest value.
func (q quantityPlots) values(series [][]*study.Job) []Figure {
	several := len(series) > 1
	caption := "There is no approach to a limit to draw: that takes three meshes, and values that converge but still change."
	f := q.linePlots(series, table.Printable(q.name)+" against h", caption)
	f.lines.X.FromZero = true
	f.lines.Y.Label = axisLabel(q.name)
	if several {
		f.lines.Y.Label = differenceLabel(q.name, "its finest value")
	}
	f.curve = func(series []*study.Job) chart.Curve {
		value := func(j *study.Job) float64 { return j.Quantity(q.index).Number() }
		if !several {
			return chart.Curve{Points: q.points(series, value), Limit: limitOf(series, q.index)}
		}
		finest := value(finestOf(series))
		return chart.Curve{Points: q.points(series, func(j *study.Job) float64 { return value(j) - finest })}
	}
	return panelsOf(q.Study, f)
}

// linePlots returns what both kinds of plot share.
func (q quantityPlots) linePlots(series [][]*study.Job, section, caption string) linePlots {
	return linePlots{
		Figure: Figure{
			Name: "output-" + unsafeInName.ReplaceAllString(q.name, "_"), Section: section,
			Caption: strings.Join(append([]string{caption}, limitDoubts(series, q.index)...), " "),
		},
		lines: chart.Lines{X: chart.Axis{Label: axisLabel("h")}, Doubtful: doubtfulLabel},
		jobs:  slices.Concat(series...), axes: study.Without(q.Axes, "n"), needsLine: true,
	}
}

func (q quantityPlots) points(series []*study.Job, y func(*study.Job) float64) (points []chart.Point) {
	for _, repeats := range subsample(study.Group(series, []study.Axis{q.n}), maxPoints) {
		j := repeats[0]
		points = append(points, chart.Point{X: j.H, Y: y(j), Doubtful: doubtful(j)})
	}
	return points
}

func finestOf(series []*study.Job) *study.Job {
	return slices.MaxFunc(series, func(a, b *study.Job) int { return a.N - b.N })
}

// doubtOfLimit is what the legend adds to a curve of distances from a limit that cannot be trusted.
func doubtOfLimit(series []*study.Job, i int) string {
	return when(finestLimit(series, i).Verdict.Doubtful(), "from a doubtful limit")
}

// finestLimit extrapolates a series' i-th quantity from its finest meshes.
func finestLimit(series []*study.Job, i int) stats.Extrapolation {
	return finestOf(series).Limit(i)
}

// limitOf returns the extrapolated limit of a series' i-th quantity with its error bar, or nil if there is none.
func limitOf(series []*study.Job, i int) *chart.Point {
	e := finestLimit(series, i)
	if math.IsNaN(e.Limit) || math.IsNaN(e.Error) {
		return nil
	}
	return &chart.Point{Y: e.Limit, Low: e.Limit - e.Error, High: e.Limit + e.Error, Doubtful: e.Verdict.Doubtful()}
}

// limitDoubts has a sentence for each reason why some of the series give a doubtful limit, or none.
func limitDoubts(all [][]*study.Job, i int) (notes []string) {
	counts := map[stats.Verdict]int{}
	for _, series := range all {
		if verdict := finestLimit(series, i).Verdict; verdict.Doubtful() {
			counts[verdict]++
		}
	}
	for _, verdict := range slices.Sorted(maps.Keys(counts)) {
		notes = append(notes, fmt.Sprintf("In %d series the values %s.", counts[verdict], verdict.Explanation()))
	}
	return notes
}
