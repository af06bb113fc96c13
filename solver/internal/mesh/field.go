package mesh

import (
	"math"
	"slices"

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
	f := &Field{Mesh: m, U: u, Team: t, Arena: arena, armSign: 1, bands: grid.Table[band](arena, Bands(m.Shape()))}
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

// Compact reports whether the differences at a node reach only its nearest neighbours.
func (m *Mesh) Compact() bool {
	return !slices.ContainsFunc(m.Vectors, func(e Vector) bool { return slices.Max(e[:]) > 1 || slices.Min(e[:]) < -1 })
}

// LongestPiece bounds the length of a piece on a mesh of n points a side, in whole cache lines.
func LongestPiece(n int) int { return grid.RoundUp(min(n, grid.MaxPiece), grid.Line) }

// Nodes is [Mesh.Nodes] in the field's arena.
func (f *Field) Nodes() Nodes { return f.nodesIn(f.Arena) }

// NewGrid returns zeros that are laid out as U is.
func (f *Field) NewGrid() grid.Grid { return f.Arena.Grid(f.U.Shape) }

// ByPieces returns a pass over the unknowns, for Run. Keep it to repeat the pass without allocating.
func (f *Field) ByPieces(visit func(length int, at grid.Piece)) team.Job {
	return func(band, thread int) {
		first, end := f.BandRows(band)
		whole := [1]run{{first: 1, end: f.N + 1}}
		runs := whole[:]
		for k := first; k < end && f.Team.Err() == nil; k++ {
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

// Err returns that of the team.
func (f *Field) Err() error { return f.Team.Err() }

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
