package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Grid is a deformed grid on a rectangle. What lies outside the rectangle is cut off.
type Grid struct {
	Frame
	Lines [][]XY
}

// XY is a point of a [Grid].
type XY struct{ X, Y float64 }

func (g Grid) draw(c draw.Canvas) { g.drawAround(c, g) }

// Plot implements plot.Plotter.
func (g Grid) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	style := draw.LineStyle{Color: color.Black, Width: 0.3}
	// Rounding must not cut off the lines that run along the sides.
	clip := draw.Crop(c, -style.Width, style.Width, -style.Width, style.Width)
	for _, line := range g.Lines {
		if slices.ContainsFunc(line, func(at XY) bool { return !(Axis{}).CanPlot(at.X) || !(Axis{}).CanPlot(at.Y) }) {
			continue
		}
		points := make([]vg.Point, len(line))
		for i, at := range line {
			points[i] = vg.Point{X: x(at.X), Y: y(at.Y)}
		}
		c.StrokeLines(style, clip.ClipLinesXY(points)...)
	}
}
