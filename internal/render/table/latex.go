package table

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
)

// A latexStyle is the commands with which a tabular is written.
type latexStyle struct {
	opening             string // a format for the columns' alignment
	top, middle, bottom string // the rules
	times               string // before a power of ten
}

var (
	// noPackage is for a [Table], which may be pasted into any document.
	noPackage = latexStyle{opening: `\begin{tabular}{%s}`, top: `\hline`, middle: `\hline`, bottom: `\hline`, times: `\times`}

	// booktabs is for a [Sheet], which is fitted to the page of a paper.
	booktabs = latexStyle{
		opening: `\noindent\begin{tabular}{@{}%s@{}}`, top: `\toprule`, middle: `\midrule`, bottom: `\bottomrule`, times: `{\times}`,
	}
)

// splitNumber returns the parts of a number that fmt has written. The exponent may be empty, and has no plus or leading zero.
func splitNumber(number string) (digits, exponent string) {
	digits, exponent, scientific := strings.Cut(number, "e")
	if !scientific {
		return digits, ""
	}
	power, _ := strconv.Atoi(exponent) // fmt wrote it
	return digits, strconv.Itoa(power)
}

func (s latexStyle) number(number string) string {
	digits, exponent := splitNumber(number)
	if exponent == "" {
		return "$" + digits + "$"
	}
	return "$" + digits + s.times + "10^{" + exponent + "}$"
}

func (s latexStyle) cell(c Cell) string {
	if c.IsNumber() {
		return s.number(c.String())
	}
	return latexText(plainCell(c))
}

// tabular writes LaTeX's environment of that name.
type tabular struct {
	latexStyle
	out     *bufio.Writer
	columns []typeset
}

func (t tabular) begin(headers []string) {
	var alignment strings.Builder
	for _, c := range t.columns {
		switch {
		case c.numeric:
			alignment.WriteString("r")
		case c.Role == Flag:
			alignment.WriteString(`@{\ }l`)
		default:
			alignment.WriteString("l")
		}
	}
	t.line(fmt.Sprintf(t.opening, &alignment))
	t.line(t.top)
	t.row(headers...)
	t.line(t.middle)
}

func (t tabular) line(text string) { t.out.WriteString(text + "\n") }

func (t tabular) row(fields ...string) { t.line(strings.Join(fields, " & ") + ` \\`) }

// span prints lines across all the columns.
func (t tabular) span(lines [][]box) {
	for _, line := range lines {
		t.row(fmt.Sprintf(`\multicolumn{%d}{@{}l@{}}{%s}`, len(t.columns), joined(line).latex))
	}
}

// end closes the tabular, with lines of notes under its last rule.
func (t tabular) end(notes [][]box) {
	if t.bottom != "" {
		t.line(t.bottom)
	}
	t.span(notes)
	t.line(`\end{tabular}`)
}

// writeTabular prints the sheet as it is, in one tabular that needs no package.
func (s Sheet) writeTabular(out *bufio.Writer) {
	t := tabular{noPackage, out, s.spelt(noPackage.cell)}
	if s.Rows == 0 {
		t.bottom = "" // it would double the rule under the headers
	}
	t.begin(padded(t.columns, headerRow))
	for k := range s.Rows {
		t.row(padded(t.columns, k)...)
	}
	t.end(nil)
}
