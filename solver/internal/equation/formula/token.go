package formula

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A token is in lower case, and in the language's own spelling.
type token struct {
	text      string
	character int // from 1
}

var tokenPattern = regexp.MustCompile(`^(?s:` + strings.Join([]string{
	`(\d+\.?\d*|\.\d+)(e[-+]?\d+)?`,    // a number
	`[\pL_][\pL\d_]*`,                  // a name
	`\*\*|\.[*/^]|[<>=!~]=|&&|\|\||::`, // an operator of two characters
	`⁻?[⁰¹²³⁴-⁹]+`,                     // a superscript
	`.`,
}, "|") + `)`)

// Normal returns a valid formula without the differences of white space, letter case and spelling.
func Normal(text string) string {
	var normal strings.Builder
	for _, t := range tokenise(text) {
		normal.WriteString(t.text)
	}
	return normal.String()
}

// split cuts a formula into tokens as they are written, and drops white space.
func split(text string) (tokens []token) {
	rest, character := strings.ToLower(text), 1
	for rest != "" {
		found := tokenPattern.FindString(rest)
		if strings.TrimFunc(found, unicode.IsSpace) != "" {
			tokens = append(tokens, token{found, character})
		}
		rest = rest[len(found):]
		character += utf8.RuneCountInString(found)
	}
	return tokens
}

// tokenise splits a formula, and respells what MATLAB, NumPy, SymPy, Mathematica and typeset
// text write differently.
func tokenise(text string) []token {
	tokens := split(text)
	s := normaliser{rest: tokens}
	for i := range tokens {
		s.fromZero = s.fromZero || startsWith(tokens[i:], "x", "[", "0", "]")
	}
	for len(s.rest) > 0 {
		taken, texts := s.next()
		for _, text := range texts {
			s.done = append(s.done, token{text, s.rest[0].character})
		}
		s.rest = s.rest[taken:]
	}
	return s.done
}

// startsWith reports whether the tokens begin with the texts. Past the last token, the text is empty.
func startsWith(tokens []token, texts ...string) bool {
	for i, text := range texts {
		if textAt(tokens, i) != text {
			return false
		}
	}
	return true
}

func textAt(tokens []token, i int) string {
	if i < 0 || i >= len(tokens) {
		return ""
	}
	return tokens[i].text
}

// table builds a map from rows whose keys each list several words.
func table(rows map[string]string) map[string]string {
	all := map[string]string{}
	for words, value := range rows {
		for word := range strings.FieldsSeq(words) {
			all[word] = value
		}
	}
	return all
}

var (
	otherOperators = table(map[string]string{
		"** .^": "^", ".* × · ⋅ ∙ ∗": "*", "./ ÷ ∕ ⁄": "/", "− – ‐ ‑": "-",
		"≤ ⩽": "<=", "≥ ⩾": ">=", "~= ≠": "!=", "& and ∧": "&&", "or ∨": "||", "~ ¬": "!",
	})
	otherFunctions = table(map[string]string{
		"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "arcsinh": "asinh", "arccosh": "acosh",
		"arctanh": "atanh", "power": "pow", "maximum fmax": "max", "minimum fmin": "min", "fabs absolute": "abs",
		"ceiling": "ceil", "sgn": "sign", "√": "sqrt", "ifelse conditional": "where",
	})
	modules      = strings.Fields("np numpy math sp sym sympy scipy special torch jnp ufl std")
	superscripts = strings.NewReplacer(strings.Split("⁻ - ⁰ 0 ¹ 1 ² 2 ³ 3 ⁴ 4 ⁵ 5 ⁶ 6 ⁷ 7 ⁸ 8 ⁹ 9", " ")...)
)

type normaliser struct {
	done, rest []token
	fromZero   bool // x[0] occurs, so x[1] is y
	brackets   int  // those of Mathematica's calls that are open
}

// next returns how many tokens to take, and what to put in their place. It changes a name only
// where the next token shows that the name is not a user's constant.
func (s *normaliser) next() (taken int, texts []string) {
	previous, text, following := textAt(s.done, len(s.done)-1), s.rest[0].text, textAt(s.rest, 1)
	_, called := callables[previous]
	digits := superscripts.Replace(text)
	switch {
	case slices.Contains(modules, text) && startsWith(s.rest[1:], ".", "e"):
		return 3, []string{"exp", "(", "1", ")"}
	case slices.Contains(modules, text) && (following == "." || following == "::") && isName(textAt(s.rest, 2)):
		return 2, nil
	case startsWith(s.rest, "x", "[", "0", "]"):
		return 4, []string{"x"}
	case startsWith(s.rest, "x", "[", "1", "]") && s.fromZero:
		return 4, []string{"y"}
	case startsWith(s.rest, "x", "[", "2", "]") && s.fromZero:
		return 4, []string{"z"}
	case otherFunctions[text] != "" && (following == "(" || following == "["):
		text = otherFunctions[text]
	case otherOperators[text] != "":
		text = otherOperators[text]
	case text == "|" && previous == ")" && following == "(": // any other bar may belong to |x|
		text = "||"
	case text == "[" && called:
		text = "("
		s.brackets++
	case text == "]" && s.brackets > 0:
		text = ")"
		s.brackets--
	case text == ";" && following == "" && previous != "":
		return 1, nil
	case digits != text && digits[0] == '-':
		return 1, []string{"^", "-", digits[1:]}
	case digits != text:
		return 1, []string{"^", digits}
	}
	return 1, []string{text}
}
