package solver

import (
	"math"

	"github.com/masweep/masweep/solver/internal/kernel"
)

// guess sets the interior of a new system's iterate.
func (s *system) guess(g Guess, c float64) error {
	fromExact := s.hasExact && g != PoissonGuess
	if !fromExact {
		if err := s.poissonGuess(); err != nil {
			return err
		}
	}
	if g != PoissonGuess {
		if g == ConvexGuess {
			c = -c
		}
		if err := s.perturb(c, fromExact); err != nil {
			return err
		}
	}
	return s.checkGuess()
}

// checkGuess requires f to be finite. At later iterates, an f that is not is the iteration's
// fault and not the data's.
func (s *system) checkGuess() error {
	if s.gradient == nil {
		return s.err()
	}
	return s.eachPiece(func(length int, at piece) {
		s.require("f at the gradient of the initial guess", s.rhs(length, at), spanOf(at), at.Band)
	})
}

// poissonGuess solves Δu = 2·sqrt(f(x, 0)), counting a negative f as zero.
func (s *system) poissonGuess() error {
	s.poisson().Load(func(dst []float64, at piece) {
		f := s.f.From(at.J, at.K)[:len(dst)]
		if s.gradient != nil {
			s.require("f at zero gradient", f, spanOf(at), at.Band)
		}
		// The iterate is still zero inside, so its neighbours are the boundary's contribution.
		row, south, north := s.u.From(at.J-1, at.K), s.u.From(at.J, at.K-1), s.u.From(at.J, at.K+1)
		for i := range dst {
			dst[i] = s.weights.XX*(row[i]+row[i+2]) + s.weights.YY*(south[i]+north[i])
			if f[i] > 0 {
				dst[i] -= 2 * math.Sqrt(f[i])
			}
		}
	})
	s.poisson().Store(func(v []float64, at piece) { copy(s.u.From(at.J, at.K), v) })
	return s.err()
}

// perturb adds c·B to the exact solution, or else to the iterate.
func (s *system) perturb(c float64, fromExact bool) error {
	bump := make([]float64, s.n+2)
	for i := range bump {
		t := s.fraction(i)
		bump[i] = t * (1 - t)
	}
	return s.eachPiece(func(length int, at piece) {
		u := s.u.From(at.J, at.K)[:length]
		if fromExact {
			s.exact(u, at)
		}
		var unused kernel.Squares
		kernel.AddScaled(u, bump[at.J:], c*bump[at.K], &unused)
	})
}

// exact sets dst to the exact solution, which must be finite.
func (s *system) exact(dst []float64, at piece) {
	s.data.exact(dst, spanOf(at))
	s.require("the exact solution", dst, spanOf(at), at.Band)
}
