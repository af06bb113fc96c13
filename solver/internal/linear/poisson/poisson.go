// Package poisson solves -Δv = b exactly, for the five-point Laplacian on n × n interior nodes
// with v = 0 on the boundary, in O(n² log n) operations at every n. [Neumann] does the same
// with v reflected at the boundary, and [Box] in three dimensions.
//
// Every 17th row is a separator; between separators lie strips of 16 rows, and the last strip
// has what remains. A solve has three stages.
//
//  1. Each strip is solved as if v were zero on its separators. Its sine transform along y is a
//     16 × 16 product, which leaves 16 tridiagonal systems along x, one in each vector lane.
//     Only the strip's first and last rows are evaluated.
//  2. Those rows give the right-hand side of the Schur complement on the separators, which a
//     sine transform along x makes tridiagonal along y. So only n/17 rows need a long transform.
//  3. Each strip is solved again, now between the true values on its separators.
//
// The right-hand side is pulled and the solution pushed in pieces of rows, while they are in
// cache, so a caller can fuse its own passes with the solve and store neither.
package poisson

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	lanes  = kernel.Lanes
	period = grid.BandHeight // a strip of a row for each lane, and the separator above it
	chunk  = 64              // columns that pass through all kernels while in the first-level cache; it divides grid.MaxPiece

	quad          = 4 // kernel.Product takes rows in multiples of this, and columns in multiples of lanes
	transposeSide = 8 // kernel.Transpose takes both in multiples of this
)

// A mesh has n × n unknowns. They are the interior nodes or, if v is reflected evenly at the
// boundary, all nodes. The last row of a reflected mesh is a separator, so that no strip is singular.
type mesh struct {
	n         int
	reflected bool
}

// node returns how many cells lie before unknown j, which counts from 0.
func (m mesh) node(j int) int {
	if m.reflected {
		return j
	}
	return j + 1
}

func (m mesh) cells() int {
	if m.reflected {
		return m.n - 1
	}
	return m.n + 1
}

func (m mesh) separators() int {
	if m.reflected {
		return grid.Bands(m.n)
	}
	return m.n / period
}

// hasSeparator reports whether a band ends in a separator.
func (m mesh) hasSeparator(band int) bool { return band >= 0 && band < m.separators() }

// stripRows returns the number of rows in a band's strip, which may be none.
func (m mesh) stripRows(band int) int {
	first, end := grid.BandRows(m.n, band)
	if m.hasSeparator(band) {
		end--
	}
	return end - first
}

// A Solver holds the tables and working memory for one mesh, and does one solve at a time.
// After its team's context is cancelled, results are void.
type Solver struct {
	mesh
	team   *team.Team
	plans  []*stripPlan // by band
	schur  *schur       // nil without separators
	layout layout

	modes []float64 // the right-hand side after each strip's transform and forward sweep
	mean  float64   // what the third stage takes from the right-hand side, on a reflected mesh
	zeros []float64 // stands for a separator whose values are zero
	// layout.perThread values for each thread. The pieces come first: prefetchers run many rows
	// past their end, and must land in the same thread's memory.
	scratch []float64

	source, sink grid.Visitor
	chained      bool // the pass is that of StoreAndLoad, whose strips leave the separators out

	progress []progress // by separator

	load, store, storeAndLoad team.Job

	flat                flat
	readFlat, writeFlat grid.Visitor
}

// layout gives the sizes of the arrays, in values.
type layout struct {
	stripSize           int // 16 modes at each x
	pieceRow, pieceRows int // stride and number of the rows exchanged with a visitor
	tileRow             int // stride of a transposed chunk
	perThread           int
}

func newLayout(n int) layout {
	l := layout{
		stripSize: lanes * grid.RoundUp(n, transposeSide),
		pieceRow:  grid.Stride(grid.RoundUp(min(n, grid.MaxPiece), lanes)),
		pieceRows: min(grid.RoundUp(n, quad), period),
		tileRow:   grid.RoundUp(min(n, chunk), lanes),
	}
	l.perThread = l.pieceRows*l.pieceRow + lanes*l.tileRow + grid.Gap(n)
	return l
}

// Memory returns about how many bytes a solver takes.
func Memory(n, threads int) int64 { return mesh{n: n}.memory(threads) }

func (m mesh) memory(threads int) int64 {
	l := newLayout(m.n)
	plan := lanes * (quad + lanes + min(grid.RoundUp(m.n, transposeSide), chunk)) // its matrices, and about its pivots
	return 8*int64(grid.Bands(m.n)*l.stripSize+threads*l.perThread+m.n+plan) + schurMemory(m, threads)
}

// New prepares to solve on a mesh with spacings hx and hy.
func New(n int, hx, hy float64, t *team.Team, arena *grid.Arena) *Solver {
	return mesh{n: n}.newSolver(hx, hy, t, arena)
}

func (m mesh) newSolver(hx, hy float64, t *team.Team, arena *grid.Arena) *Solver {
	n := m.n
	s := &Solver{mesh: m, team: t, layout: newLayout(n), plans: make([]*stripPlan, grid.Bands(n))}
	s.modes = arena.Scratch(grid.Bands(n) * s.layout.stripSize)
	s.scratch = arena.Floats(t.Size() * s.layout.perThread)
	s.zeros = arena.Floats(n)
	if m.separators() > 0 {
		s.schur = newSchur(m, hx, hy, t, arena)
		grid.Touch(t, s.modes, s.scratch, s.schur.values, s.schur.edges, s.schur.pivots, s.schur.buffers)
		s.schur.prepare(arena)
	}
	for band := range s.plans {
		switch rows := m.stripRows(band); {
		case rows == 0:
			s.plans[band] = &stripPlan{basis: new(basis)}
		case band == 0 && m.reflected:
			s.plans[band] = newStripPlan(m, newCosineBasis(rows), hx, hy, arena)
		case band > 0 && s.plans[band-1].basis == sineBases[rows]():
			s.plans[band] = s.plans[band-1]
		default:
			s.plans[band] = newStripPlan(m, sineBases[rows](), hx, hy, arena)
		}
	}
	s.progress = make([]progress, m.separators())
	s.load, s.store, s.storeAndLoad = s.loadBand, s.storeStrip, s.storeAndLoadBand
	s.readFlat, s.writeFlat = s.flat.read, s.flat.write
	return s
}

// Load begins a solve: source fills in b, once at every interior node.
func (s *Solver) Load(source grid.Visitor) {
	s.loadStrips(source)
	s.solveSeparators()
}

func (s *Solver) loadStrips(source grid.Visitor) {
	s.source, s.chained = source, false
	s.team.Run(grid.Bands(s.n), s.load)
}

func (s *Solver) solveSeparators() {
	if s.schur != nil {
		s.schur.solveModes()
		s.schur.sumModes()
	}
}

// Store ends the solve that Load began: sink receives v, once at every interior node. It uses up what was loaded.
func (s *Solver) Store(sink grid.Visitor) {
	s.sink, s.chained = sink, false
	s.team.Run(grid.Bands(s.n), s.store)
}

// StoreAndLoad is Store and then Load, in one pass over memory. source is called at a row only
// after sink has had all of that row and of the two beside it.
func (s *Solver) StoreAndLoad(sink, source grid.Visitor) {
	s.sink, s.source, s.chained = sink, source, true
	s.team.Run(grid.Bands(s.n), s.storeAndLoad)
	s.solveSeparators()
}

// Solve sets v from b, which may be the same slice. Both hold the interior nodes alone, in rows
// that lie stride apart.
func (s *Solver) Solve(v, b []float64, stride int) {
	s.flat = flat{v, b, stride}
	s.Load(s.readFlat)
	s.Store(s.writeFlat)
}

type flat struct {
	v, b   []float64
	stride int
}

func (f *flat) read(dst []float64, at grid.Piece) {
	copy(dst, f.b[(at.K-1)*f.stride+at.J-1:][:len(dst)])
}

func (f *flat) write(src []float64, at grid.Piece) {
	copy(f.v[(at.K-1)*f.stride+at.J-1:][:len(src)], src)
}
