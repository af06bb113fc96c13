package chart

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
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

func (h Heat) colours() palette.ColorMap {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, row := range h.Values {
		for _, v := range row {
			if (Axis{}).shows(v) {
				lo, hi = min(lo, v), max(hi, v)
			}
		}
	}
	if lo > hi {
		lo, hi = 0, 0
	}
	colours, _ := moreland.NewLuminance([]color.Color{rgb(0x30124f), rgb(0x33608d), rgb(0x21a585), rgb(0xf6e628)}) // each is lighter than the last
	if h.Signed {
		colours, lo, hi = moreland.SmoothBlueRed(), min(lo, -hi), max(hi, -lo)
	}
	if size := max(-lo, hi); hi-lo <= 1e-6*size { // constant but for rounding
		room := size / 100
		if size == 0 {
			room = 1
		}
		lo, hi = lo-room, hi+room
	}
	colours.SetMin(lo)
	colours.SetMax(hi)
	return colours
}

func (h Heat) image(colours palette.ColorMap) image.Image {
	side := len(h.Values)
	zoom := (minPixels + side - 1) / side
	picture := image.NewRGBA(image.Rect(0, 0, side*zoom, side*zoom))
	for k, row := range h.Values {
		for j, v := range row {
			shade, err := colours.At(v)
			if err != nil {
				shade = grey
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
	return newPlot(h.Title, "x", "y", width+heatAxes)
}

func (h Heat) size() (width, height vg.Length) {
	width, height = h.sides()
	title := h.plot().Title
	return width + heatAxes + barWidth, height + heatAxes + title.TextStyle.Height(title.Text)
}

func (h Heat) draw(c draw.Canvas) {
	ticks := plot.TickerFunc(func(lo, hi float64) []plot.Tick { return linearTicks(lo, hi, false) })
	colours, p, left := h.colours(), h.plot(), draw.Crop(c, 0, -barWidth, 0, 0)
	p.Add(plotter.NewImage(h.image(colours), h.X0, h.Y0, h.X1, h.Y1))
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks, ticks
	p.Draw(left)

	// gonum's own colour bar is an image of 16 bits a channel, which its PDF writer refuses.
	const shades = 256
	scale := image.NewRGBA(image.Rect(0, 0, 1, shades))
	for i, shade := range colours.Palette(shades).Colors() {
		scale.Set(0, shades-1-i, shade)
	}
	bar, data := newPlot("", "", h.Label, 0), p.DataCanvas(left)
	bar.Add(plotter.NewImage(scale, 0, colours.Min(), 1, colours.Max()))
	bar.HideX()
	bar.Y.Tick.Marker = ticks
	c.Min, c.Max.Y = vg.Point{X: left.Max.X + 2*margin, Y: data.Min.Y}, data.Max.Y
	c.Max.X = bar.DataCanvas(c).Min.X + 12
	bar.Draw(c)
}
