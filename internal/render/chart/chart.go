// Package chart draws the kinds of plot that reports use, in one style that suits print
// and colour-blind readers.
package chart

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image/color"
	"io"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format names a file format by its extension.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PDF Format = "pdf"
	PNG Format = "png"
)

// Formats lists the formats.
var Formats = []Format{SVG, PDF, PNG}

// MediaType returns the format's name on the web.
func (f Format) MediaType() string {
	switch f {
	case SVG:
		return "image/svg+xml"
	case PDF:
		return "application/pdf"
	}
	return "image/png"
}

// A Chart is [Lines], [Tiles], [Heat] or [Grid].
type Chart interface {
	size() (width, height vg.Length)
	draw(draw.Canvas)
}

const (
	margin   = 6 // points, as are all lengths
	fontSize = 11

	screenDPI, printDPI = 200, 600
)

// drawing guards gonum's fonts, which are not safe for concurrent use.
var drawing sync.Mutex

// Render returns a chart as a file.
func Render(c Chart, f Format) ([]byte, error) {
	drawing.Lock()
	defer drawing.Unlock()
	return encode(c, f, 1, screenDPI)
}

func encode(c Chart, f Format, scale vg.Length, dpi int) ([]byte, error) {
	width, height := c.size()
	width, height = width+2*margin, height+2*margin
	var canvas interface {
		vg.Canvas
		io.WriterTo
	}
	switch f {
	case SVG:
		canvas = &svgCanvas{Canvas: vgsvg.New(scale*width, scale*height)}
	case PDF:
		canvas = pdfCanvas{vgpdf.New(scale*width, scale*height)}
	case PNG: // its resolution does the scaling, which would otherwise miss the widths of lines
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(int(scale*vg.Length(dpi))))}
	default:
		return nil, fmt.Errorf("there is no plot format %q; choose svg, pdf or png", f)
	}
	if f != PNG {
		canvas.Scale(float64(scale), float64(scale))
	}
	page := draw.NewCanvas(canvas, width, height)
	page.SetColor(color.White)
	page.Fill(page.Path())
	c.draw(draw.Crop(page, margin, -margin, margin, -margin))
	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil || f != PNG {
		return file.Bytes(), err
	}
	return withResolution(file.Bytes(), dpi), nil
}

// withResolution adds the chunk from which LaTeX and word processors take a PNG's size on paper.
func withResolution(png []byte, dpi int) []byte {
	const afterHeader, metresPerInch = 33, 0.0254
	number := func(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }
	perMetre := number(uint32(math.Round(float64(dpi) / metresPerInch)))
	const name, unitMetre = "pHYs", 1
	chunk := slices.Concat([]byte(name), perMetre, perMetre, []byte{unitMetre})
	length := number(uint32(len(chunk) - len(name)))
	return slices.Concat(png[:afterHeader], length, chunk, number(crc32.ChecksumIEEE(chunk)), png[afterHeader:])
}

// newPlot wraps the title to the given width.
func newPlot(title, x, y string, width vg.Length) *plot.Plot {
	p := plot.New()
	handler := textStyle(fontSize).Handler
	p.Title.TextStyle.Font.Size, p.Title.TextStyle.Handler = fontSize, handler
	p.Title.Padding = margin
	p.Title.Text = italicSymbols(wrap(title, p.Title.TextStyle, width))
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font.Size, axis.Tick.Label.Font.Size = fontSize, fontSize-1
		axis.Label.Padding = 4
		axis.Tick.Length = 5
		axis.Padding = 0
		axis.Label.TextStyle.Handler, axis.Tick.Label.Handler = handler, handler
	}
	p.X.Tick.Label.YAlign = -1.15 // exponents would otherwise touch the ticks
	return p
}

func rgb(hex uint32) color.Color {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}
