package chart

import (
	"image/color"
	"regexp"
	"strings"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Control characters mark up mathematics, so that no printable text can be mistaken for it.
const (
	markItalic, markSub, markSup, markEnd = '\x01', '\x02', '\x03', '\x04'
	marks                                 = "\x01\x02\x03\x04"
)

// Italic marks a part of a label as a mathematical symbol.
func Italic(s string) string { return string(markItalic) + s + string(markEnd) }

// Sub marks a part of a label as a subscript.
func Sub(s string) string { return string(markSub) + s + string(markEnd) }

// Sup marks a part of a label as a superscript.
func Sup(s string) string { return string(markSup) + s + string(markEnd) }

var symbolInLabel = regexp.MustCompile(`(?m)(^|, )(\pL) = `)

// italicSymbols sets the letters in a label such as "l = 2, n = 9" as symbols.
func italicSymbols(label string) string {
	return symbolInLabel.ReplaceAllString(label, "${1}"+Italic("${2}")+" = ")
}

// mathText sets labels with the marks of [Italic], [Sub] and [Sup], which may be nested.
type mathText struct{ text.Handler }

// These are parts of the size of the font.
const scriptScale, subscriptDrop, superscriptRise = 0.72, 0.22, 0.38

// run is a piece of a line in one font.
type run struct {
	text string
	font font.Font
	at   vg.Point
}

func (h mathText) layOut(line string, f font.Font) (runs []run, width vg.Length) {
	stack := []run{{font: f}}
	for line != "" {
		top := stack[len(stack)-1]
		end := strings.IndexAny(line, marks)
		if end < 0 {
			end = len(line)
		}
		if end > 0 {
			top.text, line = line[:end], line[end:]
			top.at.X = width
			w, _, _ := h.Handler.Box(top.text, top.font)
			runs = append(runs, top)
			width += w
			continue
		}
		switch line[0] {
		case markItalic:
			top.font.Style = xfont.StyleItalic
		case markSub:
			top.at.Y -= subscriptDrop * top.font.Size
			top.font.Size *= scriptScale
		case markSup:
			top.at.Y += superscriptRise * top.font.Size
			top.font.Size *= scriptScale
		}
		if line[0] == markEnd {
			stack = stack[:max(len(stack)-1, 1)]
		} else {
			stack = append(stack, top)
		}
		line = line[1:]
	}
	return runs, width
}

func (h mathText) Box(line string, f font.Font) (width, height, depth vg.Length) {
	_, height, depth = h.Handler.Box("", f)
	_, width = h.layOut(line, f)
	return width, height, depth
}

func (h mathText) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	if label == "" {
		return
	}
	c.Push()
	defer c.Pop()
	c.Translate(at)
	if style.Rotation != 0 {
		c.Rotate(style.Rotation)
	}
	c.SetColor(style.Color)
	extents := h.Extents(style.Font)
	baseline := style.Height(label)*vg.Length(1+style.YAlign) - extents.Ascent - extents.Descent/2 // gonum's axes expect the baseline there
	for _, line := range h.Lines(label) {
		runs, width := h.layOut(line, style.Font)
		for _, r := range runs {
			c.FillString(h.Cache().Lookup(r.font, r.font.Size), r.at.Add(vg.Point{X: vg.Length(style.XAlign) * width, Y: baseline}), r.text)
		}
		baseline -= extents.Height
	}
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.From(plot.DefaultFont, size), Handler: mathText{plot.DefaultTextHandler}}
}

// wrap breaks a text so that its lines fit a width: after commas if it can, or else anywhere.
func wrap(s string, style text.Style, width vg.Length) string {
	var lines []string
	line := ""
	for part := range strings.SplitAfterSeq(s, ", ") {
		if line != "" && style.Width(strings.TrimSpace(line+part)) > width {
			lines = append(lines, strings.TrimSpace(line))
			line = ""
		}
		for _, r := range part {
			if line != "" && r != ' ' && style.Width(line+string(r)) > width {
				lines = append(lines, line)
				line = ""
			}
			line += string(r)
		}
	}
	return strings.Join(append(lines, line), "\n")
}
