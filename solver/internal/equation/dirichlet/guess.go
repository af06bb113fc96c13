package dirichlet

import (
	"cmp"
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh/resample"
)

// Start implements [equation.Level]. The system's own guess is the Poisson guess.
func (s *System) Start(from *grid.Grid) error {
	switch {
	case from == nil:
		return s.checkGuess(s.poissonGuess())
	case !s.Curved():
		resample.Blend(&s.U, 0, from, 1, resample.Interior, s.Team, s.Arena)
		return s.checkGuess(nil)
	}
	arena := grid.Arena{Team: s.Team}
	defer arena.Release()
	laplacian := arena.Grid(s.U.Shape)
	resample.Blend(&laplacian, 0, s.fine.coarser, 1, resample.Interior, s.Team, s.Arena)
	s.Run(s.ByPieces(func(length int, at grid.Piece) { copy(s.U.At(at, length), laplacian.At(at, length)) }))
	resample.Blend(&laplacian, 0, from, 1, resample.Interior, s.Team, s.Arena)
	subtract := func(dst []float64, at grid.Piece) { kernel.Difference(dst, dst, laplacian.At(at, len(dst)), 1) }
	return s.checkGuess(s.solvePoisson(startAccuracy, subtract))
}

// Layout implements [equation.Level].
func (s *System) Layout() (grid.Shape, resample.Nodes) { return s.Shape(), resample.Interior }

// Export implements [equation.Level]. On a curved domain it leaves Δu, extended over the box: an
// interpolant of u itself would miss the boundary values, and short arms magnify that. It serves
// only to start the Poisson solve from.
func (s *System) Export() {
	if !s.Curved() {
		return
	}
	u := s.fine.Arena.Grid(s.U.Shape)
	u.CopyFrom(&s.U, s.Team)
	s.Extend(u)
	s.fine.coarser = &u
	s.Run(s.ByPieces(func(length int, at grid.Piece) {
		s.Field.Laplacian(s.f.At(at, length), s.threads[at.Thread].spare[:length], at)
	}))
	s.U.CopyFrom(&s.f, s.Team)
	s.Extend(s.U)
}

// StartAt implements [equation.Level]. On a curved domain the field must be of the same mesh.
func (s *System) StartAt(from *grid.Grid) error {
	if from.N != s.N {
		return s.Start(from)
	}
	s.Run(s.ByPieces(func(length int, at grid.Piece) {
		copy(s.U.At(at, length), from.At(at, length))
		s.require("the starting field", s.U.At(at, length), at)
	}))
	return s.checkGuess(nil)
}

// StartPerturbed sets the iterate to the exact solution plus c·B. Where that is not known, the
// Poisson guess stands in for it.
func (s *System) StartPerturbed(c float64) error {
	if !s.problem.Exact {
		if err := s.poissonGuess(); err != nil {
			return err
		}
	}
	arena := grid.Arena{Team: s.Team}
	defer arena.Release()
	bump, err := s.bump(&arena)
	if err != nil {
		return err
	}
	s.Run(s.ByPieces(func(length int, at grid.Piece) {
		u := s.U.At(at, length)
		if s.problem.Exact {
			s.exact(u, at)
		}
		var unused kernel.Squares
		row, factor := bump(at)
		kernel.AddScaled(u, row, c*factor, &unused)
	}))
	return s.checkGuess(nil)
}

// bump returns B at a piece, as a row and a factor. Its maximum is 1/16. On a box it is a product
// of parabolas, and on a curved domain it solves -ΔB = constant.
func (s *System) bump(arena *grid.Arena) (func(at grid.Piece) (row []float64, factor float64), error) {
	if s.Curved() {
		b, solver := arena.Grid(s.U.Shape), s.Laplacian(linear.Options{Kind: linear.Fast})
		_, err := solver.Load(func(dst []float64, _ grid.Piece) {
			for i := range dst {
				dst[i] = 1
			}
		})
		solver.Store(func(v []float64, at grid.Piece) { copy(b.At(at, len(v)), v) })
		_, top := kernel.Bounds(b.Data)
		return func(at grid.Piece) ([]float64, float64) { return b.From(at.J, at.K), 1 / (16 * top) }, err
	}
	parabola := make([]float64, s.N+2)
	for i := range parabola {
		t := s.Fraction(i)
		parabola[i] = t * (1 - t)
	}
	return func(at grid.Piece) ([]float64, float64) {
		place := s.Place(at.J, at.K)
		if s.Dim == 3 {
			return parabola[at.J:], 4 * parabola[place[1]] * parabola[place[2]]
		}
		return parabola[at.J:], parabola[place[1]]
	}, nil
}

// checkGuess passes on an error, or else requires f to be finite. At later iterates, an f that is
// not is the iteration's fault and not the data's.
func (s *System) checkGuess(err error) error {
	err = cmp.Or(s.err(), err)
	if s.gradient == nil || err != nil {
		return err
	}
	return s.eachPiece(func(length int, at grid.Piece) {
		s.require("f at the gradient of the initial guess", s.rhs(length, at), at)
	})
}

// poissonGuess solves Δu = d·f(x, 0)^(1/d) in d dimensions, counting a negative f as zero.
func (s *System) poissonGuess() error {
	subtract := func(dst []float64, at grid.Piece) {
		f := s.f.At(at, len(dst))
		if s.gradient != nil {
			s.require("f at zero gradient", f, at)
		}
		for i, v := range f {
			switch {
			case !(v > 0):
			case s.Dim == 2:
				dst[i] -= 2 * math.Sqrt(v)
			default:
				dst[i] -= 3 * math.Cbrt(v)
			}
		}
	}
	if err := s.solvePoisson(fullAccuracy, subtract); err != nil || !s.Curved() {
		return err
	}
	return s.solvePoisson(fullAccuracy, subtract) // for the remaining digits, as second differences magnify the error
}

// solvePoisson corrects the iterate to the solution of Δu = g, where subtract takes g
// from its argument.
func (s *System) solvePoisson(accuracy float64, subtract grid.Visitor) error {
	solver := s.Laplacian(linear.Options{Kind: linear.Fast, Accuracy: accuracy})
	_, err := solver.Load(func(dst []float64, at grid.Piece) {
		s.Field.Laplacian(dst, s.threads[at.Thread].spare[:len(dst)], at)
		subtract(dst, at)
	})
	if err == nil {
		solver.Store(func(v []float64, at grid.Piece) { kernel.Combine(s.U.At(at, len(v)), 1, s.U.At(at, len(v)), 1, v) })
	}
	return cmp.Or(s.err(), err)
}

// exact sets dst to the exact solution, which must be finite.
func (s *System) exact(dst []float64, at grid.Piece) {
	s.data.Exact(dst, at)
	s.require("the exact solution", dst, at)
}
