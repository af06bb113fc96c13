package table

import (
	"bufio"
	"strconv"
	"strings"
)

func latexCell(c Cell) string {
	if !c.IsNumber() {
		return latexText(Printable(c.String()))
	}
	digits, exponent, scientific := strings.Cut(c.String(), "e")
	if power, _ := strconv.Atoi(exponent); scientific {
		digits += `\times10^{` + strconv.Itoa(power) + "}"
	}
	return "$" + digits + "$"
}

// writeLaTeX prints a tabular that needs no package.
func writeLaTeX(out *bufio.Writer, t Table) {
	l := newLayout(t, latexCell)
	out.WriteString(`\begin{tabular}{`)
	for _, numeric := range l.numeric {
		if numeric {
			out.WriteString("r")
		} else {
			out.WriteString("l")
		}
	}
	out.WriteString("}\n\\hline\n")
	for k, line := range l.lines {
		out.WriteString(strings.Join(line, " & ") + " \\\\\n")
		if k == 0 || k == len(l.lines)-1 {
			out.WriteString("\\hline\n")
		}
	}
	out.WriteString("\\end{tabular}\n")
}
