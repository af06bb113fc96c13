package table

import (
	"bufio"
	"slices"
	"strings"
)

const gap = "  "

// writePlain prints the sheet as text.
func (s Sheet) writePlain(out *bufio.Writer) {
	parts, headings := s.arrange(plainCell)
	for i, part := range parts {
		if i > 0 {
			out.WriteString("\n")
		}
		writePlainRow(out, part, headerRow)
		for k := range s.Rows {
			if heading, starts := headings[k]; starts {
				out.WriteString(heading + ":\n")
			}
			writePlainRow(out, part, k)
		}
	}
}

// arrange fits the sheet to its width, and returns its parts and the heading above each row that has one. While it is
// too wide, first the labels move into headings, then the headers are shortened, and then it is split.
func (s Sheet) arrange(spell func(Cell) string) (parts [][]typeset, headings map[int]string) {
	columns := s.spelt(spell)
	fits := func(columns []typeset) bool { return s.Width == 0 || plainWidth(columns) <= s.Width }
	starts := s.seriesStarts()
	labels, rest := withRole(columns, Label)
	long := s.hasLongSeries(starts)
	wideLabels := plainWidth(labels) > s.Width/2
	preferred := long && s.Headings
	needed := !fits(columns) && (long || wideLabels)
	if len(labels) > 0 && (preferred || needed) {
		columns, headings = rest, map[int]string{}
		for _, k := range starts {
			headings[k] = plainHeading(labels, k)
		}
	}
	// A flag is rare and may overhang, which is easier to read than a table split for its sake.
	valuesFit := func(columns []typeset) bool {
		return fits(slices.DeleteFunc(slices.Clone(columns), typeset.isRowFlag))
	}
	if !valuesFit(columns) {
		shortenHeaders(columns)
	}
	return split(columns, valuesFit), headings
}

// shortenHeaders gives each column but the first the shortest header that it has.
func shortenHeaders(columns []typeset) {
	for i := 1; i < len(columns); i++ {
		switch c := &columns[i]; {
		case c.Short != "" && c.Group == columns[i-1].Group:
			c.header = c.Short
		case c.Title != "" && len(c.Title) < len(c.header):
			c.header = c.Title
		}
	}
}

func plainWidth(columns []typeset) int {
	width := -len(gap)
	for _, c := range columns {
		width += len(gap) + c.plainWidth()
	}
	return width
}

func writePlainRow(out *bufio.Writer, columns []typeset, row int) {
	out.WriteString(strings.TrimRight(strings.Join(padded(columns, row), gap), " ") + "\n")
}

// unlabelled heads a series that has no value for any label.
const unlabelled = "default"

func plainHeading(labels []typeset, row int) string {
	var terms []string
	for _, c := range labels {
		switch text := c.texts[row]; {
		case text == "":
		case c.Bare:
			terms = append(terms, text)
		default:
			terms = append(terms, c.header+" = "+text)
		}
	}
	if terms == nil {
		return unlabelled
	}
	return strings.Join(terms, ", ")
}
