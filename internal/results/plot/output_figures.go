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

// outputFigures plots each quantity that the jobs show against h.
func outputFigures(s *study.Study) (figures []Figure) {
	n, meshes := s.Axis("n")
	if !meshes {
		return nil
	}
	for i, name := range s.Quantities() {
		value := func(j *study.Job) table.Cell {
			if !j.Shows(i) {
				return table.Cell{}
			}
			return j.Quantity(i)
		}
		jobs := plottableJobs(s, n, value)
		if jobs == nil {
			continue
		}
		series := study.Group(jobs, study.Without(s.Axes, "n"))
		caption := append([]string{"Converged jobs."}, limitDoubts(series, i)...)
		if slices.ContainsFunc(series, func(one []*study.Job) bool { return limitOf(one, i) != nil }) {
			caption = slices.Insert(caption, 1, "A level line is the limit that the three finest meshes give, with its error bar at the left.")
		}
		figures = append(figures, panelsOf(s, linePlots{
			Figure: Figure{
				Name: "output-" + unsafeInName.ReplaceAllString(name, "_"), Section: fmt.Sprint(table.Printable(name), " against h"),
				Caption: strings.Join(caption, " "),
			},
			lines: chart.Lines{
				X:        chart.Axis{Label: axisLabel("h"), FromZero: true},
				Y:        chart.Axis{Label: axisLabel(name)},
				Doubtful: doubtfulLabel,
			},
			jobs: jobs, axes: study.Without(s.Axes, "n"),
			curve: func(series []*study.Job) chart.Curve {
				c := chart.Curve{Limit: limitOf(series, i)}
				for _, repeats := range subsample(study.Group(series, []study.Axis{n}), maxPoints) {
					j := repeats[0]
					c.Points = append(c.Points, chart.Point{X: j.H, Y: value(j).Number(), Doubtful: doubtful(j)})
				}
				return c
			},
		})...)
	}
	return figures
}

// finestLimit extrapolates a series' i-th quantity from its finest meshes.
func finestLimit(series []*study.Job, i int) stats.Extrapolation {
	return slices.MaxFunc(series, func(a, b *study.Job) int { return a.N - b.N }).Limit(i)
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
