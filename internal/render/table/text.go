package table

import (
	"bufio"
	"strconv"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

// Printable spells out control characters, so that a user's text stays on its line and cannot
// steer a terminal.
func Printable(s string) string {
	if !strings.ContainsFunc(s, unicode.IsControl) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if unicode.IsControl(r) {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// layout is a table as lines of padded fields, the header first. Numbers align to the right.
type layout struct {
	lines   [][]string
	widths  []int
	numeric []bool
}

func newLayout(t Table, show func(Cell) string) layout {
	t = t.distinguished()
	l := layout{lines: make([][]string, 1+len(t.Rows)), numeric: t.numeric()}
	for i, name := range t.Columns {
		l.lines[0] = append(l.lines[0], show(Text(name)))
		for k, row := range t.Rows {
			l.lines[k+1] = append(l.lines[k+1], show(row[i]))
		}
		width := 0
		for _, line := range l.lines {
			width = max(width, runewidth.StringWidth(line[i]))
		}
		l.widths = append(l.widths, width)
		for _, line := range l.lines {
			if l.numeric[i] {
				line[i] = runewidth.FillLeft(line[i], width)
			} else {
				line[i] = runewidth.FillRight(line[i], width)
			}
		}
	}
	return l
}

func writePlain(out *bufio.Writer, t Table) {
	for _, line := range newLayout(t, func(c Cell) string { return Printable(c.String()) }).lines {
		out.WriteString(strings.TrimRight(strings.Join(line, "  "), " ") + "\n")
	}
}

var markdownEscapes = strings.NewReplacer(`\`, `\\`, "|", `\|`, "<", "&lt;", "&", "&amp;", "*", `\*`, "`", "\\`", "[", `\[`)

func writeMarkdown(out *bufio.Writer, t Table) {
	l := newLayout(t, func(c Cell) string { return markdownEscapes.Replace(Printable(c.String())) })
	for k, line := range l.lines {
		out.WriteString("| " + strings.Join(line, " | ") + " |\n")
		if k > 0 {
			continue
		}
		for i, width := range l.widths {
			end := "-"
			if l.numeric[i] {
				end = ":"
			}
			out.WriteString("|" + strings.Repeat("-", width+1) + end)
		}
		out.WriteString("|\n")
	}
}
