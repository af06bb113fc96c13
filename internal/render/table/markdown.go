package table

import (
	"bufio"
	"strings"
)

var markdownEscapes = strings.NewReplacer(`\`, `\\`, "|", `\|`, "<", "&lt;", "&", "&amp;", "*", `\*`, "`", "\\`", "[", `\[`)

func (s Sheet) writeMarkdown(out *bufio.Writer) {
	columns := s.spelt(func(c Cell) string { return markdownEscapes.Replace(plainCell(c)) })
	writeRow := func(row int) { out.WriteString("| " + strings.Join(padded(columns, row), " | ") + " |\n") }
	writeRow(headerRow)
	for _, c := range columns {
		end := "-"
		if c.numeric {
			end = ":"
		}
		out.WriteString("|" + strings.Repeat("-", c.plainWidth()+1) + end)
	}
	out.WriteString("|\n")
	for k := range s.Rows {
		writeRow(k)
	}
}
