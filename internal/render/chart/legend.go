package chart

import (
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// legend stands below a plot, in as many columns as fit. There it covers nothing, and leaves the
// plot the whole width of a journal's column or a phone.
type legend struct {
	width      vg.Length
	labels     []string
	thumbnails []plot.Thumbnailer
}

const thumbnailWidth, thumbnailGap, columnGap, rowGap = 22, 4, 10, 2

func (l *legend) add(label string, thumbnail plot.Thumbnailer) {
	l.labels = append(l.labels, italicSymbols(wrap(label, textStyle(fontSize-1), l.width-thumbnailWidth-thumbnailGap)))
	l.thumbnails = append(l.thumbnails, thumbnail)
}

// layOut returns the top left corner of each entry, from that of the legend, and the legend's height.
func (l *legend) layOut() (corners []vg.Point, height vg.Length) {
	if len(l.labels) == 0 {
		return nil, 0
	}
	pitch := thumbnailWidth + thumbnailGap + widest(l.labels) + columnGap
	most := max(int((l.width+columnGap)/pitch), 1)
	rows := (len(l.labels) + most - 1) / most
	columns := (len(l.labels) + rows - 1) / rows
	left := (l.width + columnGap - vg.Length(columns)*pitch) / 2
	var depth vg.Length
	for i, label := range l.labels {
		if i%rows == 0 {
			depth = margin
		}
		corners = append(corners, vg.Point{X: left + vg.Length(i/rows)*pitch, Y: -depth})
		depth += textStyle(fontSize-1).Height(label) + rowGap
		height = max(height, depth)
	}
	return corners, height
}

func (l *legend) height() vg.Length {
	_, height := l.layOut()
	return height
}

// drawBelow draws the plot and then the legend.
func (l *legend) drawBelow(p *plot.Plot, c draw.Canvas) {
	corners, height := l.layOut()
	above := draw.Crop(c, 0, 0, height, 0)
	// On a logarithmic axis gonum makes room for the label in the wrong place, so it gets a blank one.
	label, style := p.Y.Label.Text, p.Y.Label.TextStyle
	if label != "" {
		p.Y.Label.Text = strings.Repeat(" \n", strings.Count(label, "\n")) + " "
	}
	p.Draw(above)
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	data := p.DataCanvas(above)
	c.FillText(style, vg.Point{X: c.Min.X, Y: data.Center().Y}, label)

	style = textStyle(fontSize - 1)
	style.YAlign = draw.YTop
	for i, corner := range corners {
		at, box := corner.Add(above.Min), c
		box.Rectangle = vg.Rectangle{Min: at.Add(vg.Point{Y: -fontSize}), Max: at.Add(vg.Point{X: thumbnailWidth, Y: -1})}
		l.thumbnails[i].Thumbnail(&box)
		c.FillText(style, at.Add(vg.Point{X: thumbnailWidth + thumbnailGap}), l.labels[i])
	}
}
