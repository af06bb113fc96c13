// Package dirichlet joins a problem's data, a mesh, a scheme and the mesh's linear solvers into an
// [equation.System] with u given on the boundary.
package dirichlet

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/equation/scheme"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

// A System is a problem on one mesh, with its current iterate.
type System struct {
	*mesh.Field
	problem  problem.Problem
	declared *Scheme
	scheme   scheme.Scheme
	solvers  *solvers

	data     problem.Sampler
	gradient problem.GradientSampler // nil unless f depends on ∇u
	share    float64                 // of the gradient, at which f is taken for now
	mended   bool                    // Guard has changed the equations
	lift     float64                 // is added to f for now
	f        grid.Grid               // at zero gradient

	fine    *System    // that this is a coarser mesh of, or itself
	coarser *grid.Grid // in the fine system of a curved domain: u on the latest mesh to be exported

	threads []threadState
	bands   []bandState

	form        kernel.Form // of the pass under way
	source      grid.Visitor
	eigenvalues team.Job
}

// threadState holds scratch rows, and the reductions whose order does not matter.
type threadState struct {
	extrema          kernel.Extrema
	gradient, slopes mesh.Rows
	work, spare      []float64
	f                []float64 // at the latest piece
	rows             []mesh.Row
	_                [64]byte // keeps threads off each other's cache lines
}

// bandState holds the reductions whose order matters.
type bandState struct {
	u, f kernel.Interval
	err  error // the band's first datum that is not finite
}

// scratchSize returns the number of values in one thread's scratch rows: work, spare and the gradient.
func scratchSize(n, dim int) int { return (2+dim)*mesh.LongestPiece(n) + grid.Gap(n) }

// newSystem samples f and the boundary values. The iterate u must be zero, and stays so inside.
func newSystem(p problem.Problem, declared *Scheme, u grid.Grid, t *team.Team, arena *grid.Arena) (*System, error) {
	m, err := newMesh(p, declared.kind, u.N, t)
	if err != nil {
		return nil, err
	}
	field := mesh.NewField(m, u, t, arena)
	s := &System{
		Field: field, problem: p, declared: declared, scheme: declared.kind.New(field), solvers: newSolvers(field),
		data: p.Bind(field.Nodes(), t.Size()), f: field.NewGrid(),
		threads: make([]threadState, t.Size()), bands: make([]bandState, field.Bands()),
	}
	s.fine, s.share = s, 1
	if p.Gradient {
		s.gradient = s.data.(problem.GradientSampler)
	}
	size, row := scratchSize(s.N, s.Dim), mesh.LongestPiece(s.N)
	scratch := arena.Floats(t.Size() * size)
	grid.Touch(t, u.Data, s.f.Data, scratch)
	for i := range s.threads {
		own, t := scratch[i*size:], &s.threads[i]
		t.work, t.spare = own[:row], own[row:2*row]
		for axis := range s.Dim {
			t.gradient[axis] = own[(2+axis)*row:][:row]
		}
	}
	s.source = func(dst []float64, at grid.Piece) { s.residual(dst, s.rhs(len(dst), at), s.form, at) }
	s.eigenvalues = s.ByPieces(func(length int, at grid.Piece) {
		f := s.rhs(length, at)
		s.bands[at.Band].f.Include(f)
		s.residual(s.threads[at.Thread].spare[:length], f, kernel.Penalised(0), at)
	})
	return s, s.eachPiece(s.sample)
}

func newMesh(p problem.Problem, kind scheme.Kind, n int, t *team.Team) (*mesh.Mesh, error) {
	m := mesh.New(p.Box, n)
	wide := len(kind.Vectors) > len(m.Vectors)
	if !wide && !p.Curved {
		return m, nil // no arm is cut
	}
	vectors := m.Vectors
	if wide {
		vectors = kind.Vectors
	}
	var inside func() mesh.PointFunc
	if p.Curved {
		inside = func() mesh.PointFunc { return p.Points(problem.Inside, m.Width()) }
	}
	return m, m.Cut(vectors, func() mesh.PointFunc { return p.Points(problem.BoundaryValue, m.Width()) }, inside, t)
}

// Coarse implements [equation.Level].
func (s *System) Coarse(u grid.Grid, arena *grid.Arena) (equation.Level, error) {
	coarse, err := newSystem(s.problem, s.declared, u, s.Team, arena)
	if err != nil {
		return nil, err
	}
	coarse.fine = s
	return coarse, nil
}

// sample sets f at a piece, and u at the boundary nodes that touch it.
func (s *System) sample(length int, at grid.Piece) {
	f := s.f.At(at, length)
	s.data.F(f, at)
	if s.gradient == nil {
		s.require("f", f, at)
	}
	s.Border(length, at, func(length int, at grid.Piece, _ float64) {
		s.data.Boundary(s.U.At(at, length), at)
		s.require("the boundary value", s.U.At(at, length), at)
	})
}

// eachPiece visits the unknowns in parallel. It returns the context's error, or else that of
// the first datum that failed require.
func (s *System) eachPiece(visit func(length int, at grid.Piece)) error {
	s.Run(s.ByPieces(visit))
	return s.err()
}

func (s *System) err() error {
	err := s.Team.Err()
	for i := 0; err == nil && i < len(s.bands); i++ {
		err = s.bands[i].err
	}
	return err
}

// require records an error if one of the values is not finite.
func (s *System) require(what string, values []float64, at grid.Piece) {
	if lo, _ := kernel.Bounds(values); kernel.Finite(lo) || s.bands[at.Band].err != nil {
		return
	}
	for i, v := range values {
		if !kernel.Finite(v) {
			s.bands[at.Band].err = s.NotFinite(what, v, s.Point(at.J+i, at.K))
			return
		}
	}
}

// rhs returns f at the iterate. If that depends on ∇u, it leaves ∇u in the thread's scratch rows.
func (s *System) rhs(length int, at grid.Piece) []float64 {
	t := &s.threads[at.Thread]
	t.f = s.f.At(at, length)
	if s.followsGradient() {
		g := t.gradient.First(length)
		s.Gradient(g, at)
		for axis := 0; axis < s.Dim && s.share != 1; axis++ {
			floats.Scale(s.share, g[axis])
		}
		s.gradient.FGradient(t.work[:length], t.f, g, at)
		t.f = t.work[:length]
	}
	if s.lift > 0 {
		for i, f := range t.f {
			t.work[i] = max(f, 0) + s.lift
		}
		t.f = t.work[:length]
	}
	return t.f
}

func (s *System) followsGradient() bool { return s.gradient != nil && s.share != 0 }

func (s *System) residual(dst, f []float64, form kernel.Form, at grid.Piece) {
	s.scheme.Residual(dst, f, form, at, &s.threads[at.Thread].extrema)
}

// Iterate implements [nonlinear.System].
func (s *System) Iterate() *mesh.Field { return s.Field }

// Solution implements [equation.System].
func (s *System) Solution() *mesh.Field { return s.Field }

// Source implements [nonlinear.System].
func (s *System) Source(form kernel.Form) grid.Visitor {
	s.form = form
	return s.source
}

// TakeExtrema implements [nonlinear.System].
func (s *System) TakeExtrema() (all kernel.Figures) {
	for i := range s.threads {
		all = all.Merge(s.threads[i].extrema.Take())
	}
	return all
}

// Eigenvalues implements [nonlinear.System].
func (s *System) Eigenvalues() (found kernel.Figures, maxF float64) {
	all := s.gather(s.eigenvalues)
	return s.TakeExtrema(), all.f.Hi
}

// gather makes a pass, and returns the intervals that it widened.
func (s *System) gather(pass team.Job) bandState {
	all := bandState{u: kernel.Empty, f: kernel.Empty}
	for i := range s.bands {
		b := &s.bands[i]
		b.u, b.f = all.u, all.f
	}
	s.Run(pass)
	for i := range s.bands {
		b := &s.bands[i]
		all.u, all.f = all.u.Union(b.u), all.f.Union(b.f)
	}
	return all
}

// Laplacian implements [nonlinear.System].
func (s *System) Laplacian(o linear.Options) linear.Solver { return s.solvers.laplacian(o) }

// Jacobian implements [nonlinear.System].
func (s *System) Jacobian(o linear.Options) linear.Solver {
	length := mesh.LongestPiece(s.N)
	for i := range s.threads {
		t := &s.threads[i]
		t.rows = make([]mesh.Row, length)
		for axis := 0; axis < s.Dim && s.gradient != nil; axis++ {
			t.slopes[axis] = make([]float64, length)
		}
	}
	return s.solvers.jacobian(o, s.declared.stencil, s.typicalCofactor, s.jacobianRows)
}

// typicalCofactor is that of a paraboloid as deep as the solution.
func (s *System) typicalCofactor() float64 {
	side := math.Pow(s.Volume(), 1/float64(s.Dim))
	curvature := 8 * s.problem.Scale().Depth / (side * side)
	return math.Pow(curvature, float64(s.Dim-1))
}

// jacobianRows must follow the source at the same piece, whose f and gradient it uses.
func (s *System) jacobianRows(length int, at grid.Piece) []mesh.Row {
	t := &s.threads[at.Thread]
	rows := t.rows[:length]
	s.scheme.Jacobian(rows, t.f, s.form, at)
	if !s.followsGradient() {
		return rows
	}
	s.gradient.FSlopes(t.slopes.First(length), s.f.At(at, length), t.gradient.First(length), at)
	for i := range rows {
		r := &rows[i]
		r.Slope = [3]float64{}
		for axis := 0; axis < s.Dim && r.ByF != 0; axis++ {
			r.Slope[axis] = s.share * r.ByF * t.slopes[axis][i] / (2 * s.H[axis])
		}
	}
	return rows
}
