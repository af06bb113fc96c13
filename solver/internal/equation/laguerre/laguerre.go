// Package laguerre is optimal transport between any two densities on rectangles, by Laguerre cells
// (Kitagawa, Mérigot and Thibert, J. Eur. Math. Soc. 21 (2019); Mérigot, Comput. Graph. Forum 30 (2011)).
//
// Both densities are averaged over the cells of the mesh. The more concentrated one becomes point
// masses at its cells' centres, the sites, and the other stays a picture. Heights at the sites have a
// lower convex hull, whose slopes cut the picture into one Laguerre cell for each site. Newton's
// method finds the heights that give every cell its site's mass.
//
// Both masses are 1. Sites lie at whole numbers, and slopes in [0, w₁] × [0, w₂], where w is the
// product of the two rectangles' sides along each axis, scaled to w₁·w₂ = 1.
package laguerre

import (
	"math"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/team"
)

// Tol is the default for the misplaced mass at which to stop. Thin tails take many steps for each further digit.
const Tol = 1e-5

// Scheme is the [equation.Scheme] of transport by Laguerre cells.
type Scheme struct{}

// New implements [equation.Scheme].
func (Scheme) New(p problem.Problem, u grid.Grid, t *team.Team, arena *grid.Arena) (equation.System, error) {
	cells := u.N + 1
	densities, err := newPair(p, cells, samplesFor(cells), t)
	if err != nil {
		return nil, err
	}
	return &System{
		pair: densities, problem: p, nodes: mesh.NewField(mesh.New(p.Box, u.N), u, t, arena),
		picture: newPicture(densities.other, densities.w, t),
	}, nil
}

// Profile implements [equation.Scheme].
func (Scheme) Profile(problem.Traits) equation.Profile {
	return equation.Profile{Work: 30, Nanoseconds: 1200, Serial: 0.05}
}

// Share implements [equation.Scheme]. It counts the sites on a coarse mesh.
func (Scheme) Share(p problem.Problem, n int) float64 {
	const cells = 128
	if n < cells/2 {
		return 1 // the memory of so small a mesh does not repay sampling
	}
	densities, err := newPair(p, cells, 1, team.Alone())
	if err != nil {
		return 1
	}
	sites := 0
	for _, mass := range densities.sites.mass {
		if densities.sites.counts(mass) {
			sites++
		}
	}
	return float64(sites) / (cells * cells)
}

// Memory implements [equation.Scheme]. The bytes of a site are fitted to the peaks of random problems.
func (Scheme) Memory(s equation.Size) int64 {
	const grids, bytesPerSite = 16, 800
	return grids*s.GridBytes() + int64(bytesPerSite*s.Share*float64(s.Nodes()))
}

// A System is a transport problem on one mesh. It is [equation.SelfSolving].
type System struct {
	pair
	problem problem.Problem
	nodes   *mesh.Field
	picture *picture
	newton  *newton // on the finest mesh; nil before the start
	tol     float64
}

// The nested start sums the sites 2 × 2 until at most coarsestCells a side are left. It solves each
// mesh to a misplaced mass of coarseTol, or as far as coarseSteps take it.
const coarsestCells, coarseTol, coarseSteps = 4, 3e-3, 300

// Begin implements [equation.SelfSolving].
func (s *System) Begin(start *grid.Grid, tol float64) error {
	s.tol = tol
	if start != nil {
		s.newton = s.newNewton(s.sites, s.heightsFrom(start), s.nodes.Arena)
	} else {
		s.newton = s.newNewton(s.sites, s.guess(s.sites), s.nodes.Arena)
	}
	return s.Err()
}

// guess returns heights at all the cells of a mesh: the affine map's on the coarsest, and otherwise
// the solution on the next coarser one.
func (s *System) guess(d density) []float64 {
	n := d.cells
	if n <= coarsestCells {
		heights := make([]float64, n*n)
		for i := range heights {
			j, k := float64(i%n), float64(i/n)
			heights[i] = (s.w[0]*j*(j+1) + s.w[1]*k*(k+1)) / float64(2*n)
		}
		return heights
	}
	var arena grid.Arena
	defer arena.Release()
	coarser := d.halved()
	coarse := s.newNewton(coarser, s.guess(coarser), &arena)
	for step := 0; step < coarseSteps && coarse.misplaced > coarseTol && s.Err() == nil; step++ {
		if _, err := coarse.Step(); err != nil {
			break // the last heights still serve as a guess
		}
	}
	// The centres of two fine cells lie a quarter of a coarse one to either side of its own.
	heights := coarse.hull.sample(n, -0.25, 0.5)
	for i := range heights {
		heights[i] *= 2
	}
	return heights
}

func (s *System) newNewton(d density, guess []float64, arena *grid.Arena) *newton {
	return newNewton(newSites(d), s.picture, guess, s.nodes.Team, arena)
}

// Step implements [nonlinear.Method]. Its update norm is the mass that is still misplaced.
func (s *System) Step() (nonlinear.Step, error) {
	if s.newton.misplaced <= s.tol {
		return nonlinear.Step{UpdateNorm: s.newton.misplaced, ResidualMax: s.newton.worst, Lambda: math.NaN()}, nil
	}
	return s.newton.Step()
}

// Size implements [nonlinear.Iterate]. Heights grow with the cells a side, and a cell's width falls with
// them, so the rounding of the masses grows as their square.
func (s *System) Size() float64 { return float64(s.sites.cells * s.sites.cells) }

// Err implements [nonlinear.Iterate].
func (s *System) Err() error { return s.nodes.Team.Err() }

// Solution implements [equation.System].
func (s *System) Solution() *mesh.Field { return s.nodes }
