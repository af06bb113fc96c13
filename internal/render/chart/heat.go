package chart

import (
	"image"
	"image/color"
	imagedraw "image/draw"
	"math"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Heat is a map of a function on a rectangle.
type Heat struct {
	Frame
	Label  string
	Values [][]float64 // at a square of nodes, by rows of increasing y; NaN is blank, and infinity grey
	Signed bool        // the colours are centred on zero
	Max    float64     // if positive, the colours run from 0 to Max, and a greater value has the last
}

const (
	barWidth   = 92  // with its labels
	stripWidth = 12  // of its colours
	minPixels  = 400 // viewers blur an image that they must enlarge
)

// scale returns the colours, and the values at their two ends.
func (h Heat) scale() (colours colourMap, lo, hi float64) {
	if h.Max > 0 {
		return viridis, 0, h.Max
	}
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
		colours = blueRed()
		lo, hi = min(lo, -hi), max(hi, -lo)
	}
	const rounding, sizePerRoom = 1e-6, 100
	if size := max(-lo, hi); hi-lo <= rounding*size { // constant but for rounding
		room := size / sizePerRoom
		if size == 0 {
			room = 1
		}
		lo, hi = lo-room, hi+room
	}
	return colours, lo, hi
}

// image gives each pixel the colour of the nearest node, so the outermost nodes show half a cell.
func (h Heat) image(colours colourMap, lo, hi float64) image.Image {
	last := len(h.Values) - 1
	cells := max(last, 1)
	half := (minPixels + 2*cells - 1) / (2 * cells)
	side := 2 * half * cells
	picture := image.NewRGBA(image.Rect(0, 0, side, side))
	for k, row := range h.Values {
		for j, v := range row {
			shade := grey
			if math.IsNaN(v) {
				shade = color.White
			} else if (Axis{}).CanPlot(v) {
				shade = colours((min(max(v, lo), hi) - lo) / (hi - lo))
			}
			x, y := 2*half*j, 2*half*(last-k)
			imagedraw.Draw(picture, image.Rect(x-half, y-half, x+half, y+half), image.NewUniform(shade), image.Point{}, imagedraw.Src)
		}
	}
	return picture
}

func (h Heat) size() (width, height vg.Length) {
	width, height = h.Frame.size()
	return width + barWidth, height
}

func (h Heat) draw(c draw.Canvas) {
	colours, lo, hi := h.scale()
	left := draw.Crop(c, 0, -barWidth, 0, 0)
	data := h.drawAround(left, plotter.NewImage(h.image(colours, lo, hi), h.X0, h.Y0, h.X1, h.Y1))

	// gonum's own colour bar is an image of 16 bits a channel, which its PDF writer refuses.
	const shades = 256
	scale := image.NewRGBA(image.Rect(0, 0, 1, shades))
	for i := range shades {
		scale.Set(0, shades-1-i, colours(float64(i)/(shades-1)))
	}
	bar := newPlot("", "", h.Label, 0)
	bar.Add(plotter.NewImage(scale, 0, lo, 1, hi))
	bar.HideX()
	bar.Y.Tick.Marker = spacedTicks(data.Size().Y, tickLabelHeight)
	c.Min, c.Max.Y = vg.Point{X: left.Max.X + 2*margin, Y: data.Min.Y}, data.Max.Y
	c.Max.X = bar.DataCanvas(c).Min.X + stripWidth
	bar.Draw(c)
}
