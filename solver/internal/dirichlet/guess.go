package dirichlet

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/resample"
)

// Start implements [nonlinear.Level]. The system's own guess is the Poisson guess.
func (s *System) Start(from *grid.Grid) error {
	if from != nil {
		resample.Blend(&s.U, 0, from, 1, s.Team)
	} else if err := s.poissonGuess(); err != nil {
		return err
	}
	return s.checkGuess()
}

// StartPerturbed sets the iterate to the exact solution plus c·B. Where that is not known, the
// Poisson guess stands in for it.
func (s *System) StartPerturbed(c float64) error {
	if !s.problem.Exact {
		if err := s.poissonGuess(); err != nil {
			return err
		}
	}
	bump := make([]float64, s.N+2)
	for i := range bump {
		t := s.Fraction(i)
		bump[i] = t * (1 - t)
	}
	s.Run(s.ByPieces(func(length int, at grid.Piece) {
		u := s.U.At(at, length)
		if s.problem.Exact {
			s.exact(u, at)
		}
		var unused kernel.Squares
		kernel.AddScaled(u, bump[at.J:], c*bump[at.K], &unused)
	}))
	return s.checkGuess()
}

// checkGuess requires f to be finite. At later iterates, an f that is not is the iteration's
// fault and not the data's.
func (s *System) checkGuess() error {
	if err := s.err(); s.gradient == nil || err != nil {
		return err
	}
	return s.eachPiece(func(length int, at grid.Piece) {
		s.require("f at the gradient of the initial guess", s.rhs(length, at), at)
	})
}

// poissonGuess solves Δu = 2·sqrt(f(x, 0)), counting a negative f as zero.
func (s *System) poissonGuess() error {
	solver, w := s.Laplacian(linear.Options{Kind: linear.Fast}), kernel.NewWeights(s.H[0], s.H[1])
	_, err := solver.Load(func(dst []float64, at grid.Piece) {
		f := s.f.At(at, len(dst))
		if s.gradient != nil {
			s.require("f at zero gradient", f, at)
		}
		// The iterate is still zero inside, so its neighbours are the boundary's contribution.
		row, south, north := s.U.From(at.J-1, at.K), s.U.From(at.J, at.K-1), s.U.From(at.J, at.K+1)
		for i := range dst {
			dst[i] = w.XX*(row[i]+row[i+2]) + w.YY*(south[i]+north[i])
			if f[i] > 0 {
				dst[i] -= 2 * math.Sqrt(f[i])
			}
		}
	})
	if err != nil {
		return err
	}
	solver.Store(func(v []float64, at grid.Piece) { copy(s.U.At(at, len(v)), v) })
	return s.err()
}

// exact sets dst to the exact solution, which must be finite.
func (s *System) exact(dst []float64, at grid.Piece) {
	s.data.Exact(dst, at)
	s.require("the exact solution", dst, at)
}
