package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Tiles is a grid of labelled, coloured cells.
type Tiles struct {
	Title, ColumnLabel string
	Rows, Columns      []string
	Cells              []Tile
	Kinds              []string // what each colour means: first success, then at most five others
}

// Tile is one cell of [Tiles]. Rows count from the top.
type Tile struct {
	Row, Column, Kind int
	Text              string
}

// The fills are from Paul Tol's light scheme for colour-blind readers, on which black text is legible.
var fills = []color.Color{rgb(0x99ddff), rgb(0xee8866), rgb(0xffaabb), rgb(0xeedd88), rgb(0xaaaa00), rgb(0xdddddd)}

const tileHeight, leastTileWidth = 17, 38

type swatch struct{ color.Color }

func (s swatch) Thumbnail(c *draw.Canvas) {
	c.SetColor(s.Color)
	c.Fill(c.Path())
}

// Plot implements plot.Plotter.
func (t Tiles) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	style := textStyle(fontSize - 2)
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	for _, cell := range t.Cells {
		j, k := float64(cell.Column), -float64(cell.Row)
		tile := c
		tile.Rectangle = vg.Rectangle{Min: vg.Point{X: x(j-0.5) + 1, Y: y(k-0.5) + 1}, Max: vg.Point{X: x(j + 0.5), Y: y(k + 0.5)}}
		swatch{fills[cell.Kind]}.Thumbnail(&tile)
		c.FillText(style, tile.Center(), cell.Text)
	}
}

func widest(labels []string) (width vg.Length) {
	for _, label := range labels {
		width = max(width, textStyle(fontSize-1).Width(label))
	}
	return width
}

func (t Tiles) width() vg.Length {
	tileWidth := max(leastTileWidth, widest(t.Columns)+margin)
	return max(linesWidth, widest(t.Rows)+2*margin+vg.Length(len(t.Columns))*tileWidth)
}

// Wide reports whether the tiles need more width than a plot of lines.
func (t Tiles) Wide() bool {
	drawing.Lock()
	defer drawing.Unlock()
	const slack = 1.15
	return t.width() > slack*linesWidth
}

func (t Tiles) size() (width, height vg.Length) {
	p, key := t.build()
	return t.width(), p.Title.TextStyle.Height(p.Title.Text) + frameAxes + tileHeight*vg.Length(len(t.Rows)) + key.height()
}

func (t Tiles) draw(c draw.Canvas) {
	p, key := t.build()
	key.drawBelow(p, c)
}

func (t Tiles) build() (*plot.Plot, *legend) {
	p, key := newPlot(t.Title, t.ColumnLabel, "", t.width()), &legend{width: t.width()}
	p.Add(t)
	label := func(axis *plot.Axis, labels []string, sign float64) {
		var ticks plot.ConstantTicks
		for i, text := range labels {
			ticks = append(ticks, plot.Tick{Value: sign * float64(i), Label: italicSymbols(text)})
		}
		last := sign * float64(len(labels)-1)
		axis.Min, axis.Max = min(last, 0)-0.5, max(last, 0)+0.5
		axis.Tick.Marker = ticks
		axis.Color = color.White
		axis.Width, axis.Tick.Width, axis.Tick.Length = 0, 0, 0
		axis.Padding = 2
	}
	label(&p.X, t.Columns, 1)
	label(&p.Y, t.Rows, -1)
	for kind, name := range t.Kinds {
		for _, cell := range t.Cells {
			if cell.Kind == kind {
				key.add(name, swatch{fills[kind]})
				break
			}
		}
	}
	return p, key
}
