package chart

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svgCanvas gives each text the width that the layout allowed for it, whichever font the viewer has.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, s string) {
	c.widths = append(c.widths, face.Width(s))
	c.Canvas.FillString(face, at, s)
}

var svgMends = strings.NewReplacer(
	"<image ", `<image preserveAspectRatio="none" `, // a browser would not stretch an image to its box
	`style="font-family:Liberation Serif`, `style="white-space:pre;font-family:Liberation Serif,Times New Roman,Times,serif`)

func (c *svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var plain, file bytes.Buffer
	if _, err := c.Canvas.WriteTo(&plain); err != nil {
		return 0, err
	}
	for i, part := range strings.Split(svgMends.Replace(plain.String()), "<text ") {
		if i > 0 {
			fmt.Fprintf(&file, `<text textLength="%.2f" lengthAdjust="spacingAndGlyphs" `, c.widths[i-1])
		}
		file.WriteString(part)
	}
	return file.WriteTo(w)
}
