package solver

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/poisson"
	"github.com/masweep/masweep/solver/internal/team"
)

// A system is a problem on one mesh, with its current iterate. Work on it is shared out by
// bands of rows and done in pieces of rows, as in package poisson.
type system struct {
	mesh
	data     sampler
	gradient gradientSampler // nil unless f depends on ∇u
	held     bool            // f is taken at zero gradient for now
	hasExact bool
	weights  kernel.Weights

	u grid.Grid
	f grid.Grid // at zero gradient

	team    *team.Team
	arena   *grid.Arena
	threads []threadState
	bands   []bandState
	exactly *poisson.Solver // made on demand by the method poisson
	measure team.Job        // the pass of size
}

type piece = poisson.Piece

func spanOf(at piece) span { return span{at.J, at.K, at.Thread} }

// threadState holds scratch rows, and the reductions whose order does not matter.
type threadState struct {
	extrema      kernel.Extrema
	ux, uy, work []float64
	_            [56]byte // keeps threads off each other's cache lines
}

// bandState holds the reductions whose order matters.
type bandState struct {
	squares kernel.Squares
	intervals
	err error // the band's first datum that is not finite
}

// scratchSize returns the number of values in one thread's scratch rows.
func scratchSize(n int) int { return 3*scratchRow(n) + grid.Gap(n) }

func scratchRow(n int) int { return grid.RoundUp(min(n, poisson.MaxPiece), 8) }

// newSystem samples f and the boundary values. The iterate u must be zero, and stays so inside.
func newSystem(p Problem, u grid.Grid, crew *team.Team, arena *grid.Arena) (*system, error) {
	n, traits := u.N, p.traits()
	m := newMesh(traits.domain, n)
	s := &system{
		mesh: m, data: p.bind(m.nodes(), crew.Size()), hasExact: traits.exact,
		weights: kernel.Weights{XX: 1 / (m.hx * m.hx), YY: 1 / (m.hy * m.hy), XY: 1 / (4 * m.hx * m.hy)},
		team:    crew, arena: arena,
		threads: make([]threadState, crew.Size()),
		bands:   make([]bandState, poisson.Bands(n)),
	}
	if !positive(s.weights.XX) || !positive(s.weights.YY) {
		return nil, errorf(ReasonInvalid, "the grid spacings %g and %g are out of range: rescale the domain", m.hx, m.hy)
	}
	if traits.gradient {
		s.gradient = s.data.(gradientSampler)
	}
	s.u, s.f = u, arena.Grid(n)
	scratch, size := arena.Floats(crew.Size()*scratchSize(n)), scratchRow(n)
	for i := range s.threads {
		t := &s.threads[i]
		t.ux, t.uy, t.work, scratch = scratch[:size], scratch[size:2*size], scratch[2*size:3*size], scratch[scratchSize(n):]
	}
	s.measure = s.byPieces(s.includeU)
	return s, s.eachPiece(s.sample)
}

// sample sets f at a piece, and u at the boundary nodes that touch it.
func (s *system) sample(length int, at piece) {
	f := s.f.From(at.J, at.K)[:length]
	s.data.f(f, spanOf(at))
	if s.gradient == nil {
		s.require("f", f, spanOf(at), at.Band)
	}

	boundary := func(j, k, length int) {
		values, from := s.u.From(j, k)[:length], span{j, k, at.Thread}
		s.data.boundary(values, from)
		s.require("the boundary value", values, from, at.Band)
	}
	ends := func(k int) {
		if at.J == 1 {
			boundary(0, k, 1)
		}
		if at.J+length == s.n+1 {
			boundary(s.n+1, k, 1)
		}
	}
	if at.K == 1 {
		ends(0)
		boundary(at.J, 0, length)
	}
	ends(at.K)
	if at.K == s.n {
		ends(s.n + 1)
		boundary(at.J, s.n+1, length)
	}
}

// eachPiece visits the interior in parallel. It returns the context's error, or else that of
// the first datum that failed require.
func (s *system) eachPiece(visit func(length int, at piece)) error {
	s.team.Run(len(s.bands), s.byPieces(visit))
	return s.err()
}

// byPieces returns a job whose tasks are the bands. Keep it to repeat a pass without allocating.
func (s *system) byPieces(visit func(length int, at piece)) team.Job {
	return func(band, thread int) {
		first, end := poisson.BandRows(s.n, band)
		for k := first; k < end && s.team.Err() == nil; k++ {
			for j := 1; j <= s.n; j += poisson.MaxPiece {
				visit(min(poisson.MaxPiece, s.n+1-j), piece{J: j, K: k, Band: band, Thread: thread})
			}
		}
	}
}

func (s *system) err() error {
	err := s.team.Err()
	for i := 0; err == nil && i < len(s.bands); i++ {
		err = s.bands[i].err
	}
	return err
}

// require records an error if one of the values is not finite.
func (s *system) require(what string, values []float64, from span, band int) {
	if lo, _ := kernel.Bounds(values); finite(lo) || s.bands[band].err != nil {
		return
	}
	for i, v := range values {
		if !finite(v) {
			s.bands[band].err = errorf(ReasonBadData, "%s is %g at (x, y) = (%.7g, %.7g)", what, v, s.x(from.j+i), s.y(from.k))
			return
		}
	}
}

// flat returns a piece of a vector that holds the interior nodes alone, row after row.
func (s *system) flat(vector []float64, length int, at piece) []float64 {
	return vector[(at.K-1)*s.n+at.J-1:][:length]
}

// poisson returns the mesh's exact Poisson solver, which the guess and the method share.
func (s *system) poisson() *poisson.Solver {
	if s.exactly == nil {
		s.exactly = poisson.New(s.n, s.hx, s.hy, s.team, s.arena)
	}
	return s.exactly
}

// rhs returns f at the iterate. If that depends on ∇u, it leaves ∇u in the thread's scratch rows.
func (s *system) rhs(length int, at piece) []float64 {
	f := s.f.From(at.J, at.K)[:length]
	if !s.followsGradient() {
		return f
	}
	t := &s.threads[at.Thread]
	ux, uy, dst := t.ux[:length], t.uy[:length], t.work[:length]
	kernel.Difference(ux, s.u.From(at.J+1, at.K), s.u.From(at.J-1, at.K), 1/(2*s.hx))
	kernel.Difference(uy, s.u.From(at.J, at.K+1), s.u.From(at.J, at.K-1), 1/(2*s.hy))
	s.gradient.fGradient(dst, f, ux, uy, spanOf(at))
	return dst
}

func (s *system) followsGradient() bool { return s.gradient != nil && !s.held }

// around returns the iterate's three rows at a piece, from the node before it.
func (s *system) around(at piece) (south, centre, north []float64) {
	return s.u.From(at.J-1, at.K-1), s.u.From(at.J-1, at.K), s.u.From(at.J-1, at.K+1)
}

// residual sets dst to the iterate's residual for the given f, and gathers the figures for takeExtrema.
func (s *system) residual(dst, f []float64, form kernel.Form, at piece) {
	south, centre, north := s.around(at)
	kernel.Residual(dst, south, centre, north, f, form, s.weights, &s.threads[at.Thread].extrema)
}

// source returns a visitor that fills in the iterate's residual.
func (s *system) source(form kernel.Form) poisson.Visitor {
	return func(dst []float64, at piece) { s.residual(dst, s.rhs(len(dst), at), form, at) }
}

// extrema are max |ρ| and the bounds of a [kernel.Form]'s figures. All are NaN if ρ is not finite.
type extrema struct{ residual, high, low float64 }

// takeExtrema returns what was gathered since it was last called.
func (s *system) takeExtrema() (all extrema) {
	for i := range s.threads {
		residual, high, low := s.threads[i].extrema.Reduce()
		all = extrema{max(all.residual, residual), max(all.high, high), min(all.low, low)}
		s.threads[i].extrema = kernel.Extrema{}
	}
	return all
}

// add adds scale·v to the iterate, and gathers the increments for takeNorm.
func (s *system) add(v []float64, scale float64, at piece) {
	kernel.AddScaled(s.u.From(at.J, at.K)[:len(v)], v, scale, &s.bands[at.Band].squares)
}

// takeNorm returns sqrt(hx·hy·Σv²) over what was gathered since it was last called.
func (s *system) takeNorm() float64 {
	sum := 0.0
	for i := range s.bands {
		sum += s.bands[i].squares.Sum()
		s.bands[i].squares = kernel.Squares{}
	}
	return math.Sqrt(s.hx * s.hy * sum)
}
