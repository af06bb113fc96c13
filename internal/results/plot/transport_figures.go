package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/solver"
)

// The most cells a side in a picture of a density, and in one of the deformed grid.
const maxDensityCells, maxGridCells = 256, 64

// transportFigures shows the two densities, the deformed grid, the density that the map delivers, and the potential.
func transportFigures(problem solver.Problem, settings solver.Settings, u solution, title string) ([]Figure, error) {
	source, target, onto, err := solver.Densities(problem, u.N)
	if err != nil {
		return nil, err
	}
	m := transportMap{onto: onto}
	m.x, m.y = solver.MapOf(problem, settings, u.Field)
	cells, gridCells := min(u.N+1, maxDensityCells), min(u.N+1, maxGridCells)
	source = normalised(source)
	delivered := m.pushForward(source, cells)
	grid := m.gridLines(source, gridCells)
	potential := potentialFigure(u, source, title)
	gridCaption := fmt.Sprintf("Where the map takes a regular grid of %d cells a side.", gridCells) + emptyNote(source)
	if cells <= u.N {
		if source, target, _, err = solver.Densities(problem, cells-1); err != nil {
			return nil, err
		}
	}
	source, target = normalised(source), normalised(target)

	from := u.frame(title, u.planes()[0])
	to := chart.Frame{Title: title, X0: onto.X0, X1: onto.X1, Y0: onto.Y0, Y1: onto.Y1}
	density := func(name, caption string, frame chart.Frame, f solver.Field, top float64) Figure {
		heat := chart.Heat{Frame: frame, Label: name + " density", Values: rowsOf(f), Max: top}
		return Figure{name, strings.ToUpper(name[:1]) + name[1:] + " density", caption + scaleNote(frame), heat}
	}
	top := scaleTop(target)
	return []Figure{
		density("source", "The source, divided by its mean.", from, source, scaleTop(source)),
		density("target", "The target, divided by its mean.", to, target, top),
		{"grid", "Deformed grid", gridCaption + scaleNote(to), chart.Grid{Frame: to, Lines: grid}},
		density("delivered", deliveredCaption(delivered, target, top), to, delivered, top),
		potential,
	}, nil
}

// emptyDensity is the share of its mean below which the source counts as empty. The map is arbitrary where there is no mass.
const emptyDensity = 1e-4

func emptyNote(source solver.Field) string {
	return when(slices.Min(source.Data) < emptyDensity, " The parts where the source is empty are left out.")
}

// potentialFigure shows u less the identity's potential, since u itself looks like a bowl whatever the densities.
func potentialFigure(u solution, source solver.Field, title string) Figure {
	displacing := func(p node) float64 {
		x, y := u.coordinate(0, p), u.coordinate(1, p)
		return u.at(p) - (x*x+y*y)/2
	}
	mean := trapezoidMean(u.N, func(j, k int) float64 { return source.At(j, k) * displacing(node{j, k}) })
	shown := func(p node) float64 {
		if source.At(p[0], p[1]) < emptyDensity {
			return math.NaN()
		}
		return displacing(p) - mean
	}
	on := u.planes()[0]
	label := chart.Italic("u") + chart.Sub(chart.Italic("h")) + " − |" + chart.Italic("x") + "|" + chart.Sup("2") + "/2"
	heat := chart.Heat{Frame: u.frame(title, on), Label: label, Values: u.slice(on, node{}, shown)}
	caption := "The potential less that of the identity, and less its mean. Its gradient is the displacement."
	return Figure{SolutionField, "Potential of the displacement", caption + emptyNote(source) + scaleNote(heat.Frame), heat}
}

func deliveredCaption(delivered, target solver.Field, top float64) string {
	const notableExcess = 1.05
	caption := "The source's mass, carried by the map, in the target's colours."
	if slices.Max(delivered.Data) == 0 || slices.Max(target.Data) == 0 {
		return caption + " This or the target is zero at every node of the picture, so they cannot be compared."
	}
	caption += fmt.Sprintf(" It differs from the target by %.3g%% on average.", 100*meanDistance(delivered, target))
	if peak := slices.Max(delivered.Data); peak > notableExcess*top {
		caption += fmt.Sprintf(" It reaches %.3g, which is beyond the colours.", peak)
	}
	return caption
}

// scaleTop returns the end of the colours for a density with mean 1. A uniform one lies in their middle,
// so that too much shows as well as too little.
func scaleTop(f solver.Field) float64 {
	top := 2.0
	for _, row := range rowsOf(f) {
		top = max(top, slices.Max(row))
	}
	return top
}

func rowsOf(f solver.Field) [][]float64 {
	rows := make([][]float64, f.Rows())
	for k := range rows {
		rows[k] = f.Row(k)
	}
	return rows
}

// trapezoidMean returns the mean of a function on a mesh with n interior points a side.
func trapezoidMean(n int, value func(j, k int) float64) (mean float64) {
	weight := func(i int) float64 {
		if i == 0 || i == n+1 {
			return 0.5 / float64(n+1)
		}
		return 1 / float64(n+1)
	}
	for k := range n + 2 {
		for j := range n + 2 {
			mean += weight(j) * weight(k) * value(j, k)
		}
	}
	return mean
}

func meanDistance(a, b solver.Field) float64 {
	return trapezoidMean(a.N, func(j, k int) float64 { return math.Abs(a.At(j, k) - b.At(j, k)) })
}

// normalised returns a density divided by its mean. One that is zero at every node stays so.
func normalised(f solver.Field) solver.Field {
	mean := trapezoidMean(f.N, f.At)
	f.Data = slices.Clone(f.Data)
	if mean > 0 {
		for i := range f.Data {
			f.Data[i] /= mean
		}
	}
	return f
}
