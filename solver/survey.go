package solver

import (
	"math"

	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

// An interval holds some values. Both ends are NaN if a value is not finite.
type interval struct{ lo, hi float64 }

var emptyInterval = interval{math.Inf(1), math.Inf(-1)}

func (v interval) magnitude() float64 { return max(-v.lo, v.hi) }

func (v interval) union(w interval) interval { return interval{min(v.lo, w.lo), max(v.hi, w.hi)} }

func (v *interval) include(values []float64) {
	lo, hi := kernel.Bounds(values)
	*v = v.union(interval{lo, hi})
}

// figures describe an iterate.
type figures struct {
	extrema           // of the determinant
	errorMax, errorL2 float64
	u                 interval // over all nodes
	f                 interval // over the interior
}

// negativeF reports whether f falls below zero by more than the rounding of a determinant.
func (fig figures) negativeF() bool {
	size := fig.f.hi
	if fig.residual <= fig.high*fig.high/1e4 { // near a root, the Hessian shows the size of f's terms
		size = max(size, fig.high*fig.high)
	}
	return fig.f.lo < -64*epsilon*size
}

// survey measures the iterate in one pass.
func (s *system) survey() (figures, error) {
	s.resetIntervals()
	err := s.eachPiece(func(length int, at piece) {
		band, scratch := &s.bands[at.Band], s.threads[at.Thread].ux[:length]
		s.includeU(length, at)
		f := s.rhs(length, at)
		band.f.include(f)
		s.residual(scratch, f, kernel.Determinant(), at)
		if s.hasExact {
			s.exact(scratch, at)
			kernel.Difference(scratch, scratch, s.u.From(at.J, at.K), 1)
			band.misfit.include(scratch)
			kernel.AddScaled(scratch, scratch, 1, &band.squares)
		}
	})
	fig := figures{extrema: s.takeExtrema(), errorL2: s.takeNorm()}
	all := s.takeIntervals()
	fig.u, fig.f, fig.errorMax = all.u, all.f, all.misfit.magnitude()
	if !s.hasExact {
		fig.errorMax, fig.errorL2 = math.NaN(), math.NaN()
	}
	return fig, err
}

// eigenvalues returns a pass that gathers max λ₊ and min λ₋ for takeExtrema, and f for takeIntervals.
func (s *system) eigenvalues() team.Job {
	return s.byPieces(func(length int, at piece) {
		f := s.rhs(length, at)
		s.bands[at.Band].f.include(f)
		s.residual(s.threads[at.Thread].ux[:length], f, kernel.Penalised(0), at)
	})
}

// size returns the norm that the iterate would have if it were max |u| everywhere. It
// allocates nothing, so it may be used while iterating.
func (s *system) size() float64 {
	s.resetIntervals()
	s.team.Run(len(s.bands), s.measure)
	return s.takeIntervals().u.magnitude() * math.Sqrt(s.area())
}

// includeU adds a piece of the iterate, and the boundary nodes that touch it, to its band.
func (s *system) includeU(length int, at piece) {
	first, last := at.K, at.K
	if first == 1 {
		first--
	}
	if last == s.n {
		last++
	}
	for k := first; k <= last; k++ {
		s.bands[at.Band].u.include(s.u.From(at.J-1, k)[:length+2])
	}
}

// intervals hold the iterate, f, and the exact solution less the iterate.
type intervals struct{ u, f, misfit interval }

var noIntervals = intervals{emptyInterval, emptyInterval, emptyInterval}

func (s *system) resetIntervals() {
	for i := range s.bands {
		s.bands[i].intervals = noIntervals
	}
}

func (s *system) takeIntervals() intervals {
	all := noIntervals
	for i := range s.bands {
		b := &s.bands[i]
		all = intervals{all.u.union(b.u), all.f.union(b.f), all.misfit.union(b.misfit)}
	}
	return all
}
