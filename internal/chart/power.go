package chart

import (
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// powers sets what follows a ^ in a tick's label as an exponent. The font has no raised minus sign.
type powers struct{ text.Handler }

const exponentScale = 0.72

func (h powers) Box(label string, f font.Font) (width, height, depth vg.Length) {
	base, exponent, _ := strings.Cut(label, "^")
	width, height, depth = h.Handler.Box(base, f)
	raised, _, _ := h.Handler.Box(exponent, font.From(f, exponentScale*f.Size))
	return width + raised, height, depth
}

func (h powers) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	base, exponent, isPower := strings.Cut(label, "^")
	at.X += vg.Length(style.XAlign) * style.Width(label)
	style.XAlign = text.XLeft
	h.Handler.Draw(c, base, style, at)
	if isPower {
		at = at.Add(vg.Point{X: style.Width(base), Y: 0.38 * style.Font.Size})
		style.Font.Size *= exponentScale
		h.Handler.Draw(c, exponent, style, at)
	}
}
