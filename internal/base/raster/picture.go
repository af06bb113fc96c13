package raster

import (
	"encoding/binary"
	"image"
	"image/color"
	"io"
)

// A picture is what PNG and JPEG files have in common.
type picture struct {
	file          *io.SectionReader
	width, height int // as stored
	orientation   orientation
}

func (p picture) size() (width, height int) {
	if p.orientation.transposed {
		return p.height, p.width
	}
	return p.width, p.height
}

// values returns the brightness of the upright picture, from its bottom row to its top row.
func (p picture) values(img image.Image) []float64 {
	width, height := p.size()
	first := (height - 1) * width
	right := 1
	down := -width
	if p.orientation.mirrorX {
		first, right = first+width-1, -1
	}
	if p.orientation.mirrorY {
		first, down = first-(height-1)*width, width
	}
	if p.orientation.transposed {
		right, down = down, right
	}
	at := brightness(img)
	values := make([]float64, width*height)
	for y := range p.height {
		for x := range p.width {
			values[first+y*down+x*right] = at(x, y)
		}
	}
	return values
}

// luma weighs a colour as ITU-R BT.601 and JPEG do. The weights are whole numbers so that a grey
// keeps its level exactly.
func luma(r, g, b float64) float64 { return (299*r + 587*g + 114*b) / 1000 }

// brightness returns a function that gives a pixel's luma times its opacity, from 0 to 1.
// The decoders' usual types are read directly, since Image.At allocates for each pixel.
func brightness(img image.Image) func(x, y int) float64 {
	switch m := img.(type) {
	case *image.Gray:
		return func(x, y int) float64 { return float64(m.Pix[m.PixOffset(x, y)]) / 0xff }
	case *image.Gray16:
		return func(x, y int) float64 { return sample16(m.Pix[m.PixOffset(x, y):]) / 0xffff }
	case *image.YCbCr:
		return func(x, y int) float64 { return float64(m.Y[m.YOffset(x, y)]) / 0xff }
	case *image.RGBA:
		return func(x, y int) float64 { return luma8(m.Pix[m.PixOffset(x, y):]) }
	case *image.RGBA64:
		return func(x, y int) float64 { return luma16(m.Pix[m.PixOffset(x, y):]) }
	case *image.NRGBA:
		return func(x, y int) float64 {
			p := m.Pix[m.PixOffset(x, y):]
			return luma8(p) * (float64(p[3]) / 0xff)
		}
	case *image.NRGBA64:
		return func(x, y int) float64 {
			p := m.Pix[m.PixOffset(x, y):]
			return luma16(p) * (sample16(p[6:]) / 0xffff)
		}
	case *image.CMYK:
		return func(x, y int) float64 {
			p := m.Pix[m.PixOffset(x, y):]
			return luma(float64(^p[0]), float64(^p[1]), float64(^p[2])) / 0xff * (float64(^p[3]) / 0xff)
		}
	case *image.Paletted:
		var levels [256]float64
		for i, c := range m.Palette {
			levels[i] = colourBrightness(c)
		}
		return func(x, y int) float64 { return levels[m.Pix[m.PixOffset(x, y)]] }
	}
	return func(x, y int) float64 { return colourBrightness(img.At(x, y)) }
}

func colourBrightness(c color.Color) float64 {
	if c, ok := c.(color.NRGBA); ok { // RGBA would round the product with the opacity
		return luma8([]byte{c.R, c.G, c.B}) * (float64(c.A) / 0xff)
	}
	r, g, b, _ := c.RGBA()
	return luma(float64(r), float64(g), float64(b)) / 0xffff
}

func sample16(p []byte) float64 { return float64(binary.BigEndian.Uint16(p)) }

func luma8(p []byte) float64 { return luma(float64(p[0]), float64(p[1]), float64(p[2])) / 0xff }

func luma16(p []byte) float64 { return luma(sample16(p), sample16(p[2:]), sample16(p[4:])) / 0xffff }
