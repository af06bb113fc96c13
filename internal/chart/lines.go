package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lines is a plot of curves.
type Lines struct {
	Title  string
	X, Y   Axis
	Curves []Curve // at most MaxCurves

	Slope        float64 // of a reference line on log axes; zero draws none
	Open, Filled string  // what the two kinds of marker mean, if both are used
}

// Curve is a series of points in order of X.
type Curve struct {
	Label  string
	Points []Point
}

// Point has a bar from Low to High if they differ. A line joins only points with the same Filled.
type Point struct {
	X, Y, Low, High float64
	Filled          bool
}

// MaxCurves is the number of styles that stay distinct.
const MaxCurves = 8

// The colours are from Okabe and Ito's palette for colour-blind readers, with grey for its yellow.
// Markers and dashes tell the curves apart without them.
var lineStyles = [MaxCurves]lineStyle{
	{rgb(0x0072b2), nil, 16, 0}, {rgb(0xd55e00), []vg.Length{5, 2}, 4, 45},
	{rgb(0x009e73), []vg.Length{1.5, 1.5}, 3, 90}, {rgb(0xcc79a7), []vg.Length{6, 2, 1.5, 2}, 4, 0},
	{rgb(0xe69f00), []vg.Length{9, 3}, 3, 270}, {rgb(0x56b4e9), []vg.Length{3, 3}, 5, 90},
	{color.Black, []vg.Length{6, 2, 1.5, 2, 1.5, 2}, 3, 0}, {grey, nil, 3, 180},
}

var grey = rgb(0x808080)

// A lineStyle's marker is a regular polygon.
type lineStyle struct {
	colour  color.Color
	dashes  []vg.Length
	corners int
	degrees float64 // of its first corner
}

func (p lineStyle) line() draw.LineStyle {
	return draw.LineStyle{Color: p.colour, Width: 1.1, Dashes: p.dashes}
}

func (p lineStyle) mark(c *draw.Canvas, at vg.Point, filled bool) {
	radius := 2.4 + 4.5/float64(p.corners)
	var outline vg.Path
	for i := range p.corners {
		sin, cos := math.Sincos((p.degrees/180 + 2*float64(i)/float64(p.corners)) * math.Pi)
		if corner := at.Add(vg.Point{X: vg.Length(radius * cos), Y: vg.Length(radius * sin)}); i == 0 {
			outline.Move(corner)
		} else {
			outline.Line(corner)
		}
	}
	outline.Close()
	c.SetLineStyle(draw.LineStyle{Color: p.colour, Width: 0.9})
	if c.Stroke(outline); filled {
		c.Fill(outline)
	}
}

// stroke is a curve with its lineStyle.
type stroke struct {
	lineStyle
	points []Point
	index  int
}

// maxMarkers is the most points of a curve that all get a marker.
const maxMarkers = 24

func (s stroke) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for _, filled := range []bool{false, true} {
		var line []vg.Point
		for _, point := range s.points {
			if point.Filled == filled {
				line = append(line, vg.Point{X: x(point.X), Y: y(point.Y)})
			}
		}
		c.StrokeLines(s.line(), c.ClipLinesXY(line)...)
	}
	every := 1
	if len(s.points) > maxMarkers {
		every = len(s.points) / 8
	}
	for i, point := range s.points {
		if s.corners == 0 || i%every != s.index*every/MaxCurves { // staggered, so that equal curves all show
			continue
		}
		s.mark(&c, vg.Point{X: x(point.X), Y: y(point.Y)}, point.Filled)
		if at := x(point.X); point.Low < point.High {
			low, high := y(point.Low), y(point.High)
			c.StrokeLines(draw.LineStyle{Color: s.colour, Width: 0.6}, []vg.Point{{X: at, Y: low}, {X: at, Y: high}},
				[]vg.Point{{X: at - 2, Y: low}, {X: at + 2, Y: low}}, []vg.Point{{X: at - 2, Y: high}, {X: at + 2, Y: high}})
		}
	}
}

// legendEntry shows a lineStyle in the legend.
type legendEntry struct {
	lineStyle
	joined, filled bool
}

func (s legendEntry) Thumbnail(c *draw.Canvas) {
	if s.joined {
		c.StrokeLine2(s.line(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
	}
	if s.corners > 0 {
		s.mark(c, c.Center(), s.filled)
	}
}

const linesWidth, linesHeight = 330, 250

func (l Lines) size() (width, height vg.Length) {
	_, key := l.build()
	return linesWidth + key.width, linesHeight
}

func (l Lines) draw(c draw.Canvas) {
	p, key := l.build()
	key.drawBeside(p, c)
}

// Empty reports whether no point has a place on the axes.
func (l Lines) Empty() bool { return len(l.strokes()) == 0 }

func (l Lines) strokes() (strokes []stroke) {
	for i, curve := range l.Curves {
		points := slices.DeleteFunc(slices.Clone(curve.Points), func(p Point) bool { return !l.X.canPlot(p.X) || !l.Y.canPlot(p.Y) })
		if len(points) > 0 {
			strokes = append(strokes, stroke{lineStyles[i], points, i})
		}
	}
	return strokes
}

func (l Lines) build() (*plot.Plot, *legend) {
	p, key := newPlot(l.Title, l.X.Label, l.Y.Label, linesWidth), newLegend()
	faint := draw.LineStyle{Color: rgb(0xe4e4e4), Width: 0.4}
	p.Add(&plotter.Grid{Vertical: faint, Horizontal: faint})
	var all []Point
	strokes := l.strokes()
	for _, s := range strokes {
		p.Add(s)
		all = append(all, s.points...)
		if label := l.Curves[s.index].Label; label != "" {
			key.add(label, legendEntry{s.lineStyle, true, false})
		}
	}
	if len(all) == 0 {
		return p, key
	}
	if l.Filled != "" {
		key.add(l.Open, legendEntry{lineStyle{color.Black, nil, 16, 0}, false, false})
		key.add(l.Filled, legendEntry{lineStyle{color.Black, nil, 16, 0}, false, true})
	}
	if l.Slope != 0 {
		reference := stroke{lineStyle: lineStyle{colour: grey, dashes: []vg.Length{2, 2}}, points: l.reference(all)}
		p.Add(reference)
		all = append(all, reference.points...)
		key.add(fmt.Sprint("slope ", l.Slope), legendEntry{lineStyle: reference.lineStyle, joined: true})
	}
	left, right, low, high := bounds(all)
	if !l.Y.Log && low > 0 {
		low = 0
	}
	l.X.fit(&p.X, left, right)
	l.Y.fit(&p.Y, low, high)
	xs := make([]float64, len(all))
	for i, point := range all {
		xs[i] = point.X
	}
	markValues(&p.X, xs)
	return p, key
}

// reference returns a line of the wanted slope, a little below every point.
func (l Lines) reference(all []Point) []Point {
	left, right, _, _ := bounds(all)
	factor := math.Inf(1)
	for _, p := range all {
		factor = min(factor, p.Y/math.Pow(p.X, l.Slope)/2)
	}
	return []Point{{X: left, Y: factor * math.Pow(left, l.Slope)}, {X: right, Y: factor * math.Pow(right, l.Slope)}}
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
