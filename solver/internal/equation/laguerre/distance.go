package laguerre

import (
	"math"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
)

const (
	emptyCell = 1e-14 // a cell with less mass has no centroid that rounding leaves

	// boundRoundings of the gain are added to each bound, so that rounding cannot break the bracket.
	boundRoundings = 256
)

// Between unit squares, the squared distance falls as the gain rises: the mean of w₁·x₁·y₁ + w₂·x₂·y₂
// over the pairs (x, y) of a plan. Any plan bounds the best gain from below, and any convex potential from above.

// planSums are taken over the cells.
type planSums struct {
	gain      float64 // of carrying each cell to its site
	potential float64 // the sum of each site's potential times its cell's mass
	surplus   float64 // the mass that the cells hold beyond the density's own at their sites
	moved     float64 // the mean squared distance from a site to its cell's centroid
}

// figures returns the distance and its bounds, which hold at any heights.
func (s *System) figures() equation.TransportFigures {
	plan := s.sumPlan()
	span := s.w[0] + s.w[1] // the most that moving a unit of mass can change the gain
	rounding := boundRoundings * kernel.Epsilon * span
	low := s.distance(plan.gain - plan.potential + s.meanPotential() + rounding)
	high := s.distance(plan.gain - span*plan.surplus - rounding)
	return equation.TransportFigures{
		Wasserstein: min(max(math.Sqrt(plan.moved), low), high), Low: low, High: high, MassError: s.newton.misplaced,
	}
}

func (s *System) sumPlan() (all planSums) {
	h, n := s.newton.hull, s.sites.cells
	blocks := make([]planSums, sparse.Blocks(len(h.incident)))
	h.byBlocks(func(block, from, to int) {
		var sums planSums
		for i := from; i < to; i++ {
			cell, at := s.newton.cell(i), h.sites.places[i]
			sums.potential += (h.vertices[i].height - h.vertices[0].height) / float64(n) * cell.mass
			sums.surplus += max(cell.mass-s.sites.row(int(at.k))[at.j], 0)
			moments := [2]float64{cell.moments.x, cell.moments.y}
			for axis, site := range [2]float64{centre(int(at.j), n), centre(int(at.k), n)} {
				sums.gain += s.w[axis] * site * moments[axis]
				if cell.mass > emptyCell {
					way := s.way(axis, site, moments[axis]/cell.mass)
					sums.moved += cell.mass * way * way
				}
			}
		}
		blocks[block] = sums
	})
	for _, sums := range blocks {
		all.gain += sums.gain
		all.potential += sums.potential
		all.surplus += sums.surplus
		all.moved += sums.moved
	}
	return all
}

// way returns the distance along an axis from a point of the sites' rectangle to one of the picture's.
// Each is given as a share of its side.
func (s *System) way(axis int, from, to float64) float64 {
	a, b := s.sites.box, s.other.box
	return (b.Lo[axis] - a.Lo[axis]) + (b.Side(axis)*to - a.Side(axis)*from)
}

// meanPotential bounds the hull's mean over the sites' density from above, by its values at the cells' corners.
func (s *System) meanPotential() (mean float64) {
	h, n := s.newton.hull, s.sites.cells
	corners := h.sample(n+1, -0.5, 1)
	rows := make([]float64, n)
	h.team.Run(n, func(k, _ int) {
		below, above := corners[k*(n+1):], corners[(k+1)*(n+1):]
		sum := 0.0
		for j, mass := range s.sites.row(k) {
			sum += mass * ((below[j]+below[j+1]+above[j]+above[j+1])/4 - h.vertices[0].height)
		}
		rows[k] = sum
	})
	for _, sum := range rows {
		mean += sum / float64(n)
	}
	return mean
}

// distance returns that of a plan with the given gain.
func (s *System) distance(gain float64) float64 {
	meanA, varianceA := s.sites.moments()
	meanB, varianceB := s.other.moments()
	squared, covariance := 0.0, gain
	for axis := range 2 {
		shift := s.way(axis, meanA[axis], meanB[axis])
		sideA, sideB := s.sites.box.Side(axis), s.other.box.Side(axis)
		squared += shift*shift + sideA*sideA*varianceA[axis] + sideB*sideB*varianceB[axis]
		covariance -= s.w[axis] * meanA[axis] * meanB[axis]
	}
	return math.Sqrt(max(squared-2*s.scale*covariance, 0))
}
