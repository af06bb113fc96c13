package table

import (
	"fmt"
	"html"
	"html/template"
	"slices"
	"strings"
)

// HTML returns the table as an element, with every text escaped.
func (t Table) HTML() template.HTML { return t.sheet().HTML() }

// HTML returns the sheet as a terminal of its width shows it, with every text escaped.
// A row with a flag that needs explaining has the class flagged.
func (s Sheet) HTML() template.HTML {
	var b strings.Builder
	parts, headings := s.arrange(Cell.String)
	for _, part := range parts {
		b.WriteString(`<div class="table"><table><thead><tr>`)
		for _, c := range part {
			b.WriteString(c.element("th", c.header))
		}
		b.WriteString("</tr>\n</thead><tbody>\n")
		for k := range s.Rows {
			if heading, starts := headings[k]; starts {
				fmt.Fprintf(&b, "<tr class=\"series\"><td colspan=\"%d\">%s</td></tr>\n", len(part), html.EscapeString(heading))
			}
			if s.flagged(part, k) {
				b.WriteString(`<tr class="flagged">`)
			} else {
				b.WriteString("<tr>")
			}
			for _, c := range part {
				b.WriteString(c.element("td", c.texts[k]))
			}
			b.WriteString("</tr>\n")
		}
		b.WriteString("</tbody></table></div>")
	}
	return template.HTML(b.String())
}

func (c typeset) element(tag, text string) string {
	class := ""
	switch {
	case c.numeric:
		class = ` class="number"`
	case c.Role == Flag:
		class = ` class="flag"`
	}
	return "<" + tag + class + ">" + html.EscapeString(text) + "</" + tag + ">"
}

func (s Sheet) flagged(columns []typeset, row int) bool {
	doubtful := func(code string) bool { return s.Explain(code) != "" }
	return slices.ContainsFunc(columns, func(c typeset) bool {
		return c.Role == Flag && slices.ContainsFunc(strings.Fields(c.texts[row]), doubtful)
	})
}
