package table

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
)

// Role says what a column of a [Sheet] is for.
type Role int

// The roles.
const (
	Value Role = iota
	Label      // names a series of rows, and may move into a heading above them
	Key        // names a row within its series, and is repeated in each part of a table that is split
	Flag       // holds codes, separated by spaces, which LaTeX shows as footnotes
)

// Column describes a column of a [Sheet].
type Column struct {
	Name  string
	Role  Role
	Cell  func(row int) Cell
	Verb  string // how people see its numbers, as for fmt; if empty, as they were given
	Group string // neighbours of one group stay together when the table is split

	Bar func(row int) Cell // the error bars of its numbers, to which a paper rounds them

	Short string // a header that is enough after another column of its group
	Title string // its header in a paper, if not Name
	Math  string // or that header as LaTeX mathematics, which must not come from a user

	Bare      bool // a heading gives its text without its name
	Fractions bool // a paper shows its numbers as 1/k, if all are such
}

// Sheet is a table that knows enough of its columns to fit a terminal or a page. It holds no cells.
type Sheet struct {
	Columns []Column
	Rows    int

	Width    int                      // in characters, or 0 for no limit
	Headings bool                     // prefer headings to the columns of labels
	Explain  func(code string) string // the footnote for a flag's code; empty if it needs none
}

// Write prints the sheet. Its LaTeX needs the package booktabs.
func (s Sheet) Write(w io.Writer, f Format) error {
	out := bufio.NewWriter(w)
	switch f {
	case Plain:
		s.writePlain(out)
	case LaTeX:
		s.writePaper(out)
	case CSV, JSON:
		return write(w, f, s.names(), s.rows(Column.exact))
	default:
		return write(w, f, s.names(), s.rows(Column.shown))
	}
	return out.Flush()
}

// Table returns the sheet's cells, with every column in its place.
func (s Sheet) Table() Table { return Table{s.names(), collect(s.rows(Column.shown))} }

func (s Sheet) names() (names []string) {
	for _, c := range s.Columns {
		names = append(names, c.Name)
	}
	return names
}

// rows yields the rows, all in one slice.
func (s Sheet) rows(cell func(c Column, row int) Cell) iter.Seq[[]Cell] {
	return func(yield func([]Cell) bool) {
		row := make([]Cell, len(s.Columns))
		for k := range s.Rows {
			for i, c := range s.Columns {
				row[i] = cell(c, k)
			}
			if !yield(row) {
				return
			}
		}
	}
}

func (c Column) exact(row int) Cell { return c.Cell(row) }

func (c Column) shown(row int) Cell {
	cell := c.Cell(row)
	if c.Verb != "" && cell.kind == float {
		return Rounded(cell.float, c.Verb)
	}
	return cell
}

// Any reports whether the column has a cell that passes the test, among so many rows.
func (c Column) Any(rows int, test func(Cell) bool) bool {
	for k := range rows {
		if test(c.Cell(k)) {
			return true
		}
	}
	return false
}

// seriesStarts returns the rows at which the labels change.
func (s Sheet) seriesStarts() (starts []int) {
	for k := range s.Rows {
		if k == 0 || slices.ContainsFunc(s.Columns, func(c Column) bool { return c.Role == Label && c.Cell(k) != c.Cell(k-1) }) {
			starts = append(starts, k)
		}
	}
	return starts
}

// hasLongSeries reports whether the series, which start at these rows, have two rows or more on average.
func (s Sheet) hasLongSeries(starts []int) bool { return 2*len(starts) <= s.Rows }

// A typeset column holds its texts in one format, and their greatest width.
type typeset struct {
	Column
	header  string
	texts   []string
	width   float64
	numeric bool
}

// isRowFlag reports whether the column holds flags that concern the whole row.
func (c typeset) isRowFlag() bool { return c.Role == Flag && c.Group == "" }

func withRole(columns []typeset, role Role) (with, others []typeset) {
	for _, c := range columns {
		if c.Role == role {
			with = append(with, c)
		} else {
			others = append(others, c)
		}
	}
	return with, others
}

// continues reports whether the i-th column follows another of its group.
func (s Sheet) continues(i int) bool {
	return i > 0 && s.Columns[i].Group != "" && s.Columns[i].Group == s.Columns[i-1].Group
}

// split divides the columns into as few parts as fit, each of which begins with the labels and keys.
// It keeps a group together, unless that cannot fit.
func split(columns []typeset, fits func([]typeset) bool) (parts [][]typeset) {
	if fits(columns) {
		return [][]typeset{columns}
	}
	labels, columns := withRole(columns, Label)
	keys, columns := withRole(columns, Key)
	keys = slices.Concat(labels, keys)
	part := keys
	for len(columns) > 0 {
		n := 1
		group := columns[0].Group
		for n < len(columns) && group != "" && columns[n].Group == group && fits(slices.Concat(keys, columns[:n+1])) {
			n++
		}
		if len(part) > len(keys) && !fits(slices.Concat(part, columns[:n])) {
			parts = append(parts, part)
			part = keys
		}
		part = slices.Concat(part, columns[:n])
		columns = columns[n:]
	}
	return append(parts, part)
}

// Scientific returns the verb for scientific notation with so many significant digits.
func Scientific(digits int) string { return fmt.Sprintf("%%.%de", digits-1) }

// Notation returns one verb for numbers whose sizes range from least to greatest, which gives
// the least so many significant digits. It is fixed notation unless that would be much the longer.
func Notation(least, greatest float64, digits int) string {
	const smallestFixed, tooLargeForFixed, widestRatio = 1e-4, 1e5, 1e4
	if !(least >= smallestFixed) || greatest >= tooLargeForFixed || greatest > widestRatio*least {
		return Scientific(digits)
	}
	exponent := int(math.Floor(math.Log10(least)))
	return fmt.Sprintf("%%.%df", max(0, digits-1-exponent))
}
