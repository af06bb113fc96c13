package table

import (
	"html"
	"html/template"
	"strings"
)

// HTML returns the table as an element, with every text escaped.
func (t Table) HTML() template.HTML {
	var b strings.Builder
	numeric := t.numeric()
	row := func(tag string, text func(column int) string) {
		b.WriteString("<tr>")
		for i := range t.Columns {
			class := ""
			if numeric[i] {
				class = ` class="number"`
			}
			b.WriteString("<" + tag + class + ">" + html.EscapeString(text(i)) + "</" + tag + ">")
		}
		b.WriteString("</tr>\n")
	}
	b.WriteString(`<div class="table"><table><thead>`)
	row("th", func(i int) string { return t.Columns[i] })
	b.WriteString("</thead><tbody>\n")
	for _, cells := range t.distinguished().Rows {
		row("td", func(i int) string { return cells[i].String() })
	}
	b.WriteString("</tbody></table></div>")
	return template.HTML(b.String())
}
