package chart

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Heat is a map of a function on a rectangle.
type Heat struct {
	Title, Label   string
	X0, X1, Y0, Y1 float64
	Values         [][]float64 // a square, by rows of increasing y; one that is not finite is grey
	Signed         bool        // the colours are centred on zero
}

const (
	heatSide  = 220
	heatAxes  = 42 // room for ticks and a label
	barWidth  = 92
	minPixels = 400 // viewers blur an image that they must enlarge
)

// scale returns the colours, and the values at their two ends.
func (h Heat) scale() (colours colourMap, lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, row := range h.Values {
		for _, v := range row {
			if (Axis{}).CanPlot(v) {
				lo, hi = min(lo, v), max(hi, v)
			}
		}
	}
	if lo > hi {
		lo, hi = 0, 0
	}
	colours = viridis
	if h.Signed {
		colours, lo, hi = blueRed(), min(lo, -hi), max(hi, -lo)
	}
	if size := max(-lo, hi); hi-lo <= 1e-6*size { // constant but for rounding
		room := size / 100
		if size == 0 {
			room = 1
		}
		lo, hi = lo-room, hi+room
	}
	return colours, lo, hi
}

func (h Heat) image(colours colourMap, lo, hi float64) image.Image {
	side := len(h.Values)
	zoom := (minPixels + side - 1) / side
	picture := image.NewRGBA(image.Rect(0, 0, side*zoom, side*zoom))
	for k, row := range h.Values {
		for j, v := range row {
			shade := grey
			if v >= lo && v <= hi {
				shade = colours((v - lo) / (hi - lo))
			}
			pixel := color.RGBAModel.Convert(shade).(color.RGBA)
			for i := range zoom * zoom {
				picture.SetRGBA(j*zoom+i%zoom, (side-1-k)*zoom+i/zoom, pixel)
			}
		}
	}
	return picture
}

// sides returns the size of the map, which is to scale unless the rectangle is very long.
func (h Heat) sides() (width, height vg.Length) {
	aspect := vg.Length(min(max((h.X1-h.X0)/(h.Y1-h.Y0), 0.5), 3))
	return heatSide * min(aspect, 1.6), heatSide * min(aspect, 1.6) / aspect
}

func (h Heat) plot() *plot.Plot {
	width, _ := h.sides()
	return newPlot(h.Title, Italic("x"), Italic("y"), width+heatAxes)
}

func (h Heat) size() (width, height vg.Length) {
	width, height = h.sides()
	title := h.plot().Title
	return width + heatAxes + barWidth, height + heatAxes + title.TextStyle.Height(title.Text)
}

func (h Heat) draw(c draw.Canvas) {
	ticks := plot.TickerFunc(func(lo, hi float64) []plot.Tick { return linearTicks(lo, hi, false) })
	colours, lo, hi := h.scale()
	p, left := h.plot(), draw.Crop(c, 0, -barWidth, 0, 0)
	p.Add(plotter.NewImage(h.image(colours, lo, hi), h.X0, h.Y0, h.X1, h.Y1))
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks, ticks
	p.Draw(left)

	// gonum's own colour bar is an image of 16 bits a channel, which its PDF writer refuses.
	const shades = 256
	scale := image.NewRGBA(image.Rect(0, 0, 1, shades))
	for i := range shades {
		scale.Set(0, shades-1-i, colours(float64(i)/(shades-1)))
	}
	bar, data := newPlot("", "", h.Label, 0), p.DataCanvas(left)
	bar.Add(plotter.NewImage(scale, 0, lo, 1, hi))
	bar.HideX()
	bar.Y.Tick.Marker = ticks
	c.Min, c.Max.Y = vg.Point{X: left.Max.X + 2*margin, Y: data.Min.Y}, data.Max.Y
	c.Max.X = bar.DataCanvas(c).Min.X + 12
	bar.Draw(c)
}
