// Package number reads numbers as people write them, and computes ranges of them without accumulating rounding errors.
package number

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

// MaxLength is the most bytes in the text of a number.
const MaxLength = 100

var (
	// DashPattern matches two numbers joined by a dash, which could be a range or a difference.
	DashPattern  = regexp.MustCompile(`^\s*([\d.]+)\s*[-–]\s*([\d.]+)\s*$`)
	eulerPattern = regexp.MustCompile(`(?i)(^|[^\pL\d_.])e($|[^\pL\d_])`)

	// ErrNoNumber says that a text does not even resemble a number.
	ErrNoNumber = errors.New("no number")
)

// Parse reads a decimal number or a constant expression. Any error but [ErrNoNumber] completes a
// sentence that starts with the value's name.
func Parse(text string) (float64, error) {
	v, err := strconv.ParseFloat(Plain(text), 64)
	switch {
	case err == nil && v == 0 && !isZero(text), errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("is %s, beyond the range of double precision", diagnostic.Truncate(text))
	case err == nil:
		return v, nil
	case len(text) > MaxLength:
		return 0, ErrNoNumber
	}
	if m := DashPattern.FindStringSubmatch(text); m != nil {
		from, _ := strconv.ParseFloat(m[1], 64)
		if to, _ := strconv.ParseFloat(m[2], 64); from < to {
			return 0, fmt.Errorf("is %s, which could be a range or a difference; write (%s-%s) for the difference",
				diagnostic.Quote(text), m[1], m[2])
		}
	}
	v, err = solver.Evaluate(text)
	if bad, ok := errors.AsType[*solver.FormulaError](err); ok {
		if !strings.ContainsAny(text, "*/^(π") && !strings.Contains(spelling.FoldCase(text), "pi") {
			return 0, ErrNoNumber
		}
		return 0, fmt.Errorf("is %s: %s", diagnostic.Quote(text), bad.Message)
	}
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("is %s, which is not finite", diagnostic.Quote(text))
	}
	return v, nil
}

// Plain strips the separators from a decimal number. It returns "" for what strconv
// would accept but a sweep should not: hexadecimal, infinities, NaN and absurd lengths.
func Plain(text string) string {
	if len(text) > MaxLength {
		return ""
	}
	text = strings.ReplaceAll(strings.TrimSpace(text), "−", "-")
	for i := range len(text) {
		betweenDigits := i > 0 && i+1 < len(text) && IsDigit(text[i-1]) && IsDigit(text[i+1])
		c := text[i]
		isSeparator := c == '_' && betweenDigits
		if !IsDigit(c) && strings.IndexByte("+-.eE", c) < 0 && !isSeparator {
			return ""
		}
	}
	return strings.ReplaceAll(text, "_", "")
}

// IsExpression reports whether a text is anything but a plain decimal number.
func IsExpression(text string) bool {
	_, err := strconv.ParseFloat(Plain(text), 64)
	return err != nil
}

func isZero(text string) bool {
	mantissa, _, _ := strings.Cut(spelling.FoldCase(text), "e")
	return !strings.ContainsAny(mantissa, "123456789")
}

// RoundingSlack is the relative error that a constant expression may owe to rounding.
const RoundingSlack = 1e-12

// NearWhole returns the nearest whole number, and whether v differs from it only by rounding.
func NearWhole(v float64) (float64, bool) {
	whole := math.Round(v)
	return whole, math.Abs(v-whole) <= RoundingSlack*math.Abs(whole)
}

// simplestFraction returns the first convergent of v's continued fraction that rounds to v, which
// recovers a third from 1/3.
func simplestFraction(v float64) *big.Rat {
	rest := new(big.Rat).SetFloat64(v)
	p, q := big.NewInt(1), big.NewInt(0)
	pBefore := big.NewInt(0)
	qBefore := big.NewInt(1)
	for {
		term := new(big.Int).Div(rest.Num(), rest.Denom())
		p, pBefore = pBefore.Add(pBefore, new(big.Int).Mul(term, p)), p
		q, qBefore = qBefore.Add(qBefore, new(big.Int).Mul(term, q)), q
		if x := new(big.Rat).SetFrac(p, q); toFloat(x) == v {
			return x
		}
		rest.Inv(rest.Sub(rest, new(big.Rat).SetInt(term)))
	}
}

// IsDigit reports whether c is one of 0 to 9.
func IsDigit(c byte) bool { return '0' <= c && c <= '9' }

// IsDigits reports whether s is one or more digits.
func IsDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

// Format writes the shortest text that reads back as v.
func Format(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// UsesEuler reports whether a text is an expression in which e stands for Euler's number.
func UsesEuler(text string) bool { return IsExpression(text) && eulerPattern.MatchString(text) }

// Exact returns without rounding the number that [Parse] read from text as v.
func Exact(text string, v float64) *big.Rat {
	if IsExpression(text) {
		return simplestFraction(v)
	}
	x := new(big.Rat)
	if v != 0 {
		x.SetString(Plain(text))
	}
	return x
}
