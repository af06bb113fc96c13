package solver

import (
	"math"

	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/poisson"
	"github.com/masweep/masweep/solver/internal/stencil"
	"github.com/masweep/masweep/solver/internal/team"
)

// newton solves -J·v = F, undamped, where J is the Jacobian of F = ab - c² - f or, for
// [NewtonSqrt], of F = a + b - s with s = sqrt(g² + 4·max(f, 0)).
type newton struct {
	sys      *system
	sqrt     bool
	matrix   *stencil.Matrix // -J
	solver   matrixSolver
	v, f     []float64
	slopes   []float64 // two rows for each thread: ∂f/∂ux and ∂f/∂uy
	assemble team.Job
	update   team.Job
}

func newNewton(sys *system, s Settings) *newton {
	n := sys.n
	m := &newton{
		sys: sys, sqrt: s.Method == NewtonSqrt,
		matrix: stencil.New(n, true, sys.arena.Floats), solver: newMatrixSolver(sys, s),
		v: sys.arena.Floats(n * n), f: sys.arena.Floats(n * n),
		slopes: sys.arena.Floats(2 * min(n, poisson.MaxPiece) * sys.team.Size()),
	}
	m.assemble = sys.byPieces(m.assemblePiece)
	m.update = sys.byPieces(func(length int, at piece) { sys.add(sys.flat(m.v, length, at), 1, at) })
	return m
}

func (m *newton) step() (progress, error) {
	m.sys.team.Run(len(m.sys.bands), m.assemble)
	found := m.sys.takeExtrema()
	done := progress{Step: Step{UpdateNorm: math.NaN(), ResidualMax: found.residual, Lambda: math.NaN()}}
	if math.IsNaN(found.residual) {
		return done, nil
	}
	if found.residual == 0 && found.low == 0 {
		done.UpdateNorm = 0 // u is a root already, where J may be singular
		return done, nil
	}
	err := m.solver.SetMatrix(m.matrix)
	if err == nil {
		done.InnerIterations, err = m.solver.Solve(m.v, m.f)
	}
	if err != nil {
		return done, err
	}
	m.sys.team.Run(len(m.sys.bands), m.update)
	done.UpdateNorm = m.sys.takeNorm()
	return done, nil
}

func (m *newton) assemblePiece(length int, at piece) {
	sys, form := m.sys, kernel.Determinant()
	if m.sqrt {
		form = kernel.SquareRoot()
	}
	f := sys.rhs(length, at)
	sys.residual(sys.flat(m.f, length, at), f, form, at)

	slopes := m.slopes[at.Thread*len(m.slopes)/sys.team.Size():]
	fx, fy := slopes[:length], slopes[length:2*length]
	if sys.followsGradient() {
		t := &sys.threads[at.Thread]
		sys.gradient.fSlopes(fx, fy, sys.f.From(at.J, at.K)[:length], t.ux[:length], t.uy[:length], spanOf(at))
	}

	var w [3][3][]float64
	for i := range 9 {
		w[i/3][i%3] = sys.flat(m.matrix.Weights[i/3][i%3], length, at)
	}
	south, centre, north := sys.around(at)
	for i := range length {
		a, b, c := sys.weights.Hessian(south, centre, north, i)
		byA, byB, byC, byF := b, a, -2*c, -1.0 // the derivatives of F
		if m.sqrt {
			byA, byB, byC, byF = sqrtDerivatives(a, b, c, f[i])
		}
		xx, yy, xy := byA*sys.weights.XX, byB*sys.weights.YY, byC*sys.weights.XY
		var x, y float64
		if byF != 0 {
			x, y = byF*fx[i]/(2*sys.hx), byF*fy[i]/(2*sys.hy)
		}
		w[2][0][i], w[2][1][i], w[2][2][i] = xy, -yy-y, -xy
		w[1][0][i], w[1][1][i], w[1][2][i] = -xx+x, 2*(xx+yy), -xx-x
		w[0][0][i], w[0][1][i], w[0][2][i] = -xy, -yy+y, xy
	}
	if at.J+length > sys.n {
		m.matrix.Trim(at.K - 1)
	}
}

// sqrtDerivatives differentiates a + b - s. Where s = 0 it has a kink, and they are those of a + b.
func sqrtDerivatives(a, b, c, f float64) (byA, byB, byC, byF float64) {
	s := math.Sqrt((a-b)*(a-b) + 4*c*c + 4*max(f, 0))
	if s == 0 {
		return 1, 1, 0, 0
	}
	if f > 0 {
		byF = -2 / s
	}
	return 1 - (a-b)/s, 1 + (a-b)/s, -4 * c / s, byF
}
