// Package transport is optimal transport between two rectangles, by centred differences:
// det D²u = c·source(x)/target(∇u), where ∇u carries the boundary to the target's.
//
// Every node is an unknown, so the iterate has a ring of ghost nodes around them, which it fills
// by reflection. It is u without its linear part, as if both rectangles had their centres at 0.
package transport

import (
	"math"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/equation/scheme"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/poisson"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/mesh/resample"
	"github.com/masweep/masweep/solver/internal/team"
)

// A System is a transport problem on one mesh, with its current iterate.
type System struct {
	Nodes   *mesh.Field // the mesh itself; its U is set by Export and Finish
	field   *mesh.Field // with the ghosts: node (j, k) of the mesh is its (j+1, k+1)
	problem problem.Problem
	scheme  scheme.Scheme
	fast    linear.Solver // made on demand
	densities

	weights []float64 // of the trapezoid rule, by place in the field
	ratio   grid.Grid // f/c at the iterate; it is the source itself if the target is uniform

	// c is scaled by the masses, so that it is 1 + mass_error. slope is the derivative of the
	// square-root residual's mean by sqrt(c), as last measured.
	c, slope float64
	size     float64 // of the residual that Source last gave
	form     kernel.Form
	threads  []threadState
}

type threadState struct {
	extrema        kernel.Extrema
	gradient       mesh.Rows
	f, work, spare []float64
	_              [64]byte // keeps threads off each other's cache lines
}

// Coarse implements [equation.Level].
func (s *System) Coarse(u grid.Grid, arena *grid.Arena) (equation.Level, error) {
	return newSystem(s.problem, u, s.field.Team, arena, s)
}

func newSystem(p problem.Problem, u grid.Grid, t *team.Team, arena *grid.Arena, fine *System) (*System, error) {
	m, padded := mesh.New(p.Box, u.N), mesh.New(p.Box, u.N+2)
	padded.H = m.H
	s := &System{
		Nodes: mesh.NewField(m, u, t, arena), field: mesh.NewField(padded, arena.Grid(padded.Shape()), t, arena),
		problem: p, weights: make([]float64, padded.N+2), c: 1, threads: make([]threadState, t.Size()),
	}
	s.scheme = scheme.Centred.New(s.field)
	s.slope = -s.stretch(0) - s.stretch(1)
	for i := range padded.N {
		s.weights[i+1] = mesh.Trapezoid(m.N, i)
	}
	const rows = 5 // of a thread's scratch
	length := mesh.LongestPiece(padded.N)
	size := rows*length + grid.Gap(m.N)
	scratch := arena.Floats(t.Size() * size)
	s.source = s.field.NewGrid()
	grid.Touch(t, u.Data, s.field.U.Data, s.source.Data, scratch)
	for i := range s.threads {
		row := func(k int) []float64 { return scratch[i*size+k*length:][:length] }
		s.threads[i] = threadState{gradient: mesh.Rows{row(0), row(1)}, f: row(2), work: row(3), spare: row(4)}
	}
	return s, s.sample(fine)
}

// stretch returns the affine map's derivative along an axis.
func (s *System) stretch(axis int) float64 {
	return s.problem.Target.Side(axis) / s.problem.Box.Side(axis)
}

// affine returns, for each axis, its term of the affine map's potential at the nodes of a mesh.
// The whole potential has the linear part that the iterate leaves out.
func (s *System) affine(n int, whole bool) (terms [2][]float64) {
	for axis := range terms {
		terms[axis] = make([]float64, n+2)
		for i := range terms[axis] {
			x := s.Nodes.Side(axis) * (float64(i)/float64(n+1) - 0.5)
			terms[axis][i] = s.stretch(axis) * x * x / 2
			if whole {
				terms[axis][i] += s.targetCentre(axis) * x
			}
		}
	}
	return terms
}

func (s *System) targetCentre(axis int) float64 {
	return (s.problem.Target.Lo[axis] + s.problem.Target.Hi[axis]) / 2
}

// addTerms sets each row of dst to that of src, plus sign times a term for each axis.
func (s *System) addTerms(dst, src func(k int) []float64, sign float64, terms [2][]float64) {
	s.field.Team.Run(len(terms[1]), func(k, _ int) {
		to, from, y := dst(k), src(k), terms[1][k]
		for j, x := range terms[0] {
			to[j] = from[j] + sign*(x+y)
		}
	})
}

// row returns the iterate at the k-th row of the mesh.
func (s *System) row(k int) []float64 { return s.field.U.From(1, k+1)[:s.field.N] }

// Layout implements [equation.Level].
func (s *System) Layout() (grid.Shape, resample.Nodes) { return s.Nodes.Shape(), resample.All }

// Export implements [equation.Level]. It leaves u less the affine map's potential.
func (s *System) Export() { s.addTerms(s.Nodes.U.Row, s.row, -1, s.affine(s.Nodes.N, false)) }

// Start implements [equation.Level]. The system's own guess is the affine map.
func (s *System) Start(from *grid.Grid) error {
	switch {
	case from == nil:
		from = &s.Nodes.U
		clear(from.Data)
	case from.N != s.Nodes.N:
		resample.Blend(&s.Nodes.U, 0, from, 1, resample.All, s.field.Team, s.field.Arena)
		from = &s.Nodes.U
	}
	s.addTerms(s.row, from.Row, 1, s.affine(s.Nodes.N, false))
	return s.field.Team.Err()
}

// StartAt implements [equation.Level]. It takes a potential on any mesh.
func (s *System) StartAt(u *grid.Grid) error {
	s.addTerms(u.Row, u.Row, -1, s.affine(u.N, true))
	return s.Start(u)
}

// Iterate implements [nonlinear.System].
func (s *System) Iterate() *mesh.Field { return s.field }

// Solution implements [equation.System].
func (s *System) Solution() *mesh.Field { return s.Nodes }

// reflect sets the ghosts, so that the centred derivative across each side is the target's side.
func (s *System) reflect() {
	u, n := &s.field.U, s.field.N
	across, up := s.field.H[0]*s.problem.Target.Side(0), s.field.H[1]*s.problem.Target.Side(1)
	s.field.Run(func(band, _ int) {
		first, end := s.field.BandRows(band)
		for k := first; k < end; k++ {
			row := u.Row(k)
			row[0], row[n+1] = row[2]+across, row[n-1]+across
		}
	})
	for _, rows := range [2]struct{ ghost, mirrored int }{{0, 2}, {n + 1, n - 1}} {
		ghosts := u.Row(rows.ghost)
		for j, v := range u.Row(rows.mirrored) {
			ghosts[j] = v + up
		}
	}
}

// mean returns that of what a visitor fills in, by the trapezoid rule.
func (s *System) mean(values func(length int, at grid.Piece) []float64) float64 {
	return s.field.Sum(func(length int, at grid.Piece) float64 {
		return s.weights[at.K] * mesh.Dot(values(length, at), s.weights[at.J:])
	})
}

// mapAt leaves ∇u in the thread's scratch rows.
func (s *System) mapAt(length int, at grid.Piece) mesh.Rows {
	p := s.threads[at.Thread].gradient.First(length)
	s.field.Gradient(p, at)
	for axis, row := range p[:2] {
		centre := s.targetCentre(axis)
		for i := range row {
			row[i] += centre
		}
	}
	return p
}

// residual fills dst, and leaves f in the thread's scratch row.
func (s *System) residual(dst []float64, c float64, form kernel.Form, at grid.Piece) {
	t, ratio := &s.threads[at.Thread], s.ratio.At(at, len(dst))
	kernel.Combine(t.f[:len(dst)], c, ratio, 0, ratio)
	s.scheme.Residual(dst, t.f[:len(dst)], form, at, &t.extrema)
}

// moments returns the mean and the root mean square of the residual.
func (s *System) moments(c float64, form kernel.Form) (mean, size float64) {
	mean = s.mean(func(length int, at grid.Piece) []float64 {
		dst := s.threads[at.Thread].work[:length]
		s.residual(dst, c, form, at)
		kernel.Dot(dst, dst, s.field.Squares(at))
		return dst
	})
	return mean, s.field.TakeNorm() / math.Sqrt(s.field.Volume())
}

// Balance implements [nonlinear.Damped]. It brings the ghosts and the ratio up to date, and
// sets c to give the residual mean zero.
func (s *System) Balance(form kernel.Form) float64 {
	defer s.TakeExtrema()
	s.reflect()
	s.updateRatio()
	mean, size := s.moments(s.c, form)
	if form == kernel.Determinant() {
		s.c += mean / s.mean(func(length int, at grid.Piece) []float64 { return s.ratio.At(at, length) })
		return size
	}
	// The mean is concave and nearly linear in sqrt(c), so the secant method needs a pass or two.
	// What it leaves is far below the rest of the residual, and the Poisson solver drops it.
	const (
		maxPasses = 20
		share     = 1e-2 // of the residual's size, which its mean may keep
		leastRoot = 1e-2
		roundings = 16  // of the trace, for each node along a side: the floor of the mean
		reliable  = 100 // times that floor: a mean from which a slope can be measured
	)
	root := math.Sqrt(s.c)
	floor := roundings * kernel.Epsilon * (s.stretch(0) + s.stretch(1)) * float64(s.field.N)
	for pass := 0; pass < maxPasses && kernel.Finite(mean); pass++ {
		next := max(root-mean/s.slope, root/2, leastRoot)
		s.c = next * next
		if math.Abs(mean) <= max(share*size, floor) || next == root {
			break
		}
		before := mean
		mean, size = s.moments(s.c, form)
		if slope := (mean - before) / (next - root); slope < 0 && math.Abs(before) > reliable*floor {
			s.slope = slope
		}
		root = next
	}
	return size
}

// Source implements [nonlinear.System].
func (s *System) Source(form kernel.Form) grid.Visitor {
	s.size, s.form = s.Balance(form), form
	return func(dst []float64, at grid.Piece) { s.residual(dst, s.c, form, at) }
}

// TakeExtrema implements [nonlinear.System].
func (s *System) TakeExtrema() (all kernel.Figures) {
	for i := range s.threads {
		all = all.Merge(s.threads[i].extrema.Take())
	}
	return all
}

// Eigenvalues implements [nonlinear.System]. No method of this scheme asks for max f.
func (s *System) Eigenvalues() (found kernel.Figures, maxF float64) {
	s.reflect()
	s.moments(s.c, kernel.Penalised(0))
	return s.TakeExtrema(), math.NaN()
}

// Laplacian implements [nonlinear.System].
func (s *System) Laplacian(linear.Options) linear.Solver {
	if f := s.field; s.fast == nil {
		s.fast = linear.Exact(poisson.NewNeumann(f.N, f.H[0], f.H[1], f.Team, f.Arena))
	}
	return s.fast
}
