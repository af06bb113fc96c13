package laguerre

import (
	"math"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// slopesPerPixel is the fineness, along each axis, of the slopes that u may take where the sites are in the source.
const slopesPerPixel = 2

// Finish implements [equation.System].
func (s *System) Finish(equation.Ending) (equation.Findings, error) {
	found := equation.Findings{Residual: s.newton.worst, FMin: math.NaN(), Errors: mesh.UnknownNorms, Transport: s.figures()}
	found.FRoughness = max(s.sites.roughness(), s.other.roughness())
	s.storeSolution(s.sourcePotential())
	found.UMin = s.nodes.Range().Lo
	if s.problem.Exact {
		found.Errors = s.errors()
	}
	return found, s.Err()
}

// sourcePotential returns the potential at the nodes. Its slopes stay in the convex hull of the
// target's support, also beyond the source's: the bare hull would send light onto black there.
func (s *System) sourcePotential() potential {
	h, n, t := s.newton.hull, s.sites.cells, s.nodes.Team
	onTarget := potential{centres(n), make([]float64, n*n)}
	for cell, site := range h.sites.at {
		onTarget.values[cell] = math.Inf(1)
		if site != none {
			onTarget.values[cell] = h.vertices[site].height / float64(n)
		}
	}
	if !s.sitesInTarget {
		onTarget = onTarget.conjugate(corners(slopesPerPixel*n), s.w, t)
		s.keepToSupport(onTarget)
	}
	return onTarget.conjugate(corners(n), s.w, t)
}

// keepToSupport leaves a potential on the target defined only in and on the pixels that have mass.
func (s *System) keepToSupport(p potential) {
	target := s.other
	touched := func(point int) (first, last int) {
		return max(point-1, 0) / slopesPerPixel, min(point/slopesPerPixel, target.cells-1)
	}
	s.nodes.Team.Run(len(p.points), func(k, _ int) {
		lower, upper := touched(k)
		below, above := target.row(lower), target.row(upper)
		for j := range p.points {
			left, right := touched(j)
			if !target.counts(max(below[left], below[right], above[left], above[right])) {
				p.values[k*len(p.points)+j] = math.Inf(1)
			}
		}
	})
}

// linearPart returns what u has beyond the scaled potential, at a point of the unit square.
func (s *System) linearPart(x, y float64) float64 {
	from, to := s.problem.Box, s.problem.Target
	return to.Lo[0]*from.Side(0)*(x-0.5) + to.Lo[1]*from.Side(1)*(y-0.5)
}

// storeSolution sets u, with mean zero.
func (s *System) storeSolution(p potential) {
	u := &s.nodes.U
	s.nodes.Team.Run(u.Rows(), func(k, _ int) {
		for j, x := range p.points {
			u.Row(k)[j] = s.scale*p.values[k*len(p.points)+j] + s.linearPart(x, p.points[k])
		}
	})
	s.subtractMean(u)
}

func (s *System) subtractMean(g *grid.Grid) {
	mean := s.nodes.With(*g).Mean()
	s.nodes.Team.Run(g.Rows(), func(k, _ int) {
		for j := range g.Row(k) {
			g.Row(k)[j] -= mean
		}
	})
}

// errors compares u with the exact solution, less its mean, at all nodes.
func (s *System) errors() mesh.Norms {
	e, t := s.nodes.NewGrid(), s.nodes.Team
	data := s.problem.Bind(s.nodes.Nodes(), t.Size())
	t.Run(e.Rows(), func(k, thread int) {
		data.Exact(e.Row(k), grid.Piece{K: k, Thread: thread})
		kernel.Difference(e.Row(k), e.Row(k), s.nodes.U.Row(k), 1)
	})
	s.subtractMean(&e)
	field := s.nodes.With(e)
	norms := field.Norms()
	least, most := kernel.Bounds(e.Data)
	norms.Max = max(-least, most)
	t.Run(e.Rows(), func(k, _ int) {
		for j, v := range e.Row(k) {
			e.Row(k)[j] = v * v
		}
	})
	norms.L2 = math.Sqrt(field.Volume() * field.Mean())
	return norms
}

// heightsFrom returns heights at all the cells, from a u on any mesh.
func (s *System) heightsFrom(u *grid.Grid) []float64 {
	n, t := s.sites.cells, s.nodes.Team
	p := potential{points: corners(u.N + 1)}
	for k, y := range p.points {
		for j, x := range p.points {
			p.values = append(p.values, (u.Row(k)[j]-s.linearPart(x, y))/s.scale)
		}
	}
	if !s.sitesInTarget {
		p = p.conjugate(corners(slopesPerPixel*n), s.w, t)
	}
	heights := p.conjugate(centres(n), s.w, t).values
	for i := range heights {
		heights[i] *= float64(n)
	}
	return heights
}
