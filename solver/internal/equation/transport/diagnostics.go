package transport

import (
	"math"
	"slices"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// diagnostics describe an iterate.
type diagnostics struct {
	kernel.Figures // the determinant's residual, and the bounds of the eigenvalues

	errors     mesh.Norms // NaN without an exact solution
	uMin, fMin float64
	figures    equation.TransportFigures
	folded     float64 // the area of the cells with mass that the map turns over, as a share of the target's
}

// diagnose measures the iterate, with c balanced for the given form, and sets Nodes.U to u. No step may follow.
func (s *System) diagnose(form kernel.Form) (diagnostics, error) {
	s.Balance(form)
	s.moments(s.c, kernel.Penalised(0))
	d := diagnostics{Figures: s.TakeExtrema(), errors: mesh.UnknownNorms, fMin: s.c * s.leastRatio(), folded: s.folded()}
	d.figures = equation.TransportFigures{Wasserstein: s.distance(), MassError: s.c - 1, Low: math.NaN(), High: math.NaN()}
	s.storeSolution()
	d.uMin = s.Nodes.Range().Lo
	if s.problem.Exact {
		d.errors = s.errors()
	}
	if s.vanished.Load() {
		return d, vanishes("between the nodes")
	}
	return d, s.field.Team.Err()
}

func (s *System) leastRatio() float64 {
	bands := s.emptyBands()
	s.field.Run(s.field.ByPieces(func(length int, at grid.Piece) { bands[at.Band].Include(s.ratio.At(at, length)) }))
	return union(bands).Lo
}

// distance returns the root mean square distance that the mass moves.
func (s *System) distance() float64 {
	nodes := s.Nodes.Nodes().Axes
	mass := s.mean(func(length int, at grid.Piece) []float64 { return s.source.At(at, length) })
	cost := s.mean(func(length int, at grid.Piece) []float64 {
		p, y := s.mapAt(length, at), nodes[1][at.K-1]
		for i, source := range s.source.At(at, length) {
			dx, dy := p[0][i]-nodes[0][at.J-1+i], p[1][i]-y
			p[0][i] = source * (dx*dx + dy*dy)
		}
		return p[0]
	})
	return math.Sqrt(cost / mass)
}

// storeSolution sets Nodes.U to the iterate with its linear part, and with mean zero.
func (s *System) storeSolution() {
	mean := s.mean(func(length int, at grid.Piece) []float64 { return s.field.U.At(at, length) })
	terms := s.affine(s.Nodes.N, true)
	for axis, quadratic := range s.affine(s.Nodes.N, false) {
		for i, v := range quadratic {
			terms[axis][i] -= v + mean/2 // the linear part has mean zero, and each axis takes half the rest
		}
	}
	s.addTerms(s.Nodes.U.Row, s.row, 1, terms)
}

// folded adds up the negative areas among the images of the cells. It leaves out those where the source
// vanishes: their true images have no area, so the differences give them either sign.
func (s *System) folded() float64 {
	u, n := &s.field.U, s.field.N
	total := s.field.Sum(func(length int, at grid.Piece) (sum float64) {
		if at.K == n {
			return 0
		}
		a, b, c, d := u.Row(at.K-1), u.Row(at.K), u.Row(at.K+1), u.Row(at.K+2)
		for j := at.J; j < min(at.J+length, n); j++ {
			// The cross product of the two diagonals, in first differences of u.
			risingX, risingY := (c[j+2]-c[j])-(b[j+1]-b[j-1]), (d[j+1]-b[j+1])-(c[j]-a[j])
			fallingX, fallingY := (c[j+1]-c[j-1])-(b[j+2]-b[j]), (d[j]-b[j])-(c[j+1]-a[j+1])
			if area := risingX*fallingY - risingY*fallingX; area < 0 && s.hasMass(j, at.K) {
				sum -= area
			}
		}
		return sum
	})
	return total / (8 * s.field.Cell() * s.problem.Target.Volume())
}

// hasMass reports whether the source is positive at all corners of a cell.
func (s *System) hasMass(j, k int) bool {
	below, above := s.source.From(j, k), s.source.From(j, k+1)
	return min(below[0], below[1], above[0], above[1]) > 0
}

// errors compares u with the exact solution, less its mean. It overwrites the iterate.
func (s *System) errors() mesh.Norms {
	e := s.field.U
	e.N = s.Nodes.N // the rows are longer than they need to be
	each := func(visit func(row []float64, at grid.Piece)) float64 {
		return s.mean(func(length int, at grid.Piece) []float64 {
			at.J, at.K = at.J-1, at.K-1
			visit(e.At(at, length), at)
			return e.At(at, length)
		})
	}
	mean := each(func(row []float64, at grid.Piece) {
		s.data.Exact(row, at)
		kernel.Difference(row, row, s.Nodes.U.At(at, len(row)), 1)
	})
	norms := s.Nodes.With(e).Norms()
	largest := s.emptyBands()
	norms.L2 = math.Sqrt(s.Nodes.Volume() * each(func(row []float64, at grid.Piece) {
		for i, v := range row {
			row[i] = (v - mean) * (v - mean)
		}
		largest[at.Band].Include(row)
	}))
	norms.Max = math.Sqrt(union(largest).Hi)
	return norms
}

func (s *System) emptyBands() []kernel.Interval {
	return slices.Repeat([]kernel.Interval{kernel.Empty}, s.field.Bands())
}

func union(bands []kernel.Interval) kernel.Interval {
	all := kernel.Empty
	for _, b := range bands {
		all = all.Union(b)
	}
	return all
}
