package sweep

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"
)

// valueRange is a monotonic range of values that is counted but not yet expanded.
type valueRange struct {
	count float64
	last  float64
	fill  func(dst []float64) // dst has count elements
}

// round rounds a computed value if the type is a whole number.
func (d *valueType) round(v float64) float64 {
	if d.kind == integer {
		return math.Round(v)
	}
	return v
}

var rangeKeys = []string{"from", "to", "step", "factor", "count", "log"}

// rangeSpec is a range as written. What is not given is nil or zero.
type rangeSpec struct {
	from, to, step, factor *big.Rat
	count                  int
	log                    bool
	computed               bool // from an expression, so with its rounding
}

// valueRange reads a range of a parameter.
func (r *reader) valueRange(d *declaration, n *yaml.Node) (valueRange, bool) {
	if d.name == "problem" && slices.ContainsFunc(n.Content, func(key *yaml.Node) bool { return slices.Contains(problemKeys, key.Value) }) {
		r.fail(n, "problem takes a name; %s", userProblemHint)
		return valueRange{}, false
	} else if d.kind == choice {
		r.fail(n, "%s cannot be a range; give %s, or a list of them", d.name, d.text)
		return valueRange{}, false
	}
	var spec rangeSpec
	before := r.count
	for _, e := range r.mapping("a range", n) {
		spec.computed = spec.computed || e.name != "log" && e.name != "count" && isExpression(e.value.Value)
		switch name := d.name + ": " + e.name; e.name {
		case "from":
			spec.from = r.exact(name, &d.valueType, e.value)
		case "to":
			spec.to = r.exact(name, &anyNumber, e.value)
		case "step":
			spec.step = r.exact(name, &anyNumber, e.value)
		case "factor":
			spec.factor = r.exact(name, &positive, e.value)
		case "count":
			spec.count = r.integer(name, 1, math.MaxInt32, e.value)
		case "log":
			spec.log = r.boolean(name, e.value)
		default:
			r.fail(e.key, "%s: unknown key %s in a range; %s", d.name, describe(e.key), suggest(e.name, rangeKeys))
		}
	}
	if r.count > before || r.full() {
		return valueRange{}, false
	}
	s, err := spec.valueRange(d.kind)
	if last := d.round(s.last); err == nil && !d.contains(last) {
		err = fmt.Errorf("reaches %s, but %s must be %s", strconv.FormatFloat(last, 'g', 15, 64), d.name, d.text)
	}
	if err != nil {
		r.fail(n, "the range of %s %v", d.name, err)
	}
	return s, err == nil
}

// exact reads a decimal number without rounding it. Its checks as a float64 bound its exponent.
func (r *reader) exact(name string, d *valueType, n *yaml.Node) *big.Rat {
	x := new(big.Rat)
	if v, ok := r.value(name, d, n); ok && isExpression(n.Value) {
		return simplestFraction(v)
	} else if ok && v != 0 {
		x.SetString(plainNumber(n.Value))
	}
	return x
}

var one = big.NewRat(1, 1)

// valueRange checks the range. An error completes "the range of x ...".
func (s rangeSpec) valueRange(k kind) (valueRange, error) {
	spacings := len(slices.DeleteFunc([]bool{s.step != nil, s.factor != nil, s.count != 0}, func(b bool) bool { return !b }))
	switch {
	case s.from == nil || s.to == nil:
		return valueRange{}, errors.New("needs both from and to")
	case spacings > 1:
		return valueRange{}, errors.New("takes only one of step, factor and count")
	case s.log && s.count == 0:
		return valueRange{}, errors.New("needs count to go with log; or use factor alone")
	case spacings == 0 && k != integer:
		return valueRange{}, errors.New("needs step, factor or count")
	case (s.log || s.factor != nil) && s.from.Sign()*s.to.Sign() <= 0:
		return valueRange{}, errors.New("is geometric, so it cannot include or cross 0")
	case s.factor != nil:
		return s.multiplied()
	case s.count != 0:
		return s.counted()
	case s.step == nil:
		s.step = one
	}
	if s.step.Sign() == 0 {
		return valueRange{}, errors.New("has a step of 0")
	}
	if k == integer && !s.step.IsInt() {
		return valueRange{}, errors.New("needs a whole step")
	}
	steps := new(big.Rat).Sub(s.to, s.from)
	if steps.Quo(steps, s.step).Sign() < 0 {
		return valueRange{}, fmt.Errorf("runs backwards: a step of %g leads from %g away from %g; swap from and to, or change the step's sign",
			toFloat(s.step), toFloat(s.from), toFloat(s.to))
	}
	if whole, near := nearWhole(toFloat(steps)); near && s.computed && whole < math.MaxInt32 {
		s.count = int(whole) + 1
		return s.counted()
	}
	return arithmetic(s.from, s.step, new(big.Int).Quo(steps.Num(), steps.Denom())), nil
}

// multiplied lets a factor such as sqrt(2) reach the end that it misses only by rounding.
func (s rangeSpec) multiplied() (valueRange, error) {
	exact, err := geometric(s.from, s.to, s.factor)
	from, to := toFloat(s.from), toFloat(s.to)
	steps, near := nearWhole(math.Log(to/from) / math.Log(toFloat(s.factor)))
	if err == nil && s.computed && near && steps < math.MaxInt32 && exact.last != to {
		return logarithmic(from, to, int(steps)+1), nil
	}
	return exact, err
}

func (s rangeSpec) counted() (valueRange, error) {
	steps := int64(s.count - 1)
	switch {
	case steps == 0 && s.from.Cmp(s.to) != 0:
		return valueRange{}, errors.New("needs a count of at least 2 to include both ends")
	case s.log:
		return logarithmic(toFloat(s.from), toFloat(s.to), s.count), nil
	}
	step := new(big.Rat).Sub(s.to, s.from)
	return arithmetic(s.from, step.Quo(step, big.NewRat(max(steps, 1), 1)), big.NewInt(steps)), nil
}

// arithmetic gives the float64 nearest to from + i·step for i from 0 to steps.
func arithmetic(from, step *big.Rat, steps *big.Int) valueRange {
	// Over one denominator, the values are (first + i·stride) / unit.
	unit := new(big.Int).Mul(from.Denom(), step.Denom())
	first := new(big.Int).Mul(from.Num(), step.Denom())
	stride := new(big.Int).Mul(step.Num(), from.Denom())
	last := new(big.Int).Mul(stride, steps)
	last.Add(last, first)
	count, _ := steps.Float64()
	return valueRange{count + 1, toFloat(new(big.Rat).SetFrac(last, unit)), func(dst []float64) {
		if max(unit.BitLen(), first.BitLen(), stride.BitLen(), last.BitLen()) <= 53 {
			for i := range dst { // both operands are exact, so the division rounds once
				dst[i] = float64(first.Int64()+int64(i)*stride.Int64()) / float64(unit.Int64())
			}
			return
		}
		numerator, x := new(big.Int).Set(first), new(big.Rat)
		for i := range dst {
			dst[i] = toFloat(x.SetFrac(numerator, unit))
			numerator.Add(numerator, stride)
		}
	}}
}

// geometric gives from·factorⁱ as far as to. Exact powers grow without bound, so it works to
// 512 bits, which is more than any number in a file has.
func geometric(from, to, factor *big.Rat) (valueRange, error) {
	ratio, direction := new(big.Rat).Quo(to, from), factor.Cmp(one)
	switch {
	case direction == 0:
		return valueRange{}, errors.New("has a factor of 1")
	case ratio.Cmp(one) == -direction:
		return valueRange{}, fmt.Errorf("runs backwards: a factor of %g leads from %g away from %g; swap from and to, or invert the factor",
			toFloat(factor), toFloat(from), toFloat(to))
	}
	wide := func(x *big.Rat) *big.Float { return new(big.Float).SetPrec(512).SetRat(x) }
	limit := wide(ratio)
	slack := new(big.Float).SetMantExp(limit, -400) // lets a power that should equal ratio pass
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
			power, count = next, count+math.Ldexp(1, digit)
		}
	}
	last, _ := power.Mul(power, wide(from)).Float64()
	return valueRange{count, last, func(dst []float64) {
		x, next, by := wide(from), wide(one), wide(factor)
		for i := range dst {
			dst[i], _ = x.Float64()
			x, next = next.Mul(x, by), x
		}
	}}, nil
}

// logarithmic spaces count values evenly in their logarithm. It rounds those between the ends
// to 12 digits, so that decades come out exact and the last bits of exp and log do not show.
func logarithmic(from, to float64, count int) valueRange {
	return valueRange{float64(count), to, func(dst []float64) {
		start, end := math.Log2(math.Abs(from)), math.Log2(math.Abs(to))
		for i := range dst {
			v := math.Copysign(math.Exp2(start+(end-start)*float64(i)/float64(max(count-1, 1))), from)
			dst[i] = min(max(toTwelveDigits(v), min(from, to)), max(from, to))
		}
		dst[0], dst[count-1] = from, to
	}}
}

func toTwelveDigits(v float64) float64 {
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
