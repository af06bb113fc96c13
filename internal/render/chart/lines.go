package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lines is a plot of curves, or of scattered points.
type Lines struct {
	Title  string
	X, Y   Axis
	Curves []Curve

	Open, Filled string // what the two kinds of marker mean, if both are used
	Doubtful     string // what a cross means

	width, height vg.Length // of the axes with their labels, if not the usual
}

// Curve is a series of points, in the order in which a line joins them.
type Curve struct {
	Label  string
	Points []Point
	Limit  *Point  // a level line at its Y, with its bar; it is dotted if doubtful
	Slope  float64 // of a guide on log axes, which the curves with that slope share; zero draws none
}

// Point has a bar from Low to High if they differ.
type Point struct {
	X, Y, Low, High float64
	Filled          bool
	Detached        bool // no line joins it to the point before
	Doubtful        bool // it is crossed
}

const linesWidth, linesAspect = 310, 0.72

func (l Lines) axesSize() (width, height vg.Length) {
	width = cmp.Or(l.width, linesWidth)
	return width, cmp.Or(l.height, width*linesAspect)
}

// textHeight is the room that the title and the legend take.
func (l Lines) textHeight() vg.Length {
	p, key := l.build()
	if l.Title == "" {
		return key.height()
	}
	return key.height() + p.Title.TextStyle.Height(p.Title.Text) + margin
}

func (l Lines) size() (width, height vg.Length) {
	width, height = l.axesSize()
	return width, height + l.textHeight()
}

func (l Lines) draw(c draw.Canvas) {
	p, key := l.build()
	key.drawBelow(p, c)
}

// Empty reports whether no point has a place on the axes.
func (l Lines) Empty() bool { return len(l.strokes()) == 0 }

func (l Lines) strokes() (strokes []stroke) {
	for i, curve := range l.Curves {
		curve.Points = l.plottable(curve.Points)
		if limit := curve.Limit; limit != nil && (!l.Y.CanPlot(limit.Low) || !l.Y.CanPlot(limit.High)) {
			curve.Limit = nil
		}
		if len(curve.Points) > 0 {
			strokes = append(strokes, stroke{styleOf(i), curve, i})
		}
	}
	return strokes
}

// plottable returns the points that have a place on the axes, without the bars that have none.
func (l Lines) plottable(all []Point) (points []Point) {
	detached := false // a point that is left out passes this on
	for _, p := range all {
		detached = detached || p.Detached
		if !l.X.CanPlot(p.X) || !l.Y.CanPlot(p.Y) {
			continue
		}
		p.Detached = detached
		detached = false
		if !l.Y.CanPlot(p.Low) || !l.Y.CanPlot(p.High) {
			p.Low, p.High = p.Y, p.Y
		}
		points = append(points, p)
	}
	return points
}

func (l Lines) build() (*plot.Plot, *legend) {
	width, height := l.axesSize()
	const ticksRoom, shortestLabel = 45, 60
	style := textStyle(fontSize)
	xLabel := wrap(l.X.Label, style, width-ticksRoom)
	yLabel := wrap(l.Y.Label, style, max(height-ticksRoom/2, shortestLabel))
	p, key := newPlot(l.Title, xLabel, yLabel, width), &legend{width: width}
	faint := draw.LineStyle{Color: rgb(0xe4e4e4), Width: 0.4}
	p.Add(&plotter.Grid{Vertical: faint, Horizontal: faint})
	var all, limits []Point
	strokes := l.strokes()
	for _, s := range strokes {
		p.Add(s)
		all = append(all, s.Points...)
		if s.Limit != nil {
			limits = append(limits, Point{X: s.Points[0].X, Y: s.Limit.Y, Low: s.Limit.Low, High: s.Limit.High, Doubtful: s.Limit.Doubtful})
		}
		if s.Label != "" {
			joined := !s.dotted() && slices.ContainsFunc(s.Points[1:], func(p Point) bool { return !p.Detached })
			key.add(s.Label, legendEntry{lineStyle: s.lineStyle, joined: joined, filled: s.dotted()})
		}
	}
	if len(all) == 0 {
		return p, key
	}
	if l.Filled != "" {
		circle := lineStyle{colour: color.Black, corners: circleCorners}
		key.add(l.Open, legendEntry{lineStyle: circle})
		key.add(l.Filled, legendEntry{lineStyle: circle, filled: true})
	}
	if slices.ContainsFunc(all, func(p Point) bool { return p.Doubtful }) {
		key.add(l.Doubtful, legendEntry{crossed: true})
	}
	for _, doubtful := range []bool{false, true} {
		if slices.ContainsFunc(limits, func(p Point) bool { return p.Doubtful == doubtful }) {
			label := "extrapolated limit"
			if doubtful {
				label = "doubtful limit"
			}
			key.add(label, limitEntry{doubtful})
		}
	}
	for _, guide := range guides(strokes) {
		p.Add(guide)
		all = append(all, guide.Points...)
		key.add(guide.Label, legendEntry{lineStyle: guide.lineStyle, joined: true})
	}
	left, right, low, high := bounds(append(limits, all...))
	l.X.fit(&p.X, left, right)
	l.Y.fit(&p.Y, low, high)
	xs := make([]float64, len(all))
	for i, point := range all {
		xs[i] = point.X
	}
	if !l.X.FromZero {
		markValues(&p.X, xs)
	}
	thinLabels(&p.X, width-1.5*ticksRoom)
	return p, key
}

func bounds(points []Point) (left, right, low, high float64) {
	left, right, low, high = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, p := range points {
		left, right, low, high = min(left, p.X), max(right, p.X), min(low, p.Y), max(high, p.Y)
		if p.Low < p.High {
			low, high = min(low, p.Low), max(high, p.High)
		}
	}
	return left, right, low, high
}
