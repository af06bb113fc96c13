package table

import (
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

// spelt returns the columns with their headers and cells as spell writes them, and their widths in characters.
func (s Sheet) spelt(spell func(Cell) string) []typeset {
	columns := make([]typeset, len(s.Columns))
	for i, column := range s.Columns {
		c := typeset{Column: column, header: spell(Text(column.Name)), texts: make([]string, s.Rows)}
		c.numeric = c.Any(s.Rows, Cell.IsNumber)
		for k := range s.Rows {
			c.texts[k] = spell(c.shown(k))
			c.width = max(c.width, float64(runewidth.StringWidth(c.texts[k])))
		}
		columns[i] = c
	}
	return columns
}

func plainCell(c Cell) string { return Printable(c.String()) }

func (c typeset) plainWidth() int { return max(int(c.width), runewidth.StringWidth(c.header)) }

// headerRow is the number of the row of headers, for [padded].
const headerRow = -1

// padded returns the fields of a row, each as wide as its column. Numbers align to the right.
func padded(columns []typeset, row int) []string {
	fields := make([]string, len(columns))
	for i, c := range columns {
		text := c.header
		if row != headerRow {
			text = c.texts[row]
		}
		if c.numeric {
			fields[i] = runewidth.FillLeft(text, c.plainWidth())
		} else {
			fields[i] = runewidth.FillRight(text, c.plainWidth())
		}
	}
	return fields
}
