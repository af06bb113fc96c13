package chart

import (
	"cmp"
	"image"
	"image/color"
	imagedraw "image/draw"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Heat is a map of a function on a rectangle.
type Heat struct {
	Title, Label   string
	XName, YName   string // of the axes, if they are not x and y
	X0, X1, Y0, Y1 float64
	Values         [][]float64 // at a square of nodes, by rows of increasing y; NaN is blank, and infinity grey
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
			} else if v >= lo && v <= hi {
				shade = colours((v - lo) / (hi - lo))
			}
			x, y := 2*half*j, 2*half*(last-k)
			imagedraw.Draw(picture, image.Rect(x-half, y-half, x+half, y+half), image.NewUniform(shade), image.Point{}, imagedraw.Src)
		}
	}
	return picture
}

// ToScale reports whether both axes have one scale, as they do unless the rectangle is very long.
func (h Heat) ToScale() bool { return h.aspect() == (h.X1-h.X0)/(h.Y1-h.Y0) }

func (h Heat) aspect() float64 { return min(max((h.X1-h.X0)/(h.Y1-h.Y0), 0.2), 8) }

// sides returns the size of the map.
func (h Heat) sides() (width, height vg.Length) {
	aspect := vg.Length(h.aspect())
	width = heatSide * min(max(aspect, 1), 1.6, 1.3*aspect)
	return width, width / aspect
}

// frame returns the room for the map, which leaves enough for a title and a colour bar.
func (h Heat) frame() (width, height vg.Length) {
	width, height = h.sides()
	return max(width, heatSide*0.7), max(height, heatSide/2)
}

func (h Heat) plot() *plot.Plot {
	width, _ := h.frame()
	return newPlot(h.Title, Italic(cmp.Or(h.XName, "x")), Italic(cmp.Or(h.YName, "y")), width+heatAxes)
}

func (h Heat) size() (width, height vg.Length) {
	width, height = h.frame()
	title := h.plot().Title
	return width + heatAxes + barWidth, height + heatAxes + title.TextStyle.Height(title.Text)
}

// spacedTicks labels only as many ticks as leave each the given room along an axis.
func spacedTicks(length, room vg.Length) plot.Ticker {
	return plot.TickerFunc(func(lo, hi float64) []plot.Tick {
		ticks := linearTicks(lo, hi, false)
		if len(ticks) < 2 {
			return ticks
		}
		every := int(math.Ceil(float64(room/length) * (hi - lo) / (ticks[1].Value - ticks[0].Value)))
		for i := range ticks {
			if every > 1 && i%every != 0 {
				ticks[i].Label = ""
			}
		}
		return ticks
	})
}

func (h Heat) draw(c draw.Canvas) {
	colours, lo, hi := h.scale()
	width, height := h.sides()
	p, left := h.plot(), draw.Crop(c, 0, -barWidth, 0, 0)
	p.Add(plotter.NewImage(h.image(colours, lo, hi), h.X0, h.Y0, h.X1, h.Y1))
	p.X.Tick.Marker, p.Y.Tick.Marker = spacedTicks(width, 28), spacedTicks(height, 14)
	// The labels take an unforeseen part of the room, so the map is cut to its shape within the rest.
	data := p.DataCanvas(left)
	room := data.Size()
	fit := min(room.X/width, room.Y/height)
	spareX, spareY := (room.X-fit*width)/2, (room.Y-fit*height)/2
	p.Draw(draw.Crop(left, spareX, -spareX, spareY, -spareY))

	// gonum's own colour bar is an image of 16 bits a channel, which its PDF writer refuses.
	const shades = 256
	scale := image.NewRGBA(image.Rect(0, 0, 1, shades))
	for i := range shades {
		scale.Set(0, shades-1-i, colours(float64(i)/(shades-1)))
	}
	bar := newPlot("", "", h.Label, 0)
	bar.Add(plotter.NewImage(scale, 0, lo, 1, hi))
	bar.HideX()
	bar.Y.Tick.Marker = spacedTicks(room.Y, 14)
	c.Min, c.Max.Y = vg.Point{X: left.Max.X + 2*margin, Y: data.Min.Y}, data.Max.Y
	c.Max.X = bar.DataCanvas(c).Min.X + 12
	bar.Draw(c)
}
