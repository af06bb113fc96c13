package solver

import (
	"errors"
	"fmt"
)

// validate reports every mistake in settings that have their defaults. It passes over those
// that the method ignores.
func (s Settings) validate() error {
	var mistakes []error
	refuse := func(format string, args ...any) { mistakes = append(mistakes, fmt.Errorf(format, args...)) }

	if s.N < 1 || s.N > MaxN {
		refuse("N must be from 1 to %d, not %d", MaxN, s.N)
	}
	switch {
	case !s.Method.fixedPoint() && !s.Method.newton() && s.Method != Auto:
		refuse("unknown method %q", s.Method)
	case s.Method != Auto && !s.Method.Supports(s.Linear):
		refuse("the method %q cannot use the linear solver %q", s.Method, s.Linear)
	}
	switch {
	case s.Method == Auto || s.Guess == PoissonGuess:
	case s.Guess != ConvexGuess && s.Guess != SaddleGuess:
		refuse("unknown guess %q", s.Guess)
	case !finite(s.GuessC):
		refuse("GuessC must be finite, not %g", s.GuessC)
	}
	if s.Branch != Convex && s.Branch != Concave {
		refuse("unknown branch %q", s.Branch)
	}
	if s.Method == LScheme || s.Method == Guarded {
		if !positive(s.Eta) {
			refuse("Eta must be positive and finite, not %g", s.Eta)
		}
		if !(s.LambdaMax >= 0) {
			refuse("LambdaMax must be positive, or 0 for none, not %g", s.LambdaMax)
		}
	}
	if s.Method.fixedPoint() && (s.Anderson < 0 || s.Anderson > maxAnderson) {
		refuse("Anderson must be from 0 to %d, not %d", maxAnderson, s.Anderson)
	}
	if _, iterates := s.iterative(); iterates && s.Method != Auto && !(0 < s.LinearTol && s.LinearTol < 1) {
		refuse("LinearTol must be above 0 and below 1, not %g", s.LinearTol)
	}
	if s.series() && (s.GreenM < 1 || s.GreenM > MaxN) {
		refuse("GreenM must be from 1 to %d, not %d", MaxN, s.GreenM)
	}
	if !positive(s.Tol) {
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
