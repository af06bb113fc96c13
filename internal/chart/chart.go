// Package chart draws the three kinds of plot that reports use, in one style that suits print
// and colour-blind readers.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"math"
	"strings"
	"sync"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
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

// A Chart is [Lines], [Tiles] or [Heat].
type Chart interface {
	size() (width, height vg.Length)
	draw(draw.Canvas)
}

const (
	margin   = 6 // points, as are all lengths
	fontSize = 11
	pngDPI   = 200
)

// drawing guards gonum's fonts, which are not safe for concurrent use.
var drawing sync.Mutex

// Render returns a chart as a file.
func Render(c Chart, f Format) ([]byte, error) {
	drawing.Lock()
	defer drawing.Unlock()
	width, height := c.size()
	width, height = width+2*margin, height+2*margin
	var canvas interface {
		vg.CanvasSizer
		io.WriterTo
	}
	switch f {
	case SVG:
		canvas = vgsvg.New(width, height)
	case PDF:
		canvas = pdfCanvas{vgpdf.New(width, height)}
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI))}
	default:
		return nil, fmt.Errorf("there is no plot format %q; choose svg, pdf or png", f)
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	c.draw(draw.Crop(page, margin, -margin, margin, -margin))
	var file bytes.Buffer
	_, err := canvas.WriteTo(&file)
	if f == SVG { // a browser would not stretch an image to its box
		return bytes.ReplaceAll(file.Bytes(), []byte("<image "), []byte(`<image preserveAspectRatio="none" `)), err
	}
	return file.Bytes(), err
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.From(plot.DefaultFont, size), Handler: plot.DefaultTextHandler}
}

// newPlot wraps the title to the given width.
func newPlot(title, x, y string, width vg.Length) *plot.Plot {
	p := plot.New()
	p.Title.TextStyle.Font.Size, p.Title.Padding = fontSize, margin
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = wrap(title, width), x, y
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font.Size, axis.Label.Padding = fontSize, 4
		axis.Tick.Label.Font.Size, axis.Tick.Length, axis.Padding = fontSize-1, 5, 0
		axis.Tick.Label.Handler = powers{plot.DefaultTextHandler}
	}
	return p
}

// wrap breaks a text after commas so that its lines fit a width.
func wrap(s string, width vg.Length) string {
	var lines []string
	line, style := "", textStyle(fontSize)
	for part := range strings.SplitAfterSeq(s, ", ") {
		if line != "" && style.Width(line+part) > width {
			lines, line = append(lines, strings.TrimSpace(line)), ""
		}
		line += part
	}
	return strings.Join(append(lines, line), "\n")
}

// legend stands to the right of a plot, where it can cover nothing.
type legend struct {
	plot.Legend
	width vg.Length
}

func newLegend() *legend {
	l := &legend{Legend: plot.NewLegend()}
	l.TextStyle, l.Top, l.Left, l.Padding, l.ThumbnailWidth = textStyle(fontSize-1), true, true, 4, 26
	return l
}

func (l *legend) add(label string, thumbnails ...plot.Thumbnailer) {
	l.Add(label, thumbnails...)
	l.width = max(l.width, 3*margin+l.ThumbnailWidth+l.TextStyle.Width(label))
}

// drawBeside draws the plot and then the legend, level with the top of its data.
func (l *legend) drawBeside(p *plot.Plot, c draw.Canvas) {
	left := draw.Crop(c, 0, -l.width, 0, 0)
	// On a logarithmic axis gonum makes room for the label in the wrong place, so it gets a blank one.
	label, style := p.Y.Label.Text, p.Y.Label.TextStyle
	if label != "" {
		p.Y.Label.Text = " "
	}
	p.Draw(left)
	data := p.DataCanvas(left)
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	c.FillText(style, vg.Point{X: c.Min.X, Y: data.Center().Y}, label)
	c.Min.X, c.Max.Y = left.Max.X+2*margin, data.Max.Y
	l.Draw(c)
}

func rgb(hex uint32) color.Color {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}
