package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

type kind uint8

const (
	integer kind = iota
	decimal
	choice
)

// domain is a type with its range. All values are held as float64: a choice as its index.
type domain struct {
	kind    kind
	lo, hi  float64 // inclusive
	choices []string
	text    string // completes "must be ..."
}

var (
	anyNumber = domain{kind: decimal, lo: -math.MaxFloat64, hi: math.MaxFloat64, text: "a number"}
	positive  = domain{kind: decimal, lo: math.SmallestNonzeroFloat64, hi: math.MaxFloat64, text: "a number above 0"}
	fraction  = domain{kind: decimal, lo: math.SmallestNonzeroFloat64, hi: math.Nextafter(1, 0), text: "a number above 0 and below 1"}
)

func between(lo, hi float64) domain {
	return domain{kind: decimal, lo: lo, hi: hi, text: fmt.Sprintf("a number from %g to %g", lo, hi)}
}

func whole(lo, hi int) domain {
	return domain{kind: integer, lo: float64(lo), hi: float64(hi), text: fmt.Sprintf("a whole number from %d to %d", lo, hi)}
}

func oneOf(choices []string) domain {
	return domain{kind: choice, hi: float64(len(choices) - 1), choices: choices, text: "one of " + strings.Join(choices, ", ")}
}

func (d *domain) contains(v float64) bool {
	return d.lo <= v && v <= d.hi && (d.kind == decimal || v == math.Trunc(v))
}

// parse reads a value as people write it. The error completes a sentence that starts with
// the value's name.
func (d *domain) parse(text string) (float64, error) {
	if d.kind == choice {
		name := strings.ReplaceAll(fold(text), "_", "-")
		if i := slices.IndexFunc(d.choices, func(c string) bool { return strings.ReplaceAll(c, "_", "-") == name }); i >= 0 {
			return float64(i), nil
		}
		if strings.Contains(text, ",") {
			return 0, fmt.Errorf("is %s; write a list in brackets, as [%s]", quote(text), clip(text))
		}
		return 0, fmt.Errorf("cannot be %s; %s", quote(text), suggest(name, d.choices))
	}
	v, err := strconv.ParseFloat(plainNumber(text), 64)
	switch {
	case err == nil && v == 0 && !isZero(text), errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("is %s, beyond the range of double precision", clip(text))
	case err == nil && d.contains(v):
		if v == 0 {
			return 0, nil // never -0
		}
		return v, nil
	case err == nil:
		return 0, fmt.Errorf("must be %s, not %s", d.text, clip(text))
	case strings.Contains(text, ","):
		return 0, d.commaError(text)
	}
	return 0, fmt.Errorf("must be %s, not %s", d.text, quote(text))
}

func (d *domain) commaError(text string) error {
	text = clip(text)
	list := "[" + strings.ReplaceAll(strings.ReplaceAll(text, " ", ""), ",", ", ") + "]"
	switch {
	case strings.Count(text, ",") > 1 || strings.ContainsAny(text, ". "):
		return fmt.Errorf("is %q; write a list in brackets, as %s", text, list)
	case d.kind == integer:
		return fmt.Errorf("is %q, but a whole number has no comma; write a list in brackets, as %s", text, list)
	}
	return fmt.Errorf("is %q, with a decimal comma; write %s, or %s for a list", text, strings.Replace(text, ",", ".", 1), list)
}

// plainNumber strips the separators from a decimal number. It returns "" for what strconv
// would accept but a sweep should not: hexadecimal, infinities, NaN and absurd lengths.
func plainNumber(text string) string {
	const maxLength = 100
	if len(text) > maxLength {
		return ""
	}
	text = strings.ReplaceAll(strings.TrimSpace(text), "−", "-")
	for i := range len(text) {
		betweenDigits := i > 0 && i+1 < len(text) && isDigit(text[i-1]) && isDigit(text[i+1])
		if c := text[i]; !isDigit(c) && strings.IndexByte("+-.eE", c) < 0 && (c != '_' || !betweenDigits) {
			return ""
		}
	}
	return strings.ReplaceAll(text, "_", "")
}

func isZero(number string) bool {
	mantissa, _, _ := strings.Cut(fold(number), "e")
	return !strings.ContainsAny(mantissa, "123456789")
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

// fold gives the form in which keys and names are compared.
func fold(s string) string { return strings.ToLower(strings.TrimSpace(s)) }

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
