package table

import (
	"bufio"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"
)

const gap = "  "

// writePlain prints the sheet as text. While it is too wide, first the labels move into headings,
// then the headers are shortened, and then it is split.
func (s Sheet) writePlain(out *bufio.Writer) {
	columns := make([]typeset, len(s.Columns))
	for i, c := range s.Columns {
		columns[i] = typeset{Column: c, header: Printable(c.Name), texts: make([]string, s.Rows), numeric: c.Any(s.Rows, Cell.IsNumber)}
		for k := range s.Rows {
			columns[i].texts[k] = Printable(c.shown(k).String())
			columns[i].width = max(columns[i].width, float64(runewidth.StringWidth(columns[i].texts[k])))
		}
	}
	fits := func(columns []typeset) bool { return s.Width == 0 || plainWidth(columns) <= s.Width }
	starts := s.seriesStarts()
	labels, rest := withRole(columns, Label)
	long := 2*len(starts) <= s.Rows
	headed := len(labels) > 0 && (long && s.Headings || !fits(columns) && (long || plainWidth(labels) > s.Width/2))
	if !headed {
		labels, rest, starts = nil, columns, nil
	}
	// A flag is rare and may overhang, which is easier to read than a table split for its sake.
	valuesFit := func(columns []typeset) bool {
		return fits(slices.DeleteFunc(slices.Clone(columns), func(c typeset) bool { return c.Role == Flag && c.Group == "" }))
	}
	if !valuesFit(rest) {
		for i := 1; i < len(rest); i++ {
			if c := &rest[i]; c.Short != "" && c.Group == rest[i-1].Group {
				c.header = c.Short
			} else if c.Title != "" && len(c.Title) < len(c.header) {
				c.header = c.Title
			}
		}
	}
	for i, part := range split(rest, valuesFit) {
		if i > 0 {
			out.WriteString("\n")
		}
		writePlainRow(out, part, func(c typeset) string { return c.header })
		for k, next := 0, starts; k < s.Rows; k++ {
			if len(next) > 0 && next[0] == k {
				out.WriteString(plainHeading(labels, k) + ":\n")
				next = next[1:]
			}
			writePlainRow(out, part, func(c typeset) string { return c.texts[k] })
		}
	}
}

func (c typeset) plainWidth() int { return max(int(c.width), runewidth.StringWidth(c.header)) }

func plainWidth(columns []typeset) int {
	width := -len(gap)
	for _, c := range columns {
		width += len(gap) + c.plainWidth()
	}
	return width
}

func writePlainRow(out *bufio.Writer, columns []typeset, text func(typeset) string) {
	fields := make([]string, len(columns))
	for i, c := range columns {
		if c.numeric {
			fields[i] = runewidth.FillLeft(text(c), c.plainWidth())
		} else {
			fields[i] = runewidth.FillRight(text(c), c.plainWidth())
		}
	}
	out.WriteString(strings.TrimRight(strings.Join(fields, gap), " ") + "\n")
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
