package table

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A box is a piece of LaTeX with an upper estimate of its width, in points of 10-point Computer Modern.
type box struct {
	latex string
	width float64
}

const (
	spaceWidth    = 4.5 // after a full stop, where it is widest
	commaWidth    = 3
	pointWidth    = 2.8
	symbolWidth   = 8
	bracketsWidth = 8
	letterWidth   = 8.4  // of the widest small letter
	timesTenWidth = 18.4 // of ×10

	digitWidth, minusWidth             = 5, 7.8
	raisedDigitWidth, raisedMinusWidth = 4.4, 6.6
)

func characterWidth(r rune) float64 {
	switch {
	case strings.ContainsRune("ijlf.,:;'!", r):
		return 3.1
	case strings.ContainsRune("rst()[]-_", r):
		return 4
	case r >= '0' && r <= '9' || strings.ContainsRune("acegoz/*", r):
		return 5
	case r == 'm' || r == 'w':
		return letterWidth
	case r >= 'a' && r <= 'z':
		return 5.6
	case r < unicode.MaxASCII && !strings.ContainsRune("MW%", r):
		return 7.9
	case strings.Contains(latexText(string(r)), "U+"):
		return 62
	}
	return 10.5 * float64(len([]rune(norm.NFKD.String(string(r)))))
}

// words returns the words of a text. It cuts one that is wider than most.
func words(text string, most float64) (list []box) {
	for word := range strings.FieldsSeq(norm.NFC.String(Printable(text))) {
		start, width := 0, 0.0
		for i, r := range word {
			if width+characterWidth(r) > most {
				list = append(list, box{latexText(word[start:i]), width})
				start, width = i, 0
			}
			width += characterWidth(r)
		}
		list = append(list, box{latexText(word[start:]), width})
	}
	return list
}

// wrap breaks words into lines of at most the width.
func wrap(words []box, most float64) (lines [][]box) {
	var width float64
	for _, word := range words {
		if lines == nil || width+word.width > most {
			lines = append(lines, nil)
			width = 0
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], word)
		width += word.width + spaceWidth
	}
	return lines
}

func joined(words []box) (line box) {
	for i, word := range words {
		if i > 0 {
			line = box{line.latex + " ", line.width + spaceWidth}
		}
		line = box{line.latex + word.latex, line.width + word.width}
	}
	return line
}

// textBox sets a text in lines of at most the width. It aligns on its top line, t, or its bottom one, b.
func textBox(text string, most float64, align string) (b box) {
	var lines []string
	for _, words := range wrap(words(text, most), most) {
		line := joined(words)
		lines = append(lines, line.latex)
		b.width = max(b.width, line.width)
	}
	b.latex = strings.Join(lines, `\\`)
	if len(lines) > 1 {
		b.latex = `\begin{tabular}[` + align + `]{@{}l@{}}` + b.latex + `\end{tabular}`
	}
	return b
}

var mathSymbol = regexp.MustCompile(`\\[a-zA-Z]+|\\.|[^{}_^ ]`)

func mathBox(math string) box {
	return box{"$" + math + "$", symbolWidth * float64(len(mathSymbol.FindAllString(math, -1)))}
}

// markBox sets footnote marks in brackets, since a superscript would read as part of an exponent.
func markBox(marks string) box {
	return box{"(" + marks + ")", bracketsWidth + letterWidth*float64(len(marks))}
}

// numberBox sets a number that fmt has written.
func numberBox(number string) box {
	digits, exponent := splitNumber(number)
	width := func(text string, digit, minus float64) float64 {
		points, signs := float64(strings.Count(text, ".")), float64(strings.Count(text, "-"))
		return digit*(float64(len(text))-points-signs) + pointWidth*points + minus*signs
	}
	b := box{booktabs.number(number), width(digits, digitWidth, minusWidth)}
	if exponent != "" {
		b.width = b.width + timesTenWidth + width(exponent, raisedDigitWidth, raisedMinusWidth)
	}
	return b
}
