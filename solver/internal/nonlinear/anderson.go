package nonlinear

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	ridge       = 1e-10 // relative, on the diagonal of the normal equations
	setback     = 2     // a mixed step may raise ‖Λv‖ by this factor
	convexSlack = 1e-9  // how far λ₋ may lie below zero, relative to max λ₊
)

// anderson accelerates the iteration u ← G(u) = u + v. With the last few differences ΔV of v and
// ΔG of G, it finds the γ that minimises ‖v - ΔV·γ‖, and takes u ← G(u) - ΔG·γ.
//
// As a safeguard, a correction -ΔG·γ that made matters worse is taken out again, and plain steps
// follow: one more after each such setback. The L-schemes contract only near convex iterates, so
// they mix only at those, and a correction must keep the iterate convex.
type anderson struct {
	sys   System
	field *mesh.Field
	depth int
	tol   float64

	v        grid.Grid
	dv, dg   []grid.Grid // the newest of dg holds the last correction -ΔG·γ until v is added to it
	newest   int         // of the columns, which fill from 0 and are then overwritten in turn
	columns  int         // in use; -1 before there is a v
	mixed    bool        // the iterate has a correction in it
	stale    bool        // the columns belong to another equation
	lastNorm float64     // ‖Λv‖
	wait     int         // plain steps still to take
	setbacks int

	sums                []kernel.Squares // by band: ΔV·v, then ΔV·(newest of ΔV)
	gram, factor, gamma []float64

	scale          float64
	record         grid.Visitor
	mix, undo      team.Job
	needsConvexity bool
}

// AndersonMemory returns the bytes that mixing of a depth takes.
func AndersonMemory(shape grid.Shape, depth int) int64 {
	if depth <= 0 {
		return 0
	}
	grids := int64(2*depth+1) * int64(shape.Size())
	sums := 2 * depth * mesh.Bands(shape) * len(kernel.Squares{})
	return 8 * (grids + int64(sums+2*depth*depth))
}

func newAnderson(sys System, o Options, needsConvexity bool) *anderson {
	depth, f := o.Anderson, sys.Iterate()
	a := &anderson{
		sys: sys, field: f, depth: depth, tol: o.Tol, needsConvexity: needsConvexity, columns: -1, v: f.NewGrid(),
		sums: make([]kernel.Squares, 2*depth*f.Bands()),
		gram: make([]float64, depth*depth), factor: make([]float64, depth*depth), gamma: make([]float64, depth),
	}
	arrays := [][]float64{a.v.Data}
	for i := range depth {
		a.dv = append(a.dv, f.NewGrid())
		a.dg = append(a.dg, f.NewGrid())
		arrays = append(arrays, a.dv[i].Data, a.dg[i].Data)
	}
	grid.Touch(f.Team, arrays...)
	a.record, a.mix = a.recordPiece, f.ByPieces(a.mixPiece)
	a.undo = f.ByPieces(func(length int, at grid.Piece) { f.Add(a.dg[a.newest].At(at, length), -1, at) })
	return a
}

// advance takes v, times scale, from the linear solver and updates the iterate. It returns ‖v‖,
// unless it rejects the last step.
func (a *anderson) advance(solver linear.Solver, scale float64) (norm float64, rejected bool) {
	if a.stale {
		a.stale, a.columns, a.mixed = false, -1, false
	}
	if a.columns < 0 {
		a.newest = 0
	}
	a.columns = min(a.columns+1, a.depth)
	a.scale = scale
	clear(a.sums)
	solver.Store(a.record)
	norm = a.field.TakeNorm()
	convex := a.convex()
	if a.mixed && !(convex && norm/scale <= setback*a.lastNorm) {
		return a.retract(), true
	}
	a.lastNorm = norm / scale
	a.wait--
	a.mixed = a.columns > 0 && a.fit() && convex && a.wait < 0 && norm > a.tol
	a.field.Run(a.mix)
	a.newest = a.next()
	return norm, false
}

func (a *anderson) convex() bool {
	if !a.needsConvexity {
		return true
	}
	found, _ := a.sys.Eigenvalues()
	return found.Low >= -convexSlack*found.High
}

// next returns the column that the coming step fills.
func (a *anderson) next() int {
	if a.columns == 0 {
		return 0
	}
	return (a.newest + 1) % a.depth
}

// retract takes the last correction out of the iterate, forgets the past and returns the correction's norm.
func (a *anderson) retract() float64 {
	a.field.Run(a.undo)
	a.setbacks++
	a.columns, a.mixed, a.wait = -1, false, a.setbacks
	return a.field.TakeNorm()
}

func (a *anderson) recordPiece(solution []float64, at grid.Piece) {
	v := a.v.At(at, len(solution))
	latest := a.dv[a.newest].At(at, len(v))
	if a.columns > 0 {
		kernel.Combine(latest, a.scale, solution, -1, v)
	}
	kernel.Combine(v, a.scale, solution, 0, solution)
	kernel.Dot(v, v, a.field.Squares(at))
	sums := a.sums[2*a.depth*at.Band:]
	for i := range a.columns {
		column := a.dv[i].From(at.J, at.K)
		kernel.Dot(v, column, &sums[i])
		kernel.Dot(latest, column, &sums[a.depth+i])
	}
}

// fit adds the newest column to the normal equations and solves them for γ, and reports whether it could.
func (a *anderson) fit() bool {
	total := func(i int) (sum float64) {
		for ; i < len(a.sums); i += 2 * a.depth {
			sum += a.sums[i].Sum()
		}
		return sum
	}
	for i := range a.columns {
		product := total(a.depth + i)
		a.gram[i*a.depth+a.newest] = product
		a.gram[a.newest*a.depth+i] = product
		a.gamma[i] = total(i)
	}
	copy(a.factor, a.gram)
	for i := range a.columns {
		a.factor[i*a.depth+i] *= 1 + ridge
	}
	var lapack gonum.Implementation
	if !lapack.Dpotf2(blas.Lower, a.columns, a.factor, a.depth) {
		return false
	}
	lapack.Dpotrs(blas.Lower, a.columns, 1, a.factor, a.depth, a.gamma, 1)
	return kernel.Finite(a.gamma[0])
}

func (a *anderson) mixPiece(length int, at grid.Piece) {
	u, v := a.field.U.At(at, length), a.v.From(at.J, at.K)
	if a.columns > 0 {
		latest := a.dg[a.newest].At(at, length)
		kernel.Combine(latest, 1, latest, 1, v)
	}
	kernel.Combine(u, 1, u, 1, v)
	next := a.next()
	correction := a.dg[next].At(at, length)
	if !a.mixed {
		clear(correction)
		return
	}
	// The correction overwrites the oldest column, so that one goes first.
	first := next % a.columns
	oldest := a.dg[first].From(at.J, at.K)
	kernel.Combine(correction, -a.gamma[first], oldest, 0, v)
	for i := range a.columns {
		if i != first {
			kernel.Combine(correction, 1, correction, -a.gamma[i], a.dg[i].From(at.J, at.K))
		}
	}
	kernel.Combine(u, 1, u, 1, correction)
}
