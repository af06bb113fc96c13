package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// MaxCurves is the number of styles that stay distinct.
const MaxCurves = 8

// The colours are from Okabe and Ito's palette for colour-blind readers, with grey for its yellow.
// Markers and dashes tell the curves apart without them.
var lineStyles = [MaxCurves]lineStyle{
	{rgb(0x0072b2), nil, circleCorners, 0}, {rgb(0xd55e00), []vg.Length{5, 2}, 4, 45},
	{rgb(0x009e73), []vg.Length{1.5, 1.5}, 3, 90}, {rgb(0xcc79a7), []vg.Length{6, 2, 1.5, 2}, 4, 0},
	{rgb(0xe69f00), []vg.Length{9, 3}, 3, 270}, {rgb(0x56b4e9), []vg.Length{3, 3}, 5, 90},
	{color.Black, []vg.Length{6, 2, 1.5, 2, 1.5, 2}, 3, 0}, {grey, nil, 3, 180},
}

// circleCorners is so many that a marker looks round.
const circleCorners = 16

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
	const leastRadius, growth = 2.4, 4.5 // a marker with few corners must be larger to look as large
	radius := leastRadius + growth/float64(p.corners)
	var outline vg.Path
	for i := range p.corners {
		sin, cos := math.Sincos((p.degrees/180 + 2*float64(i)/float64(p.corners)) * math.Pi)
		corner := at.Add(vg.Point{X: vg.Length(radius * cos), Y: vg.Length(radius * sin)})
		if i == 0 {
			outline.Move(corner)
		} else {
			outline.Line(corner)
		}
	}
	outline.Close()
	c.SetLineStyle(draw.LineStyle{Color: p.colour, Width: 0.9})
	c.Stroke(outline)
	if filled {
		c.Fill(outline)
	}
}

// styleOf pairs the colours with other markers and dashes once each has been used.
func styleOf(curve int) lineStyle {
	style := lineStyles[(curve+curve/MaxCurves)%MaxCurves]
	style.colour = lineStyles[curve%MaxCurves].colour
	return style
}

// cross marks a doubtful point.
func cross(c *draw.Canvas, at vg.Point) {
	const arm = 4.5
	style := draw.LineStyle{Color: color.Black, Width: 0.8}
	c.StrokeLine2(style, at.X-arm, at.Y-arm, at.X+arm, at.Y+arm)
	c.StrokeLine2(style, at.X-arm, at.Y+arm, at.X+arm, at.Y-arm)
}

// stroke is a curve with its lineStyle.
type stroke struct {
	lineStyle
	Curve
	index int
}

const (
	maxMarkers = 24   // the most points of a line that all get a marker
	fewMarkers = 8    // about so many mark a longer line
	maxShapes  = 1000 // the most points of a curve that are drawn as lines or markers, and not as dots

	limitBarInset = 5
	barCap        = 2 // half the width of the ends of a bar
)

func (s stroke) dotted() bool { return len(s.Points) > maxShapes }

func (s stroke) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	place := func(p Point) vg.Point { return vg.Point{X: x(p.X), Y: y(p.Y)} }
	if s.dotted() {
		s.plotDots(c, place)
		return
	}
	if s.Limit != nil {
		c.StrokeLine2(limitStyle(s.colour, s.Limit.Doubtful), c.Min.X, y(s.Limit.Y), c.Max.X, y(s.Limit.Y))
		s.bar(c, c.Min.X+limitBarInset, y(s.Limit.Low), y(s.Limit.High))
	}
	for rest := s.Points; len(rest) > 0; {
		length := len(rest)
		if gap := slices.IndexFunc(rest[1:], func(p Point) bool { return p.Detached }); gap >= 0 {
			length = 1 + gap
		}
		points, line := rest[:length], make([]vg.Point, length)
		rest = rest[length:]
		for i, point := range points {
			line[i] = place(point)
		}
		if length > 1 {
			c.StrokeLines(s.line(), c.ClipLinesXY(line)...)
		}
		every := 1
		if length > maxMarkers {
			every = length / fewMarkers
		}
		stagger := s.index % MaxCurves * every / MaxCurves // so that equal curves all show
		for i, point := range points {
			if s.corners > 0 && i%every == stagger {
				s.mark(&c, line[i], point.Filled)
				if point.Low < point.High {
					s.bar(c, line[i].X, y(point.Low), y(point.High))
				}
			}
			if point.Doubtful {
				cross(&c, line[i])
			}
		}
	}
}

func (s stroke) bar(c draw.Canvas, x, low, high vg.Length) {
	c.StrokeLines(draw.LineStyle{Color: s.colour, Width: 0.6}, []vg.Point{{X: x, Y: low}, {X: x, Y: high}},
		[]vg.Point{{X: x - barCap, Y: low}, {X: x + barCap, Y: low}},
		[]vg.Point{{X: x - barCap, Y: high}, {X: x + barCap, Y: high}})
}

// plotDots fills the squares of a fine grid that hold a point, a row's neighbours as one rectangle.
// The size of the file is thus bounded by the figure's, however many points there are.
func (s stroke) plotDots(c draw.Canvas, place func(Point) vg.Point) {
	const side, crossesApart = 1.25, 8
	columns := int(c.Size().X/side) + 2
	rows := int(c.Size().Y/side) + 1
	filled := make([]bool, columns*rows)
	crosses := map[[2]int]bool{}
	var distinct, doubtful []vg.Point
	for _, point := range s.Points {
		at := place(point)
		j, k := int((at.X-c.Min.X)/side), int((at.Y-c.Min.Y)/side)
		if cell := &filled[min(max(k*columns+j, 0), len(filled)-2)]; !*cell {
			*cell = true
			distinct = append(distinct, at)
		}
		if cell := [2]int{j / crossesApart, k / crossesApart}; point.Doubtful && !crosses[cell] {
			crosses[cell] = true
			doubtful = append(doubtful, at)
		}
	}
	var dots vg.Path
	for i := 0; i < len(filled); i++ {
		if length := slices.Index(filled[i:min(i+columns, len(filled))], false); length > 0 {
			corner := c.Min.Add(vg.Point{X: vg.Length(i % columns), Y: vg.Length(i / columns)}.Scale(side))
			dots = append(dots, vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: vg.Length(length) * side, Y: side})}.Path()...)
			i += length
		}
	}
	c.SetColor(s.colour)
	c.Fill(dots)
	if len(distinct) <= 2*maxMarkers { // so few dots would be overlooked
		for _, at := range distinct {
			s.mark(&c, at, true)
		}
	}
	for _, at := range doubtful {
		cross(&c, at)
	}
}

// limitStyle is that of the level line at a limit. It has no marker, which would pass for a result.
func limitStyle(colour color.Color, doubtful bool) draw.LineStyle {
	if doubtful {
		return draw.LineStyle{Color: colour, Width: 0.7, Dashes: []vg.Length{0.7, 2.5}}
	}
	return draw.LineStyle{Color: colour, Width: 0.5}
}

// limitEntry shows the line of a limit in the legend.
type limitEntry struct{ doubtful bool }

func (e limitEntry) Thumbnail(c *draw.Canvas) {
	c.StrokeLine2(limitStyle(color.Black, e.doubtful), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}

// legendEntry shows a lineStyle in the legend.
type legendEntry struct {
	lineStyle
	joined, filled, crossed bool
}

func (s legendEntry) Thumbnail(c *draw.Canvas) {
	if s.joined {
		c.StrokeLine2(s.line(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
	}
	if s.corners > 0 {
		s.mark(c, c.Center(), s.filled)
	}
	if s.crossed {
		cross(c, c.Center())
	}
}
