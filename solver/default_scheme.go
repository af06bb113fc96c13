package solver

import (
	"fmt"

	"github.com/masweep/masweep/solver/internal/kernel"
)

// leastTargetShare is the part of its maximum below which a target costs the centred scheme its accuracy.
const leastTargetShare = 1e-4

// DefaultScheme returns the scheme that [Solve] uses when [Settings.Scheme] is empty. That is [Centred] for a problem
// with boundary values. For transport it is [Laguerre] if the target falls below 1e-4 of its maximum, and otherwise [Transport].
// A function, or the formula of a large image, is judged on a fixed sample of points, so no mesh plays a part.
func DefaultScheme(p Problem) Scheme {
	values, isTransport := targetRange(p)
	switch {
	case !isTransport:
		return Centred
	case values.Lo < leastTargetShare*values.Hi, values.Lo == 0:
		return Laguerre
	}
	return Transport
}

// conflictTarget says why a scheme cannot take the target of a transport problem, or returns nil.
// It judges as [DefaultScheme] does.
func conflictTarget(p Problem, s Scheme) error {
	if !s.declaration().dividesByTarget {
		return nil
	}
	if values, _ := targetRange(p); values.Lo <= kernel.Epsilon*values.Hi {
		return fmt.Errorf("scheme %s cannot use a target that is zero (black) in places; scheme %s can", s, Laguerre)
	}
	return nil
}

// targetRange returns the least and the greatest value of the target. It is empty if the problem is not valid.
func targetRange(p Problem) (values kernel.Interval, isTransport bool) {
	values = kernel.Empty
	// This case comes first, since the traits would apply the formula to every pixel.
	if given, ok := p.(formulaProblem); ok && given.formulas.TargetImageFormula != "" {
		if given.validateArguments() == nil {
			values, _ = given.imageFormulas[targetImage].survey(given)
		}
		return values, true
	}
	if !IsTransport(p) {
		return values, false
	}
	if p.validate() == nil {
		values = onBranch(p, Settings{}).TargetRange()
	}
	return values, true
}
