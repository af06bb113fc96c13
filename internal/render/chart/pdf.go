package chart

import (
	"image"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// pdfCanvas works round two faults of gonum's.
type pdfCanvas struct{ *vgpdf.Canvas }

// DrawImage mirrors the page, as the image would otherwise be upside down.
func (c pdfCanvas) DrawImage(area vg.Rectangle, picture image.Image) {
	c.Push()
	defer c.Pop()
	c.Translate(vg.Point{Y: area.Min.Y + area.Max.Y})
	c.Scale(1, -1)
	c.Canvas.DrawImage(area, picture)
}

// FillString draws shapes, as text would be limited to one Western code page.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	var buffer sfnt.Buffer
	var path vg.Path
	em := fixed.I(int(face.Face.UnitsPerEm()))
	point := func(p fixed.Point26_6) vg.Point {
		return at.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(face.Font.Size / vg.Length(em)))
	}
	for _, r := range s {
		glyph, _ := face.Face.GlyphIndex(&buffer, r)                // a missing one shows as a box
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil) // the font is built in
		var pen vg.Point
		for _, segment := range segments {
			a, b := point(segment.Args[0]), point(segment.Args[1])
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(a)
			case sfnt.SegmentOpLineTo:
				path.Line(a)
			default: // TrueType's curves are quadratic, and PDF's cubic
				path.CubeTo(pen.Add(a.Scale(2)).Scale(1./3), b.Add(a.Scale(2)).Scale(1./3), b)
				a = b
			}
			pen = a
		}
		at.X += face.Width(string(r))
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
