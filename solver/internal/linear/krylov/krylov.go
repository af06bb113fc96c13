// Package krylov holds the iterations for A·x = b. Each starts from x = 0, stops at
// ‖b - A·x‖₂ ≤ Tol·‖b‖₂ or at the rounding floor if that is higher, and allocates nothing.
package krylov

import (
	"errors"
	"fmt"
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	epsilon   = 0x1p-52
	blowUp    = 1e10 // growth of the residual that counts as divergence
	worstStop = 1e-6 // a rounding floor above this relative residual means that A is singular
	stagnant  = 0.9  // a residual that keeps more than this share of the last has ceased to fall

	largestExponent = 1000 // of the scale of b, so that its inverse is finite too
)

// An Operator is the matrix A.
type Operator interface {
	Size() int
	// Multiply sets y = A·x and returns xᵀy, which only conjugate gradients use.
	Multiply(y, x []float64) (dot float64)
	// Residual sets r = b - A·x.
	Residual(r, b, x []float64)
	// Norm returns ‖A‖∞, or an estimate.
	Norm() float64
}

// A Config is what every iteration needs.
type Config struct {
	A            Operator
	Precondition func(z, r []float64) // z = M⁻¹r; nil for none
	Tol          float64
	MaxSteps     int
	BestEffort   bool // the iterate after MaxSteps counts as a solution; only for conjugate gradients
	Team         *team.Team
	Arena        *grid.Arena
}

// A method iterates on a right-hand side that the Solver has loaded, and which is not zero.
type method interface {
	iterate(x []float64) (steps int, err error)
}

// A Solver runs one method. It scales b by a power of two, so that no sum of squares
// overflows or underflows.
type Solver struct {
	Config
	*space
	method method
	name   string
	b      []float64 // scaled; a method may overwrite it
	normB  float64
	goal   float64 // for the norm of the residual
}

func newSolver(c Config, name string) *Solver {
	return &Solver{Config: c, space: newSpace(c.A.Size(), c.Team), name: name, b: c.Arena.Floats(c.A.Size())}
}

func (s *Solver) vector() []float64 { return s.Arena.Floats(s.size) }

// Solve sets x, and returns the number of steps. It leaves b as it is.
func (s *Solver) Solve(x, b []float64) (steps int, err error) {
	steps, err = s.solve(x, b)
	if cancelled := s.Team.Err(); cancelled != nil {
		return steps, cancelled
	}
	return steps, err
}

func (s *Solver) solve(x, b []float64) (steps int, err error) {
	largest := s.largest(b)
	if !kernel.Finite(largest) {
		return 0, errors.New("the right-hand side of the linear system is not finite")
	}
	s.zero(x)
	if largest == 0 {
		return 0, nil
	}
	_, exponent := math.Frexp(largest)
	scale := math.Ldexp(1, min(max(exponent, -largestExponent), largestExponent))
	s.scale(s.b, 1/scale, b)
	s.normB = s.norm(s.b)
	s.goal = max(s.Tol, epsilon) * s.normB
	if steps, err = s.method.iterate(x); err != nil {
		return steps, err
	}
	s.scale(x, scale, x)
	if !kernel.Finite(s.largest(x)) {
		return steps, errors.New("the solution of the linear system is not finite")
	}
	return steps, nil
}

// converged reports whether a residual has met the goal. A NaN has not.
func (s *Solver) converged(residual float64) bool { return residual <= s.goal }

// check returns why an iteration that has not converged must stop, if it must.
func (s *Solver) check(steps int, residual float64) error {
	switch {
	case s.Team.Err() != nil:
		return s.Team.Err()
	case residual > blowUp*s.normB || math.IsNaN(residual):
		return fmt.Errorf("%s diverged at step %d", s.name, steps)
	case steps >= s.MaxSteps:
		return fmt.Errorf("%s did not reach linear_tol in %d steps", s.name, steps)
	}
	return nil
}

func (s *Solver) breakdown(steps int) error {
	return fmt.Errorf("%s broke down at step %d: the matrix may be singular or indefinite", s.name, steps)
}

// settled reports whether a true residual has met the goal, or has ceased to fall at the size
// that the rounding of x explains.
func (s *Solver) settled(x []float64, residual, previous float64) bool {
	if s.converged(residual) {
		return true
	}
	ceasedToFall := residual > stagnant*previous
	small := residual <= worstStop*s.normB
	return ceasedToFall && small && residual <= 2*epsilon*s.A.Norm()*s.norm(x)
}

// precondition returns M⁻¹r: in z, or r itself if M = I.
func (s *Solver) precondition(z, r []float64) []float64 {
	if s.Precondition == nil {
		return r
	}
	s.Precondition(z, r)
	return z
}
