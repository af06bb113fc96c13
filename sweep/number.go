package sweep

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/masweep/masweep/solver"
)

const maxNumberLength = 100

var (
	dashPattern  = regexp.MustCompile(`^\s*([\d.]+)\s*[-–]\s*([\d.]+)\s*$`)
	eulerPattern = regexp.MustCompile(`(?i)(^|[^\pL\d_.])e($|[^\pL\d_])`)
	errNoNumber  = errors.New("no number")
)

// number reads a decimal number or a constant expression. Any error but errNoNumber completes a
// sentence that starts with the value's name.
func number(text string) (float64, error) {
	v, err := strconv.ParseFloat(plainNumber(text), 64)
	switch {
	case err == nil && v == 0 && !isZero(text), errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("is %s, beyond the range of double precision", truncate(text))
	case err == nil:
		return v, nil
	case len(text) > maxNumberLength:
		return 0, errNoNumber
	}
	if m := dashPattern.FindStringSubmatch(text); m != nil {
		from, _ := strconv.ParseFloat(m[1], 64)
		if to, _ := strconv.ParseFloat(m[2], 64); from < to {
			return 0, fmt.Errorf("is %s, which could be a range or a difference; write (%s-%s) for the difference", quote(text), m[1], m[2])
		}
	}
	v, err = solver.Evaluate(text)
	if bad, ok := errors.AsType[*solver.FormulaError](err); ok {
		if !strings.ContainsAny(text, "*/^(π") && !strings.Contains(foldCase(text), "pi") {
			return 0, errNoNumber
		}
		return 0, fmt.Errorf("is %s: %s", quote(text), bad.Message)
	} else if math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("is %s, which is not finite", quote(text))
	}
	return v, nil
}

// plainNumber strips the separators from a decimal number. It returns "" for what strconv
// would accept but a sweep should not: hexadecimal, infinities, NaN and absurd lengths.
func plainNumber(text string) string {
	if len(text) > maxNumberLength {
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

func isExpression(text string) bool {
	_, err := strconv.ParseFloat(plainNumber(text), 64)
	return err != nil
}

func isZero(number string) bool {
	mantissa, _, _ := strings.Cut(foldCase(number), "e")
	return !strings.ContainsAny(mantissa, "123456789")
}

// roundingSlack is the relative error that a constant expression may owe to rounding.
const roundingSlack = 1e-12

func nearWhole(v float64) (float64, bool) {
	whole := math.Round(v)
	return whole, math.Abs(v-whole) <= roundingSlack*math.Abs(whole)
}

// simplestFraction returns the first convergent of v's continued fraction that rounds to v, which
// recovers a third from 1/3.
func simplestFraction(v float64) *big.Rat {
	rest := new(big.Rat).SetFloat64(v)
	p, q, pBefore, qBefore := big.NewInt(1), big.NewInt(0), big.NewInt(0), big.NewInt(1)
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
