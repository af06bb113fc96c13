package exclude

import "math"

// An evaluator computes a number, a choice's index or a truth value for a job.
// NaN means unknown: a parameter that the job ignores, and whatever depends on it.
type evaluator[P any] func(P) float64

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// ifKnown applies op if both operands are known, and gives NaN otherwise.
func ifKnown[P any](op func(a, b float64) float64, x, y evaluator[P]) evaluator[P] {
	return func(p P) float64 {
		a, b := x(p), y(p)
		if math.IsNaN(a) || math.IsNaN(b) {
			return math.NaN()
		}
		return op(a, b)
	}
}

// not keeps an unknown value unknown, as NaN passes through the subtraction.
func not[P any](x evaluator[P]) evaluator[P] { return func(p P) float64 { return 1 - x(p) } }

func and[P any](x, y evaluator[P]) evaluator[P] { return decidedBy(truth(false), x, y) }

func or[P any](x, y evaluator[P]) evaluator[P] { return decidedBy(truth(true), x, y) }

// decidedBy is SQL's three-valued logic: an operand equal to decisive gives the result even if the other is unknown.
func decidedBy[P any](decisive float64, x, y evaluator[P]) evaluator[P] {
	return func(p P) float64 {
		a := x(p)
		if a == decisive {
			return a
		}
		if b := y(p); b == decisive || math.IsNaN(b) {
			return b
		}
		return a
	}
}
