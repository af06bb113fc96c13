package mesh

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

// A Field is the iterate u on a mesh. Passes over its unknowns are shared out by bands of rows
// and done in pieces of rows, in the same way as the fast Poisson solvers'.
type Field struct {
	*Mesh
	U     grid.Grid
	Team  *team.Team
	Arena *grid.Arena

	armSign float64 // multiplies the values at the ends of arms
	bands   []band
	measure team.Job
}

type band struct {
	squares kernel.Squares
	u       kernel.Interval
	_       [48]byte // keeps threads off each other's cache lines
}

// NewField takes the memory of u, and an arena for all that is built on it.
func NewField(m *Mesh, u grid.Grid, t *team.Team, arena *grid.Arena) *Field {
	f := &Field{Mesh: m, U: u, Team: t, Arena: arena, armSign: 1, bands: make([]band, Bands(m.Shape()))}
	f.measure = f.ByPieces(func(length int, at grid.Piece) { f.Include(&f.bands[at.Band].u, length, at) })
	return f
}

// Bands returns the number of bands of a grid. In three dimensions, each is a plane.
func Bands(s grid.Shape) int {
	if s.Dim == 3 {
		return s.N
	}
	return grid.Bands(s.N)
}

// Bands returns the number of bands.
func (f *Field) Bands() int { return len(f.bands) }

// BandRows returns the first row of a band, and the row after its last.
func (m *Mesh) BandRows(band int) (first, end int) {
	if m.Dim == 3 {
		first = m.rowOf(Vector{0, 1, band + 1})
		return first, first + m.N
	}
	return grid.BandRows(m.N, band)
}

// LongestPiece bounds the length of a piece on a mesh of n points a side.
func LongestPiece(n int) int { return grid.RoundUp(min(n, grid.MaxPiece), 8) }

// NewGrid returns zeros that are laid out as U is.
func (f *Field) NewGrid() grid.Grid { return f.Arena.Grid(f.U.Shape) }

// ByPieces returns a pass over the unknowns, for Run. Keep it to repeat the pass without allocating.
func (f *Field) ByPieces(visit func(length int, at grid.Piece)) team.Job {
	return func(band, thread int) {
		first, end := f.BandRows(band)
		whole := [1]run{{first: 1, end: f.N + 1}}
		for k, runs := first, whole[:]; k < end && f.Team.Err() == nil; k++ {
			if f.Curved() {
				runs = f.rows[k].runs
			}
			for _, r := range runs {
				for j := r.first; j < r.end; j += grid.MaxPiece {
					visit(min(grid.MaxPiece, r.end-j), grid.Piece{J: j, K: k, Band: band, Thread: thread})
				}
			}
		}
	}
}

// Run makes a pass in parallel.
func (f *Field) Run(pass team.Job) { f.Team.Run(len(f.bands), pass) }

// Add adds scale·v to the iterate, and gathers the increments for TakeNorm.
func (f *Field) Add(v []float64, scale float64, at grid.Piece) {
	kernel.AddScaled(f.U.At(at, len(v)), v, scale, f.Squares(at))
}

// Squares returns the sum in which a piece gathers values for TakeNorm.
func (f *Field) Squares(at grid.Piece) *kernel.Squares { return &f.bands[at.Band].squares }

// TakeNorm returns the norm, weighted by the cell's volume, of what was gathered since it was last called.
func (f *Field) TakeNorm() float64 {
	sum := 0.0
	for i := range f.bands {
		sum += f.bands[i].squares.Sum()
		f.bands[i].squares = kernel.Squares{}
	}
	return math.Sqrt(f.Cell() * sum)
}

// Range returns the bounds of the iterate, the boundary included. It allocates nothing.
func (f *Field) Range() kernel.Interval {
	for i := range f.bands {
		f.bands[i].u = kernel.Empty
	}
	f.Run(f.measure)
	all := kernel.Empty
	for i := range f.bands {
		all = all.Union(f.bands[i].u)
	}
	return all
}

// Size returns the norm that the iterate would have if it were max |u| all over the box.
func (f *Field) Size() float64 { return f.Range().Magnitude() * math.Sqrt(f.Volume()) }

// Include widens an interval by a piece of the iterate, and by the boundary values beside it.
func (f *Field) Include(into *kernel.Interval, length int, at grid.Piece) {
	into.Include(f.U.At(at, length))
	f.Border(length, at, func(length int, at grid.Piece, _ float64) { into.Include(f.U.At(at, length)) })
	if f.Curved() && f.armSign > 0 {
		*into = into.Union(f.arms)
	}
}

// Negate changes the sign of the iterate and of its boundary values.
func (f *Field) Negate() {
	f.armSign = -f.armSign
	f.Team.Run(f.U.Rows(), func(k, _ int) { kernel.Negate(f.U.Row(k)) })
}

// With returns a field that has other values on the same mesh, for taking their differences. It is
// zero on a curved boundary.
func (f *Field) With(values grid.Grid) *Field {
	other := *f
	other.U, other.armSign = values, 0
	return &other
}

// Border visits the nodes on the boundary of a box that touch a piece, in runs. A pass so meets
// each of them once. The weight is that of the trapezoid rule, beside 1 for an interior node.
func (m *Mesh) Border(length int, at grid.Piece, visit func(length int, at grid.Piece, weight float64)) {
	if m.Curved() {
		return
	}
	// reach returns the steps along an axis to the boundary nodes beside a place.
	reach := func(i int) (from, to int) {
		if i == 1 {
			from = -1
		}
		if i == m.N {
			to = 1
		}
		return from, to
	}
	place := m.Place(at.J, at.K)
	kFrom, kTo := reach(place[1])
	lFrom, lTo := reach(place[2])
	for dl := lFrom; dl <= lTo; dl++ {
		for dk := kFrom; dk <= kTo; dk++ {
			weight, row := 1/float64((1+dk*dk)*(1+dl*dl)), at
			row.K += m.rowOf(Vector{0, dk, dl})
			if end := row; at.J == 1 {
				end.J = 0
				visit(1, end, weight/2)
			}
			if end := row; at.J+length == m.N+1 {
				end.J = m.N + 1
				visit(1, end, weight/2)
			}
			if weight < 1 {
				visit(length, row, weight)
			}
		}
	}
}

// Blank sets the nodes of a curved domain that are no unknowns to NaN.
func (f *Field) Blank() {
	if !f.Curved() {
		return
	}
	f.Team.Run(f.U.Rows(), func(k, _ int) {
		values, j := f.U.Row(k), 0
		for _, r := range append(f.rows[k].runs, run{first: len(values)}) {
			for ; j < r.first; j++ {
				values[j] = math.NaN()
			}
			j = r.end
		}
	})
}

// Extend gives each node of a grid that is no unknown the value of one that is, near it.
func (f *Field) Extend(g grid.Grid) {
	filled := make([]bool, g.Rows())
	f.Team.Run(g.Rows(), func(k, _ int) {
		values, runs := g.Row(k), f.rows[k].runs
		for i, r := range runs {
			for j := r.end; j < len(values) && (i+1 == len(runs) || j < runs[i+1].first); j++ {
				values[j] = values[r.end-1]
			}
		}
		if filled[k] = len(runs) > 0; filled[k] {
			for j := range runs[0].first {
				values[j] = values[runs[0].first]
			}
		}
	})
	// Empty rows copy their neighbours: within each plane, and then from plane to plane.
	for axis := 1; axis < f.Dim; axis++ {
		for _, sign := range [2]int{1, -1} {
			step := f.rowOf(unit(axis, sign))
			for i := range filled {
				k := i
				if sign < 0 {
					k = len(filled) - 1 - i
				}
				if before := f.Place(0, k)[axis] - sign; !filled[k] && before >= 0 && before <= f.N+1 && filled[k-step] {
					copy(g.Row(k), g.Row(k-step))
					filled[k] = true
				}
			}
		}
	}
}
