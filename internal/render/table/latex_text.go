package table

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// latexSpellings holds the characters that LaTeX can set without a package, but not as they are.
var latexSpellings = func() map[rune]string {
	spellings := map[rune]string{
		'\\': `\textbackslash{}`, '~': `\textasciitilde{}`, '^': `\textasciicircum{}`,
		'<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
		'&': `\&`, '%': `\%`, '$': `\$`, '#': `\#`, '_': `\_`, '{': `\{`, '}': `\}`, '"': `\texttt{"}`,
		'[': "{[}", '*': "{*}", // either would join the \\ of the row before
		'`': "{}`{}", '–': "{--}", '—': "{---}", '‘': "{}`{}", '’': "{'}", '“': "{``}", '”': "{''}", '…': `\ldots{}`,
		'ß': `\ss{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,
	}
	math := func(characters, format, names string) {
		for i, name := range strings.Fields(names) {
			spellings[[]rune(characters)[i]] = "$" + fmt.Sprintf(format, name) + "$"
		}
	}
	math("αβγδεϵζηθϑικλμνξπρσςτυφϕχψω", `\%s`,
		"alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa lambda mu "+
			"nu xi pi rho sigma varsigma tau upsilon varphi phi chi psi omega")
	math("ΓΔΘΛΞΠΣΥΦΨΩ", `\%s`, "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega")
	math("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", `\mathrm{%s}`, "A B E Z H I K M N O P T X o")
	math("∞∂∇∆√∫∑∏≤≥≠≈∼≡±×·⋅÷∈→←‖ℓ⟨⟩", `\%s`,
		"infty partial nabla Delta surd int sum prod leq geq neq approx sim equiv pm times cdot cdot div in to leftarrow | ell langle rangle")
	math("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ°′", "^{%s}", `0 1 2 3 4 5 6 7 8 9 + - n \circ \prime`)
	math("₀₁₂₃₄₅₆₇₈₉₊₋ₓₕᵢⱼₖₙ", "_{%s}", "0 1 2 3 4 5 6 7 8 9 + - x h i j k n")
	math("−", "%s", "-")
	return spellings
}()

var latexAccents = map[rune]string{
	0x300: "`", 0x301: "'", 0x302: "^", 0x303: "~", 0x304: "=", 0x306: "u", 0x307: ".", 0x308: `"`,
	0x30a: "r", 0x30b: "H", 0x30c: "v", 0x323: "d", 0x327: "c",
}

// latexText spells a text in ASCII. A character that plain LaTeX lacks is shown by its code point.
func latexText(text string) string {
	var parts []string // one for each character, with its accents
	var add func(r rune)
	add = func(r rune) {
		spelling, spelt := latexSpellings[r]
		accent, isAccent := latexAccents[r]
		last := len(parts) - 1
		switch simpler := norm.NFKD.String(string(r)); {
		case spelt:
			parts = append(parts, spelling)
		case (r == '-' || r == '\'') && last >= 0 && parts[last] == string(r): // two would make a dash or a quotation mark
			parts = append(parts, "{}", string(r))
		case r < unicode.MaxASCII:
			parts = append(parts, string(r))
		case isAccent && last >= 0:
			parts[last] = `\` + accent + "{" + parts[last] + "}"
		case simpler != string(r):
			for _, part := range simpler {
				add(part)
			}
		default:
			parts = append(parts, fmt.Sprintf("{[U+%04X]}", r))
		}
	}
	for _, r := range norm.NFC.String(text) {
		add(r)
	}
	return strings.Join(parts, "")
}
