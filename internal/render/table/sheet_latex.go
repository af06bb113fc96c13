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

// paper sets a sheet as tabulars with booktabs rules.
type paper struct {
	Sheet
	out    *bufio.Writer
	font   font
	labels []typeset // those that go into headings
	codes  []string  // of the footnotes, in the order of their marks
}

func (s Sheet) writeLaTeX(out *bufio.Writer) {
	p := paper{Sheet: s, out: out}
	var columns []typeset
	for i := range s.Columns {
		if c := p.typeset(i); c.Role != Flag || c.width > 0 {
			columns = append(columns, c)
		}
	}
	starts := s.seriesStarts()
	if labels, rest := withRole(columns, Label); 2*len(starts) <= s.Rows || fonts[0].width(labels) > textWidth/2 {
		p.labels, columns = labels, rest
	}
	// Each part of a split table repeats the flags that concern the whole row.
	rowFlag := func(c typeset) bool { return c.Role == Flag && c.Group == "" }
	flags := slices.DeleteFunc(slices.Clone(columns), func(c typeset) bool { return !rowFlag(c) })
	columns = slices.DeleteFunc(columns, rowFlag)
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
	fraction := func(cell Cell) bool { k := 1 / cell.Number(); return k >= 1 && math.Abs(k-math.Round(k)) < 1e-9*k }
	if c.Fractions && !c.Any(p.Rows, func(cell Cell) bool { return !fraction(cell) }) {
		return func(cell Cell) string { return fmt.Sprintf("1/%.0f", 1/cell.Number()) }
	}
	if !c.Any(p.Rows, func(cell Cell) bool { return cell.kind == float }) {
		return Cell.String
	}
	verb := c.Verb
	if verb == "" {
		digits, decimals, scientific := 1, 0, false
		for k := range p.Rows {
			if cell := c.Cell(k); cell.IsNumber() {
				given, _ := strconv.ParseFloat(cell.String(), 64) // it is a number
				mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(given), 'e', -1, 64), "e")
				_, after, _ := strings.Cut(strconv.FormatFloat(given, 'f', -1, 64), ".")
				digits, decimals = max(digits, len(mantissa)-1), max(decimals, len(after))
				scientific = scientific || strings.Contains(cell.String(), "e")
			}
		}
		if verb = fmt.Sprintf("%%.%df", decimals); scientific {
			verb = Scientific(digits)
		}
	}
	return func(cell Cell) string { return fmt.Sprintf(verb, cell.Number()) }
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
func mark(i int) string { return strings.Repeat(string(rune('a'+i%26)), 1+i/26) }

// writePart prints some of the columns, in as many tabulars as their rows need.
func (p *paper) writePart(columns []typeset, starts []int) {
	room := max(p.font.width(columns), textWidth*0.7) / p.font.scale // for a line that spans the columns
	first, lines := 0, 0
	var heading [][]box
	p.begin(columns)
	for k := range p.Rows {
		need := 1
		starting := len(starts) > 0 && starts[0] == k
		if starting {
			heading, starts = wrap(p.heading(k), room), starts[1:]
			end := p.Rows
			if len(starts) > 0 {
				end = starts[0]
			}
			need = min(len(heading)+end-k, pageLines/2)
		}
		if lines+need > pageLines {
			p.end(columns, first, k, room)
			p.out.WriteString(between)
			p.begin(columns)
			first, lines = k, 0
		}
		if starting || lines == 0 {
			if lines > 0 && heading != nil {
				p.out.WriteString("\\addlinespace\n")
			}
			p.span(len(columns), heading)
			lines += len(heading)
		}
		fields, height := make([]string, len(columns)), 1
		for i, c := range columns {
			fields[i], height = c.texts[k], max(height, 1+strings.Count(c.texts[k], `\\`))
		}
		p.out.WriteString(strings.Join(fields, " & ") + " \\\\\n")
		lines += height
	}
	p.end(columns, first, p.Rows, room)
}

func (p *paper) begin(columns []typeset) {
	var alignment string
	var headers []string
	for _, c := range columns {
		align := "l"
		if c.numeric {
			align = "r"
		} else if c.Role == Flag {
			align = `@{\ }l`
		}
		alignment, headers = alignment+align, append(headers, c.header)
	}
	fmt.Fprintf(p.out, "\\noindent\\begin{tabular}{@{}%s@{}}\n\\toprule\n%s \\\\\n\\midrule\n", alignment, strings.Join(headers, " & "))
}

// end closes a tabular, with the footnotes that its rows have.
func (p *paper) end(columns []typeset, first, end int, room float64) {
	p.out.WriteString("\\bottomrule\n")
	used := map[string]bool{}
	for _, c := range columns {
		for k := first; k < end && c.Role == Flag; k++ {
			for code := range strings.FieldsSeq(c.Cell(k).text) {
				used[code] = true
			}
		}
	}
	for i, code := range p.codes {
		if used[code] {
			p.span(len(columns), wrap(append([]box{markBox(mark(i))}, words(p.Explain(code), room)...), room))
		}
	}
	p.out.WriteString("\\end{tabular}\n")
}

// span prints lines across all the columns.
func (p *paper) span(columns int, lines [][]box) {
	for _, line := range lines {
		fmt.Fprintf(p.out, "\\multicolumn{%d}{@{}l@{}}{%s} \\\\\n", columns, joined(line).latex)
	}
}

// heading returns the words that name the series of a row, or nil if the labels have columns.
func (p *paper) heading(row int) (heading []box) {
	for _, c := range p.labels {
		cell := c.Cell(row)
		if cell.IsNull() {
			continue
		}
		if last := len(heading) - 1; last >= 0 {
			heading[last] = box{heading[last].latex + ",", heading[last].width + 3}
		}
		name := words(c.Name, 2*cellWidth)
		if c.Math != "" {
			name = []box{mathBox(c.Math)}
		}
		value := words(cell.String(), 2*cellWidth)
		switch {
		case cell.IsNumber():
			last := len(name) - 1
			heading = append(append(heading, name[:last]...), joined([]box{name[last], mathBox("="), numberBox(cell.String())}))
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
