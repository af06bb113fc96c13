package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Frame is the rectangle on which a [Heat] or a [Grid] is drawn, with its title and axes.
type Frame struct {
	Title          string
	XName, YName   string // of the axes, if they are not x and y
	X0, X1, Y0, Y1 float64

	width, height vg.Length // of the room for the rectangle, if not the usual
}

const (
	frameSide = 220
	frameAxes = 42 // room for ticks and a label

	leastAspect, greatestAspect   = 0.2, 8
	greatestWidth, greatestHeight = 1.6, 1.3 // in units of frameSide

	tickLabelWidth, tickLabelHeight = 28, 14
)

// ToScale reports whether both axes have one scale, as they do unless the rectangle is very long.
func (f Frame) ToScale() bool { return f.aspect() == (f.X1-f.X0)/(f.Y1-f.Y0) }

func (f Frame) aspect() float64 {
	return min(max((f.X1-f.X0)/(f.Y1-f.Y0), leastAspect), greatestAspect)
}

// sides returns the size of the rectangle.
func (f Frame) sides() (width, height vg.Length) {
	aspect := vg.Length(f.aspect())
	width = frameSide * min(max(aspect, 1), greatestWidth, greatestHeight*aspect)
	if f.width > 0 {
		width = min(f.width, f.height*aspect)
	}
	return width, width / aspect
}

// room returns the space for the rectangle, which leaves enough for a title and a colour bar.
func (f Frame) room() (width, height vg.Length) {
	if f.width > 0 {
		return f.width, f.height
	}
	width, height = f.sides()
	const leastWidth, leastHeight = frameSide * 0.7, frameSide / 2
	return max(width, leastWidth), max(height, leastHeight)
}

func (f Frame) plot() *plot.Plot {
	width, _ := f.room()
	return newPlot(f.Title, Italic(cmp.Or(f.XName, "x")), Italic(cmp.Or(f.YName, "y")), width+frameAxes)
}

func (f Frame) size() (width, height vg.Length) {
	width, height = f.room()
	title := f.plot().Title
	return width + frameAxes, height + frameAxes + title.TextStyle.Height(title.Text)
}

// drawAround draws the frame with its content, and returns the area that the axes leave for that.
func (f Frame) drawAround(c draw.Canvas, content plot.Plotter) draw.Canvas {
	width, height := f.sides()
	p := f.plot()
	p.Add(content)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = f.X0, f.X1, f.Y0, f.Y1
	p.X.Tick.Marker, p.Y.Tick.Marker = spacedTicks(width, tickLabelWidth), spacedTicks(height, tickLabelHeight)
	// The labels take an unforeseen part of the room, so the rectangle is cut to its shape within the rest.
	data := p.DataCanvas(c)
	room := data.Size()
	fit := min(room.X/width, room.Y/height)
	spareX, spareY := (room.X-fit*width)/2, (room.Y-fit*height)/2
	p.Draw(draw.Crop(c, spareX, -spareX, spareY, -spareY))
	return data
}

// spacedTicks labels only as many ticks as leave each the given room along an axis.
func spacedTicks(length, room vg.Length) plot.Ticker {
	return plot.TickerFunc(func(lo, hi float64) []plot.Tick {
		ticks := linearTicks(lo, hi, false)
		if len(ticks) < 2 {
			return ticks
		}
		every := int(math.Ceil(float64(room/length) * (hi - lo) / (ticks[1].Value - ticks[0].Value)))
		zero := max(slices.IndexFunc(ticks, func(t plot.Tick) bool { return t.Value == 0 }), 0) // it keeps its label
		for i := range ticks {
			if every > 1 && (i-zero)%every != 0 {
				ticks[i].Label = ""
			}
		}
		return ticks
	})
}
