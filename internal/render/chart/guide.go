package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// guideDashes tell the guides of one plot apart.
var guideDashes = [][]vg.Length{{2, 2}, {8, 3}, {6, 2, 1, 2}, {0.8, 3}}

// guides returns a line for each slope that the curves ask for.
func guides(strokes []stroke) (lines []stroke) {
	var slopes []float64
	points := map[float64][]Point{}
	for _, s := range strokes {
		if s.Slope != 0 && !slices.Contains(slopes, s.Slope) {
			slopes = append(slopes, s.Slope)
		}
		points[s.Slope] = append(points[s.Slope], s.Points...)
	}
	for i, slope := range slopes {
		if left, right, _, _ := bounds(points[slope]); left < right {
			style := lineStyle{colour: grey, dashes: guideDashes[i%len(guideDashes)]}
			lines = append(lines, stroke{lineStyle: style, Curve: Curve{Label: "slope " + number(slope), Points: lineBelow(points[slope], slope)}})
		}
	}
	return lines
}

// lineBelow returns the ends of a line that has the slope on logarithmic axes, a little below every point.
func lineBelow(points []Point, slope float64) []Point {
	left, right, _, _ := bounds(points)
	factor := math.Inf(1)
	for _, p := range points {
		factor = min(factor, p.Y/math.Pow(p.X, slope)/2)
	}
	return []Point{{X: left, Y: factor * math.Pow(left, slope)}, {X: right, Y: factor * math.Pow(right, slope)}}
}
