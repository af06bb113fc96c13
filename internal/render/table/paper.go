package table

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	textWidth = 344 // in points: a little under the 345 of the class article
	cellWidth = 110 // a text that is wider is broken into lines
	pageLines = 42  // a tabular cannot break across pages, so a longer one is cut between series
)

// A font is a size of type, with the space on each side of a column.
type font struct {
	command        string
	scale, padding float64
}

// fonts are tried in turn. A table that fits in none is split, and set in splitFont.
var fonts = []font{{`\normalsize`, 1, 6}, {`\normalsize`, 1, 4}, splitFont, {`\footnotesize`, 0.85, 2.5}, {`\footnotesize`, 0.85, 2}}

var splitFont = font{`\small`, 0.925, 4}

func (f font) width(columns []typeset) float64 {
	width := -2 * f.padding
	for _, c := range columns {
		width += f.scale*c.width + 2*f.padding
	}
	return width
}

// paper fits a sheet to a page: it chooses the font, the headings and footnotes, and where one tabular ends and the next begins.
type paper struct {
	Sheet
	out    *bufio.Writer
	font   font
	labels []typeset // those that go into headings
	codes  []string  // of the footnotes, in the order of their marks
}

func (s Sheet) writePaper(out *bufio.Writer) {
	p := paper{Sheet: s.RoundedToBars(), out: out}
	var columns []typeset
	for i := range s.Columns {
		if c := p.typeset(i); c.Role != Flag || c.width > 0 {
			columns = append(columns, c)
		}
	}
	starts := s.seriesStarts()
	labels, rest := withRole(columns, Label)
	if s.hasLongSeries(starts) || fonts[0].width(labels) > textWidth/2 {
		p.labels, columns = labels, rest
	}
	// Each part of a split table repeats the flags that concern the whole row.
	flags := slices.DeleteFunc(slices.Clone(columns), func(c typeset) bool { return !c.isRowFlag() })
	columns = slices.DeleteFunc(columns, typeset.isRowFlag)
	fits := func(columns []typeset) bool { return p.font.width(slices.Concat(columns, flags)) <= textWidth }
	for _, p.font = range slices.Concat(fonts, []font{splitFont}) {
		if fits(columns) {
			break
		}
	}
	fmt.Fprintf(out, "%% Needs \\usepackage{booktabs}.\n\\begingroup%s\\setlength{\\tabcolsep}{%gpt}\n", p.font.command, p.font.padding)
	for i, part := range split(columns, fits) {
		if i > 0 {
			out.WriteString(between)
		}
		p.writePart(slices.Concat(part, flags), starts)
	}
	out.WriteString("\\par\\endgroup\n")
}

const between = "\\par\\medskip\n"

// typeset spells the i-th column in LaTeX.
func (p *paper) typeset(i int) typeset {
	c := typeset{Column: p.Columns[i], texts: make([]string, p.Rows)}
	c.numeric = c.Any(p.Rows, Cell.IsNumber)
	header := textBox(cmp.Or(c.Title, c.Name), cellWidth, "b")
	switch {
	case c.Role == Flag:
		header = box{}
	case c.Short != "" && p.continues(i):
		header = textBox(c.Short, cellWidth, "b")
	case c.Math != "":
		header = mathBox(c.Math)
	}
	c.header, c.width = header.latex, header.width
	number := p.notation(c.Column)
	for k := range p.Rows {
		var b box
		switch cell := c.Cell(k); {
		case cell.IsNull():
		case c.Role == Flag:
			b = p.marks(cell.text)
		case cell.IsNumber():
			b = numberBox(number(cell))
		default:
			b = textBox(cell.text, cellWidth, "t")
		}
		c.texts[k], c.width = b.latex, max(c.width, b.width)
	}
	return c
}

// notation returns the one way in which a column's numbers are written. Numbers that were given,
// and not computed, get as many digits as the longest of them has.
func (p *paper) notation(c Column) func(Cell) string {
	if c.Fractions && !c.Any(p.Rows, func(cell Cell) bool { return !isUnitFraction(cell.Number()) }) {
		return func(cell Cell) string { return fmt.Sprintf("1/%.0f", 1/cell.Number()) }
	}
	if c.Bar != nil || !c.Any(p.Rows, func(cell Cell) bool { return cell.kind == float }) {
		return Cell.String
	}
	verb := c.Verb
	if verb == "" {
		verb = p.verbOfGiven(c)
	}
	return func(cell Cell) string { return fmt.Sprintf(verb, cell.Number()) }
}

// isUnitFraction reports whether x is 1/k for a natural number k, but for rounding.
func isUnitFraction(x float64) bool {
	const rounding = 1e-9
	k := 1 / x
	return k >= 1 && math.Abs(k-math.Round(k)) < rounding*k
}

// verbOfGiven returns the verb that shows every digit that a column's numbers were given with.
func (p *paper) verbOfGiven(c Column) string {
	digits, decimals, scientific := 1, 0, false
	for k := range p.Rows {
		cell := c.Cell(k)
		if !cell.IsNumber() {
			continue
		}
		given, _ := strconv.ParseFloat(cell.String(), 64) // it is a number
		mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(given), 'e', -1, 64), "e")
		_, after, _ := strings.Cut(strconv.FormatFloat(given, 'f', -1, 64), ".")
		digits = max(digits, len(mantissa)-len("."))
		decimals = max(decimals, len(after))
		scientific = scientific || strings.Contains(cell.String(), "e")
	}
	if scientific {
		return Scientific(digits)
	}
	return fmt.Sprintf("%%.%df", decimals)
}

// marks returns the footnote marks for a flag's codes.
func (p *paper) marks(codes string) box {
	var marks []string
	for code := range strings.FieldsSeq(codes) {
		if p.Explain(code) == "" {
			continue
		}
		if !slices.Contains(p.codes, code) {
			p.codes = append(p.codes, code)
		}
		marks = append(marks, mark(slices.Index(p.codes, code)))
	}
	if marks == nil {
		return box{}
	}
	return markBox(strings.Join(marks, ","))
}

// mark returns a, b, …, z, aa, bb and so on.
func mark(i int) string {
	const letters = "abcdefghijklmnopqrstuvwxyz"
	return strings.Repeat(string(letters[i%len(letters)]), 1+i/len(letters))
}

// writePart prints some of the columns, in as many tabulars as their rows need.
func (p *paper) writePart(columns []typeset, starts []int) {
	const leastRoom = textWidth * 0.7
	room := max(p.font.width(columns), leastRoom) / p.font.scale // for a line that spans the columns
	t := tabular{booktabs, p.out, columns}
	headers := make([]string, len(columns))
	for i, c := range columns {
		headers[i] = c.header
	}
	first, lines := 0, 0
	var heading [][]box
	t.begin(headers)
	for k := range p.Rows {
		need := 1
		starting := len(starts) > 0 && starts[0] == k
		if starting {
			heading = wrap(p.heading(k), room)
			starts = starts[1:]
			end := p.Rows
			if len(starts) > 0 {
				end = starts[0]
			}
			need = min(len(heading)+end-k, pageLines/2)
		}
		if lines+need > pageLines {
			t.end(p.footnotes(columns, first, k, room))
			p.out.WriteString(between)
			t.begin(headers)
			first, lines = k, 0
		}
		if starting || lines == 0 {
			if lines > 0 && heading != nil {
				t.line(`\addlinespace`)
			}
			t.span(heading)
			lines += len(heading)
		}
		fields, height := make([]string, len(columns)), 1
		for i, c := range columns {
			fields[i] = c.texts[k]
			height = max(height, 1+strings.Count(c.texts[k], `\\`))
		}
		t.row(fields...)
		lines += height
	}
	t.end(p.footnotes(columns, first, p.Rows, room))
}

// footnotes returns the lines that explain the flags in the rows from first to before end.
func (p *paper) footnotes(columns []typeset, first, end int, room float64) (lines [][]box) {
	used := map[string]bool{}
	flags, _ := withRole(columns, Flag)
	for _, c := range flags {
		for k := first; k < end; k++ {
			for code := range strings.FieldsSeq(c.Cell(k).text) {
				used[code] = true
			}
		}
	}
	for i, code := range p.codes {
		if used[code] {
			note := append([]box{markBox(mark(i))}, words(p.Explain(code), room)...)
			lines = append(lines, wrap(note, room)...)
		}
	}
	return lines
}

// heading returns the words that name the series of a row, or nil if the labels have columns.
func (p *paper) heading(row int) (heading []box) {
	for _, c := range p.labels {
		cell := c.Cell(row)
		if cell.IsNull() {
			continue
		}
		if last := len(heading) - 1; last >= 0 {
			heading[last] = box{heading[last].latex + ",", heading[last].width + commaWidth}
		}
		name := words(c.Name, 2*cellWidth)
		if c.Math != "" {
			name = []box{mathBox(c.Math)}
		}
		value := words(cell.String(), 2*cellWidth)
		switch {
		case cell.IsNumber():
			last := len(name) - 1
			equation := joined([]box{name[last], mathBox("="), numberBox(cell.String())})
			heading = slices.Concat(heading, name[:last], []box{equation})
		case c.Bare:
			heading = append(heading, value...)
		default:
			heading = slices.Concat(heading, name, []box{mathBox("=")}, value)
		}
	}
	if heading == nil && p.labels != nil {
		return words(unlabelled, cellWidth)
	}
	return heading
}
