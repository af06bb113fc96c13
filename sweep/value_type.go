package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/masweep/masweep/solver"
)

type kind uint8

const (
	integer kind = iota
	decimal
	choice
)

// valueType is the kind of a value and its allowed range. All values are held as float64: a choice as its index.
type valueType struct {
	kind    kind
	lo, hi  float64 // inclusive
	choices []string
	text    string // completes "must be ..."
}

var (
	anyNumber = valueType{kind: decimal, lo: -math.MaxFloat64, hi: math.MaxFloat64, text: "a number"}
	positive  = valueType{kind: decimal, lo: math.SmallestNonzeroFloat64, hi: math.MaxFloat64, text: "a number above 0"}
	fraction  = valueType{kind: decimal, lo: math.SmallestNonzeroFloat64, hi: math.Nextafter(1, 0), text: "a number above 0 and below 1"}
)

func between(lo, hi float64) valueType {
	return valueType{kind: decimal, lo: lo, hi: hi, text: fmt.Sprintf("a number from %g to %g", lo, hi)}
}

func whole(lo, hi int) valueType {
	return valueType{kind: integer, lo: float64(lo), hi: float64(hi), text: fmt.Sprintf("a whole number from %d to %d", lo, hi)}
}

func oneOf(choices []string) valueType {
	return valueType{kind: choice, hi: float64(len(choices) - 1), choices: choices, text: "one of " + strings.Join(choices, ", ")}
}

func (d *valueType) contains(v float64) bool {
	return d.lo <= v && v <= d.hi && (d.kind == decimal || v == math.Trunc(v))
}

// parse reads a value as people write it. The error completes a sentence that starts with
// the value's name.
func (d *valueType) parse(text string) (float64, error) {
	if d.kind == choice {
		name := strings.ReplaceAll(foldCase(text), "_", "-")
		if name == "centered" && slices.Equal(d.choices, schemes) {
			name = string(solver.Centred)
		}
		for i, c := range slices.Backward(d.choices) { // a user's problem comes last, and hides a built-in one of its name
			if strings.ReplaceAll(c, "_", "-") == name {
				return float64(i), nil
			}
		}
		return 0, fmt.Errorf("cannot be %s; %s", quote(text), suggest(name, d.choices))
	}
	v, err := number(text)
	if whole, near := nearWhole(v); near && d.kind == integer {
		v = whole
	}
	switch {
	case err == nil && v == 0 && d.contains(v):
		return 0, nil // never -0
	case err == nil && d.contains(v):
		return v, nil
	case err == nil && isExpression(text):
		return 0, fmt.Errorf("must be %s, but %s is %g", d.text, truncate(text), v)
	case err == nil:
		return 0, fmt.Errorf("must be %s, not %s", d.text, truncate(text))
	case !errors.Is(err, errNoNumber):
		return 0, err
	}
	switch one := d.commaHint(text); {
	case strings.Contains(one, "."):
		return 0, fmt.Errorf("is %s, with a decimal comma; write %s", quote(text), one)
	case one != "":
		return 0, fmt.Errorf("is %s, with a separator; write %s", quote(text), one)
	}
	return 0, fmt.Errorf("must be %s, not %s", d.text, quote(text))
}

func (d *valueType) format(v float64) string {
	if d.kind == choice {
		return d.choices[int(v)]
	}
	return formatNumber(v)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

// foldCase gives the form in which keys and names are compared.
func foldCase(s string) string { return strings.ToLower(strings.TrimSpace(s)) }

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
