package formula

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

const (
	productHint     = "write a product with *"
	coordinatesHint = "write the coordinates as x and y"
	bodyHint        = "give only the function's body, in x and y"
	logicHint       = "write And(a, b) as (a && b), and Or(a, b) as (a || b)"
)

// hints say what to write for tokens of other languages.
var hints = table(map[string]string{
	`" ' ` + "`": "a formula holds no strings or derivatives; remove the quote",
	"“ ” ‘ ’ „":  "replace the curly quotes with straight ones",
	"[ ]":        "group with round brackets, and " + coordinatesHint,
	"{ }":        "group with round brackets",
	`\ $`:        `a formula is not LaTeX; write \frac{a}{b} as (a)/(b), \sqrt{a} as sqrt(a), a^{b} as a^(b) and \pi as pi`,
	".":          "a formula has no members or ranges; write functions as sin(x)",
	"|":          "write abs(x) for a magnitude, and || for or",
	"√":          "write sqrt(x), with round brackets",
	"@":          bodyHint,
	"; let":      "a formula is one expression; its constants are given with the parameters",
	"%":          "write mod(a, b) for a remainder",
	",":          "write decimals with a point",
	"if else":    `write "condition ? a : b", with the whole formula in quotes`,
})

// functionHints are for functions where the most similar known name means something else.
var functionHints = table(map[string]string{
	"lt le gt ge":            "compare with a sign: write lt(a, b) as (a < b), and likewise <=, > and >=",
	"eq ne":                  "compare with a sign: write eq(a, b) as (a == b), and ne(a, b) as (a != b)",
	"logical_and logical_or": logicHint,
	"logical_not":            "write !(condition)",
	"sinc":                   "write sin(a)/a, or sin(pi*a)/(pi*a)",
	"sind cosd tand":         "angles are in radians, as in sin(a*pi/180)",
	"sinpi cospi":            "write the factor, as in sin(pi*a)",
	"norm":                   "write hypot(a, b)",
	"round":                  "write floor(a + 1/2)",
	"lg":                     "write log10(a) or log2(a)",
	"fmod rem":               "write sign(a)*mod(abs(a), abs(b))",
})

var fortranExponent = regexp.MustCompile(`^d\d*$`)

// refuseDefinition catches "u(x, y) = …" and "lambda x, y: …", whose first mistake would get a misleading hint.
func (p *parser) refuseDefinition() {
	if p.token == "lambda" && isName(textAt(p.rest, 0)) {
		p.fail(p.at, "found a lambda; %s", bodyHint)
		return
	}
	i := slices.IndexFunc(p.rest, func(t token) bool { return t.text == "=" })
	if i >= 0 && hints[p.token] == "" {
		at := Position{Formula: p.at.Formula, Character: p.rest[i].character}
		p.fail(at, `found "="; give only the right-hand side of a definition, and compare with ==`)
	}
}

func (p *parser) unexpected(wanted string) ref {
	hint := hints[p.token]
	switch {
	case p.token == "":
		return p.fail(p.at, "the formula ends where %s is needed", wanted)
	case isNumber(p.previous) && fortranExponent.MatchString(p.token):
		hint = "write an exponent with e, as 1e-3, or a product with *"
	case (p.token == "&&" || p.token == "||") && isName(p.asWritten()) && startsWith(p.rest, "("):
		hint = logicHint
	case p.previous == "not":
		hint = "write !(condition) for not"
	case hint == "" && (isName(p.token) || isNumber(p.token) || p.token == "("):
		hint = productHint
	}
	if hint == "" {
		return p.fail(p.at, "found %.40q where %s is needed", p.asWritten(), wanted)
	}
	return p.fail(p.at, "found %.40q where %s is needed; %s", p.asWritten(), wanted, hint)
}

// asWritten returns the token in the user's own spelling.
func (p *parser) asWritten() string {
	rest := p.written[p.at.Character-1:]
	found := tokenPattern.FindString(strings.ToLower(string(rest)))
	return string(rest[:utf8.RuneCountInString(found)])
}

// suggestFunction advises on an unknown function, given the tokens after its opening bracket.
func suggestFunction(name string, arguments []token) string {
	switch {
	case name == "x" && (startsWith(arguments, "1", ")") || startsWith(arguments, "2", ")")):
		return coordinatesHint
	case name == "not":
		return "write !(condition)"
	case functionHints[name] != "":
		return functionHints[name]
	case startsWith(arguments, "x", ",", "y", ")") && utf8.RuneCountInString(name) == 1:
		return "a formula cannot call another; write it out"
	case utf8.RuneCountInString(name) == 1 || name == "pi":
		return productHint
	}
	distance := func(other string) int { return levenshtein.ComputeDistance(name, other) }
	best := slices.MinFunc(callableNames, func(a, b string) int { return cmp.Compare(distance(a), distance(b)) })
	const lettersPerSlip = 3
	if distance(best) <= (len(best)+1)/lettersPerSlip {
		return fmt.Sprintf("did you mean %q? After a constant, %s", best, productHint)
	}
	return "choose from " + strings.Join(callableNames, ", ") + "; after a constant, " + productHint
}
