package kernel

import "math"

// Epsilon is the spacing of float64 values at 1.
const Epsilon = 0x1p-52

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Positive reports whether x is finite and above zero.
func Positive(x float64) bool { return x > 0 && Finite(x) }

// An Interval bounds some values. Both ends are NaN if a value is not finite.
type Interval struct{ Lo, Hi float64 }

// Empty is the interval of no values.
var Empty = Interval{math.Inf(1), math.Inf(-1)}

// Magnitude returns the largest absolute value.
func (v Interval) Magnitude() float64 { return max(-v.Lo, v.Hi) }

// Union returns the interval that holds both.
func (v Interval) Union(w Interval) Interval { return Interval{min(v.Lo, w.Lo), max(v.Hi, w.Hi)} }

// Include widens the interval to hold the values.
func (v *Interval) Include(values []float64) {
	lo, hi := Bounds(values)
	*v = v.Union(Interval{lo, hi})
}

// Negate changes the sign of all but zeros.
func Negate(rows ...[]float64) {
	for _, row := range rows {
		for i, x := range row {
			row[i] = 0 - x // unlike -x, this leaves +0 as it is
		}
	}
}
