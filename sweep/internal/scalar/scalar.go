// Package scalar declares the types of a sweep's values, and reads a value by its type.
package scalar

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/number"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

// Kind tells numbers from names.
type Kind uint8

// The kinds.
const (
	Integer Kind = iota
	Decimal
	Choice
)

// Type is the kind of a value and its allowed range. All values are held as float64: a choice as its index.
type Type struct {
	Kind    Kind
	Lo, Hi  float64 // inclusive
	Choices []string
	Text    string // completes "must be ..."

	variants map[string]string // other spellings of choices
}

// The types of decimal numbers that several keys share.
var (
	AnyNumber = Type{Kind: Decimal, Lo: -math.MaxFloat64, Hi: math.MaxFloat64, Text: "a number"}
	Positive  = Type{Kind: Decimal, Lo: math.SmallestNonzeroFloat64, Hi: math.MaxFloat64, Text: "a number above 0"}
	Fraction  = Type{Kind: Decimal, Lo: math.SmallestNonzeroFloat64, Hi: math.Nextafter(1, 0), Text: "a number above 0 and below 1"}
)

// Between is the type of the numbers from lo to hi.
func Between(lo, hi float64) Type {
	return Type{Kind: Decimal, Lo: lo, Hi: hi, Text: fmt.Sprintf("a number from %g to %g", lo, hi)}
}

// Whole is the type of the whole numbers from lo to hi.
func Whole(lo, hi int) Type {
	return Type{Kind: Integer, Lo: float64(lo), Hi: float64(hi), Text: fmt.Sprintf("a whole number from %d to %d", lo, hi)}
}

// OneOf is the type of a choice among names.
func OneOf(choices []string) Type {
	return Type{Kind: Choice, Hi: float64(len(choices) - 1), Choices: choices, Text: "one of " + strings.Join(choices, ", ")}
}

// Contains reports whether v is a value of the type.
func (d *Type) Contains(v float64) bool {
	return d.Lo <= v && v <= d.Hi && (d.Kind == Decimal || v == math.Trunc(v))
}

// Parse reads a value as people write it. The error completes a sentence that starts with
// the value's name.
func (d *Type) Parse(text string) (float64, error) {
	if d.Kind == Choice {
		name := strings.ReplaceAll(spelling.FoldCase(text), "_", "-")
		name = cmp.Or(d.variants[name], name)
		for i, c := range slices.Backward(d.Choices) { // a user's problem comes last, and hides a built-in one of its name
			if strings.ReplaceAll(c, "_", "-") == name {
				return float64(i), nil
			}
		}
		return 0, fmt.Errorf("cannot be %s; %s", diagnostic.Quote(text), suggest.Among(name, d.Choices))
	}
	v, err := number.Parse(text)
	if whole, near := number.NearWhole(v); near && d.Kind == Integer {
		v = whole
	}
	switch {
	case err == nil && v == 0 && d.Contains(v):
		return 0, nil // never -0
	case err == nil && d.Contains(v):
		return v, nil
	case err == nil && number.IsExpression(text):
		return 0, fmt.Errorf("must be %s, but %s is %g", d.Text, diagnostic.Truncate(text), v)
	case err == nil:
		return 0, fmt.Errorf("must be %s, not %s", d.Text, diagnostic.Truncate(text))
	case !errors.Is(err, number.ErrNoNumber):
		return 0, err
	}
	switch one := d.CommaHint(text); {
	case strings.Contains(one, "."):
		return 0, fmt.Errorf("is %s, with a decimal comma; write %s", diagnostic.Quote(text), one)
	case one != "":
		return 0, fmt.Errorf("is %s, with a separator; write %s", diagnostic.Quote(text), one)
	}
	return 0, fmt.Errorf("must be %s, not %s", d.Text, diagnostic.Quote(text))
}

// Format writes a value as a file would give it.
func (d *Type) Format(v float64) string {
	if d.Kind == Choice {
		return d.Choices[int(v)]
	}
	return number.Format(v)
}

// Round rounds a computed value if the type is a whole number.
func (d *Type) Round(v float64) float64 {
	if d.Kind == Integer {
		return math.Round(v)
	}
	return v
}

// Example returns the choice that text resembles, or else the first.
func (d *Type) Example(text string) string {
	if name := suggest.Nearest(text, d.Choices); name != "" {
		return name
	}
	return d.Choices[0]
}

// WithVariant returns the type with a second spelling of one of its choices.
func (d Type) WithVariant(variant, name string) Type {
	d.variants = map[string]string{variant: name}
	return d
}
