package number

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
)

// Range is a monotonic range of values that is counted but not yet expanded.
type Range struct {
	Count float64
	Last  float64
	Fill  func(dst []float64) // dst has Count elements
}

// RangeSpec is a range as written. What is not given is nil or zero.
type RangeSpec struct {
	From, To, Step, Factor *big.Rat
	Count                  int
	Log                    bool
	Computed               bool // from an expression, so with its rounding
}

const (
	float64Bits = 53  // whole numbers up to this length are exact as float64
	wideBits    = 512 // more than any number in a file has
	trustedBits = 400 // of wideBits, those that the rounding of a power leaves right
)

var one = big.NewRat(1, 1)

// Range checks the range, which may be one of whole numbers. An error completes "the range of x ...".
func (s RangeSpec) Range(wholeNumbers bool) (Range, error) {
	spacings := 0
	for _, given := range []bool{s.Step != nil, s.Factor != nil, s.Count != 0} {
		if given {
			spacings++
		}
	}
	switch {
	case s.From == nil || s.To == nil:
		return Range{}, errors.New("needs both from and to")
	case spacings > 1:
		return Range{}, errors.New("takes only one of step, factor and count")
	case s.Log && s.Count == 0:
		return Range{}, errors.New("needs count to go with log; or use factor alone")
	case spacings == 0 && !wholeNumbers:
		return Range{}, errors.New("needs step, factor or count")
	case (s.Log || s.Factor != nil) && s.From.Sign()*s.To.Sign() <= 0:
		return Range{}, errors.New("is geometric, so it cannot include or cross 0")
	case s.Factor != nil:
		return s.multiplied()
	case s.Count != 0:
		return s.counted()
	case s.Step == nil:
		s.Step = one
	}
	if s.Step.Sign() == 0 {
		return Range{}, errors.New("has a step of 0")
	}
	if wholeNumbers && !s.Step.IsInt() {
		return Range{}, errors.New("needs a whole step")
	}
	steps := new(big.Rat).Sub(s.To, s.From)
	steps.Quo(steps, s.Step)
	if steps.Sign() < 0 {
		return Range{}, fmt.Errorf("runs backwards: a step of %g leads from %g away from %g; swap from and to, or change the step's sign",
			toFloat(s.Step), toFloat(s.From), toFloat(s.To))
	}
	if whole, near := NearWhole(toFloat(steps)); near && s.Computed && whole < math.MaxInt32 {
		s.Count = int(whole) + 1
		return s.counted()
	}
	return arithmetic(s.From, s.Step, new(big.Int).Quo(steps.Num(), steps.Denom())), nil
}

// multiplied lets a factor such as sqrt(2) reach the end that it misses only by rounding.
func (s RangeSpec) multiplied() (Range, error) {
	exact, err := geometric(s.From, s.To, s.Factor)
	from, to := toFloat(s.From), toFloat(s.To)
	steps, near := NearWhole(math.Log(to/from) / math.Log(toFloat(s.Factor)))
	if err == nil && s.Computed && near && steps < math.MaxInt32 && exact.Last != to {
		return logarithmic(from, to, int(steps)+1), nil
	}
	return exact, err
}

func (s RangeSpec) counted() (Range, error) {
	steps := int64(s.Count - 1)
	switch {
	case steps == 0 && s.From.Cmp(s.To) != 0:
		return Range{}, errors.New("needs a count of at least 2 to include both ends")
	case s.Log:
		return logarithmic(toFloat(s.From), toFloat(s.To), s.Count), nil
	}
	step := new(big.Rat).Sub(s.To, s.From)
	return arithmetic(s.From, step.Quo(step, big.NewRat(max(steps, 1), 1)), big.NewInt(steps)), nil
}

// arithmetic gives the float64 nearest to from + i·step for i from 0 to steps.
func arithmetic(from, step *big.Rat, steps *big.Int) Range {
	// Over one denominator, the values are (first + i·stride) / unit.
	unit := new(big.Int).Mul(from.Denom(), step.Denom())
	first := new(big.Int).Mul(from.Num(), step.Denom())
	stride := new(big.Int).Mul(step.Num(), from.Denom())
	last := new(big.Int).Mul(stride, steps)
	last.Add(last, first)
	count, _ := steps.Float64()
	return Range{count + 1, toFloat(new(big.Rat).SetFrac(last, unit)), func(dst []float64) {
		if max(unit.BitLen(), first.BitLen(), stride.BitLen(), last.BitLen()) <= float64Bits {
			for i := range dst { // both operands are exact, so the division rounds once
				dst[i] = float64(first.Int64()+int64(i)*stride.Int64()) / float64(unit.Int64())
			}
			return
		}
		numerator := new(big.Int).Set(first)
		x := new(big.Rat)
		for i := range dst {
			dst[i] = toFloat(x.SetFrac(numerator, unit))
			numerator.Add(numerator, stride)
		}
	}}
}

// geometric gives from·factorⁱ as far as to. Exact powers grow without bound, so it works to
// wideBits.
func geometric(from, to, factor *big.Rat) (Range, error) {
	ratio := new(big.Rat).Quo(to, from)
	direction := factor.Cmp(one)
	switch {
	case direction == 0:
		return Range{}, errors.New("has a factor of 1")
	case ratio.Cmp(one) == -direction:
		return Range{}, fmt.Errorf("runs backwards: a factor of %g leads from %g away from %g; swap from and to, or invert the factor",
			toFloat(factor), toFloat(from), toFloat(to))
	}
	wide := func(x *big.Rat) *big.Float { return new(big.Float).SetPrec(wideBits).SetRat(x) }
	limit := wide(ratio)
	slack := new(big.Float).SetMantExp(limit, -trustedBits) // lets a power that should equal ratio pass
	limit.Add(limit, slack.Mul(slack, big.NewFloat(float64(direction))))
	within := func(x *big.Float) bool { return x.Cmp(limit) != direction }

	// Find the largest power within the limit, one binary digit of its exponent at a time.
	var squares []*big.Float
	for x := wide(factor); within(x); x = new(big.Float).Mul(x, x) {
		squares = append(squares, x)
	}
	power, count := wide(one), 1.0
	for digit, square := range slices.Backward(squares) {
		if next := new(big.Float).Mul(power, square); within(next) {
			power = next
			count += math.Ldexp(1, digit)
		}
	}
	last, _ := power.Mul(power, wide(from)).Float64()
	return Range{count, last, func(dst []float64) {
		x := wide(from)
		next := wide(one)
		by := wide(factor)
		for i := range dst {
			dst[i], _ = x.Float64()
			x, next = next.Mul(x, by), x
		}
	}}, nil
}

// logarithmic spaces count values evenly in their logarithm. It rounds those between the ends
// to 12 digits, so that decades come out exact and the last bits of exp and log do not show.
func logarithmic(from, to float64, count int) Range {
	return Range{float64(count), to, func(dst []float64) {
		start := math.Log2(math.Abs(from))
		end := math.Log2(math.Abs(to))
		for i := range dst {
			exponent := start + (end-start)*float64(i)/float64(max(count-1, 1))
			v := math.Copysign(math.Exp2(exponent), from)
			dst[i] = min(max(ToTwelveDigits(v), min(from, to)), max(from, to))
		}
		dst[0], dst[count-1] = from, to
	}}
}

// ToTwelveDigits rounds to twelve significant digits.
func ToTwelveDigits(v float64) float64 {
	if v == 0 {
		return 0 // never -0
	}
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 11, 64), 64)
	return v
}

func toFloat(x *big.Rat) float64 {
	v, _ := x.Float64()
	if v == 0 {
		return 0 // never -0
	}
	return v
}
