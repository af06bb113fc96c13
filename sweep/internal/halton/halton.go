// Package halton draws the points of a sample from a scrambled Halton sequence.
//
// Sampled values go into jobs' identities, so nothing here may ever change, and it uses only
// arithmetic that gives the same bits on every machine.
package halton

import (
	"math"
	"math/big"
	"math/bits"
)

// Fraction is a number in [0, 1), in units of 2⁻³².
type Fraction uint32

// Coordinate is one coordinate of a scrambled Halton sequence.
type Coordinate struct{ base, key uint64 }

// NewCoordinate gives the coordinates, counted from 0, the bases 2, 3, 5 and so on.
func NewCoordinate(position, seed int) Coordinate {
	base := int64(2)
	for position > 0 {
		base++
		if big.NewInt(base).ProbablyPrime(0) { // certain below 2⁶⁴
			position--
		}
	}
	return Coordinate{uint64(base), scatter(scatter(uint64(seed)) + uint64(base))}
}

// At mirrors the digits of index about the point. Each digit d becomes a·d + b modulo the base,
// where a and b depend on the digits before it. This nested scrambling keeps the points evenly
// spread, and breaks up the lines on which coordinates with large bases would otherwise lie.
func (c Coordinate) At(index int) Fraction {
	rest, key := uint64(index), c.key
	numerator, denominator := uint64(0), uint64(1)
	for ; denominator <= math.MaxUint32; denominator *= c.base {
		digit := rest % c.base
		a := 1 + (key>>32)%(c.base-1)
		b := (key & math.MaxUint32) % c.base
		numerator = numerator*c.base + (a*digit+b)%c.base
		rest, key = rest/c.base, scatter(key+digit)
	}
	hi, lo := bits.Mul64(numerator, 1<<32)
	quotient, _ := bits.Div64(hi, lo, denominator)
	return Fraction(quotient)
}

// scatter is one step of the generator SplitMix64.
func scatter(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Between goes the fraction of the way from one number to another. The conversions keep the
// compiler from fusing a product with the sum.
func (f Fraction) Between(from, to float64) float64 {
	t := math.Ldexp(float64(f), -32)
	return float64(from*(1-t)) + float64(to*t)
}

// LogBetween is Between on a logarithmic scale. It multiplies repeated square roots, which are
// correctly rounded everywhere, whereas exp and log are not.
func (f Fraction) LogBetween(from, to float64) float64 {
	const half Fraction = 1 << 31
	v := from
	root := math.Sqrt(math.Abs(to)) / math.Sqrt(math.Abs(from))
	for ; f != 0; f <<= 1 {
		if f >= half {
			v *= root
		}
		root = math.Sqrt(root)
	}
	return v
}
