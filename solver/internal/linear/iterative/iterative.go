// Package iterative solves sparse systems by an iteration and a preconditioner of choice.
// Results are bit-identical for any number of threads.
package iterative

import (
	"errors"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/amg"
	"github.com/masweep/masweep/solver/internal/linear/krylov"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/team"
)

// A Method is an iteration.
type Method int

// The methods.
const (
	CG         Method = iota // conjugate gradients
	GMRES                    // restarted, and preconditioned from the right
	Stationary               // x += M⁻¹(b - A·x)
	BiCGStab                 // stabilised biconjugate gradients
)

var methods = [...]struct {
	build   func(krylov.Config) *krylov.Solver
	vectors int64
}{
	CG:         {krylov.NewCG, krylov.CGVectors},
	GMRES:      {krylov.NewGMRES, krylov.GMRESVectors},
	Stationary: {krylov.NewStationary, krylov.StationaryVectors},
	BiCGStab:   {krylov.NewBiCGStab, krylov.BiCGStabVectors},
}

// Vectors returns how many vectors an iteration holds.
func (m Method) Vectors() int64 { return methods[m].vectors }

// A Preconditioner is an approximation M to the matrix.
type Preconditioner int

// The preconditioners.
const (
	None   Preconditioner = iota
	ILU                   // ILU(0) on the pattern of the stencil
	AMG                   // a V-cycle of smoothed aggregation
	Custom                // Options.Apply
)

// Options choose a solver.
type Options struct {
	Method         Method
	Preconditioner Preconditioner
	Tol            float64              // for ‖b - A·x‖₂ / ‖b‖₂
	Light          bool                 // for AMG: cheaper cycles for a loose Tol, which are not symmetric
	Apply          func(z, r []float64) // for Custom: z = M⁻¹r, linear in r. It may use the team.
}

// A Solver solves systems of n × n unknowns.
type Solver struct {
	a         *sparse.Stencil
	setUp     func(*sparse.Stencil) error // of the preconditioner, if it has one
	iteration *krylov.Solver
	unready   error
}

// maxSteps bounds an iteration on a mesh of n points a side. Without multigrid the steps needed grow with n.
func maxSteps(n int, o Options) int {
	const withMultigrid, least, perPoint = 1000, 2000, 20
	if o.Preconditioner == AMG {
		return withMultigrid
	}
	return max(least, perPoint*n)
}

// New returns a solver that is ready after SetMatrix, and valid until the arena is released.
func New(n int, o Options, t *team.Team, arena *grid.Arena) *Solver {
	s := &Solver{a: sparse.NewStencil(n, t), unready: errors.New("the linear solver has no matrix")}
	c := krylov.Config{A: s.a, Tol: o.Tol, MaxSteps: maxSteps(n, o), Team: t, Arena: arena}
	switch o.Preconditioner {
	case ILU:
		factors := sparse.NewILU(t, arena)
		s.setUp = factors.Set
		c.Precondition = factors.Apply
	case AMG:
		hierarchy := amg.New(n*n, t, arena)
		hierarchy.Light = o.Light
		s.setUp = func(a *sparse.Stencil) error { return hierarchy.Set(a) }
		c.Precondition = hierarchy.Apply
	case Custom:
		c.Precondition = o.Apply
	}
	s.iteration = methods[o.Method].build(c)
	return s
}

// SetMatrix prepares to solve with a, reusing the memory of earlier calls. It does not copy a,
// and must be called again whenever a changes.
func (s *Solver) SetMatrix(a *stencil.Matrix) error {
	s.unready = s.a.Set(a)
	if s.unready == nil && s.setUp != nil {
		s.unready = s.setUp(s.a)
	}
	return s.unready
}

// Solve iterates from x = 0 until ‖b - A·x‖₂ ≤ Tol·‖b‖₂, or until the residual is at the
// rounding floor, which counts as success. The vectors are distinct and hold n² values each.
// It allocates nothing. After an error x is void; cancellation gives the team's error.
func (s *Solver) Solve(x, b []float64) (steps int, err error) {
	if s.unready != nil {
		return 0, s.unready
	}
	return s.iteration.Solve(x, b)
}

// Memory estimates the peak bytes of a Solver, without the matrix, x and b. The size of a
// multigrid hierarchy is measured: it lies between those of isotropic and anisotropic matrices.
func Memory(n int, corners bool, o Options) int64 {
	const (
		overhead         = 16 << 10
		levelBytes       = 120 // for each unknown
		balanceBytes     = 32  // likewise, and more for an unsymmetric matrix
		workspaceBytes   = 100 // likewise, for building blocks of rows
		largestWorkspace = 400 << 10
	)
	unknowns := int64(n) * int64(n)
	vector := 8 * unknowns
	bytes := o.Method.Vectors()*vector + overhead
	switch {
	case o.Preconditioner == ILU && corners:
		bytes += 9 * vector
	case o.Preconditioner == ILU:
		bytes += 5 * vector
	case o.Preconditioner == AMG:
		bytes += levelBytes*unknowns + min(workspaceBytes*unknowns, largestWorkspace)
		if corners {
			bytes += balanceBytes * unknowns
		}
	}
	return bytes
}
