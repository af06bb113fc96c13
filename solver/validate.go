package solver

import (
	"errors"
	"fmt"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/mesh/resample"
)

// validate reports every mistake in settings that have their defaults. It passes over those
// that the method ignores.
func (s Settings) validate(t problem.Traits) error {
	var mistakes []error
	refuse := func(format string, args ...any) { mistakes = append(mistakes, fmt.Errorf(format, args...)) }

	most := MaxN
	if t.Box.Dim == 3 {
		most = MaxN3
	}
	if s.N < 1 || s.N > most {
		refuse("N must be from 1 to %d, not %d", most, s.N)
	}
	if s.Dim != 2 && s.Dim != 3 {
		refuse("Dim must be 2 or 3, not %d", s.Dim)
	}
	if s.uses(ParamStencilWidth) && (s.StencilWidth < 1 || s.StencilWidth > MaxStencilWidth) {
		refuse("StencilWidth must be from 1 to %d, not %d", MaxStencilWidth, s.StencilWidth)
	}
	switch {
	case s.Method.declaration() == &unknownMethod:
		refuse("unknown method %q", s.Method)
	case t.Transport && !s.Scheme.IsTransport():
		refuse("a problem with a source and a target needs one of the schemes %s, not %s", TransportSchemes(), s.Scheme)
	case !t.Transport && s.Scheme.IsTransport():
		refuse("scheme %s is for problems with a source and a target", s.Scheme)
	case t.Curved:
		mistakes = append(mistakes, Conflict(t.Box.Dim, s), ConflictCurved(s))
	default:
		mistakes = append(mistakes, Conflict(t.Box.Dim, s))
	}
	switch {
	case !s.perturbed():
	case s.Guess != ConvexGuess && s.Guess != SaddleGuess:
		refuse("unknown guess %q", s.Guess)
	case !kernel.Finite(s.GuessC):
		refuse("GuessC must be finite, not %g", s.GuessC)
	}
	if s.Branch != Convex && s.Branch != Concave {
		refuse("unknown branch %q", s.Branch)
	}
	if s.uses(ParamEta) {
		if !kernel.Positive(s.Eta) {
			refuse("Eta must be positive and finite, not %g", s.Eta)
		}
		if !(s.LambdaMax >= 0) {
			refuse("LambdaMax must be positive, or 0 for none, not %g", s.LambdaMax)
		}
	}
	if s.uses(ParamAnderson) && (s.Anderson < 0 || s.Anderson > maxAnderson) {
		refuse("Anderson must be from 0 to %d, not %d", maxAnderson, s.Anderson)
	}
	if s.uses(ParamLinearTol) && !(0 < s.LinearTol && s.LinearTol < 1) {
		refuse("LinearTol must be above 0 and below 1, not %g", s.LinearTol)
	}
	if s.uses(ParamGreenM) && (s.GreenM < 1 || s.GreenM > MaxN) {
		refuse("GreenM must be from 1 to %d, not %d", MaxN, s.GreenM)
	}
	if !kernel.Positive(s.Tol) {
		refuse("Tol must be positive and finite, not %g", s.Tol)
	}
	if s.MaxIterations < 0 {
		refuse("MaxIterations must be positive, not %d", s.MaxIterations)
	}
	if s.Threads < 0 {
		refuse("Threads must be positive, or 0 for all, not %d", s.Threads)
	}
	return errors.Join(mistakes...)
}

// validate checks a field that a solve with n points a side is to start from.
func (f Field) validate(n int, t problem.Traits) error {
	switch {
	case f.Data == nil:
		return nil
	case f.N < 1 || f.N > MaxN || f.Stride < f.N+2 || f.Stride > len(f.Data) || len(f.Data) < (f.Rows()-1)*f.Stride+f.N+2:
		return fmt.Errorf("the starting field has %d values, too few for N = %d and Stride = %d", len(f.Data), f.N, f.Stride)
	case f.shape().Dim != t.Box.Dim:
		return fmt.Errorf("the starting field has %d dimensions, and the problem %d", f.shape().Dim, t.Box.Dim)
	case t.Curved && f.N != n:
		return fmt.Errorf("on a curved domain the starting field needs the solve's N, %d, not %d", n, f.N)
	case t.Curved:
		return nil
	case f.N != n && f.N < resample.LeastN:
		return fmt.Errorf("a starting field from another mesh needs N of at least %d, not %d", resample.LeastN, f.N)
	}
	for k := range f.Rows() {
		if lo, _ := kernel.Bounds(f.Row(k)); !kernel.Finite(lo) {
			return fmt.Errorf("row %d of the starting field is not finite", k)
		}
	}
	return nil
}

func checkSpacing(box mesh.Box, n int) error {
	m := mesh.New(box, n)
	for _, h := range m.H[:m.Dim] {
		if !kernel.Positive(1 / (h * h)) {
			return errorf(ReasonInvalid, "the grid spacings %g are out of range: rescale the domain", m.H[:m.Dim])
		}
	}
	return nil
}
