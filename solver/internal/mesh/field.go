package mesh

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/poisson"
	"github.com/masweep/masweep/solver/internal/team"
)

// A Field is the iterate u on a mesh. Passes over its unknowns are shared out by bands of rows
// and done in pieces of rows, in the same way as the fast Poisson solver's.
type Field struct {
	*Mesh
	U     grid.Grid
	Team  *team.Team
	Arena *grid.Arena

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
	f := &Field{Mesh: m, U: u, Team: t, Arena: arena, bands: make([]band, poisson.Bands(m.N))}
	f.measure = f.ByPieces(f.includePiece)
	return f
}

// Bands returns the number of bands.
func (f *Field) Bands() int { return len(f.bands) }

// LongestPiece bounds the length of a piece on a mesh of n points a side.
func LongestPiece(n int) int { return grid.RoundUp(min(n, poisson.MaxPiece), 8) }

// NewGrid returns zeros that are laid out as U is.
func (f *Field) NewGrid() grid.Grid { return f.Arena.Grid(f.N) }

// ByPieces returns a pass over the unknowns, for Run. Keep it to repeat the pass without allocating.
func (f *Field) ByPieces(visit func(length int, at grid.Piece)) team.Job {
	return func(band, thread int) {
		first, end := poisson.BandRows(f.N, band)
		for k := first; k < end && f.Team.Err() == nil; k++ {
			for j := 1; j <= f.N; j += poisson.MaxPiece {
				visit(min(poisson.MaxPiece, f.N+1-j), grid.Piece{J: j, K: k, Band: band, Thread: thread})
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

// Size returns the norm that the iterate would have if it were max |u| everywhere.
func (f *Field) Size() float64 { return f.Range().Magnitude() * math.Sqrt(f.Volume()) }

func (f *Field) includePiece(length int, at grid.Piece) { f.Include(&f.bands[at.Band].u, length, at) }

// Include widens an interval by a piece of the iterate, and by the boundary nodes that touch it.
func (f *Field) Include(into *kernel.Interval, length int, at grid.Piece) {
	first, last := at.K, at.K
	if first == 1 {
		first--
	}
	if last == f.N {
		last++
	}
	for k := first; k <= last; k++ {
		into.Include(f.U.From(at.J-1, k)[:length+2])
	}
}

// Negate changes the sign of the iterate.
func (f *Field) Negate() { f.Team.Run(f.N+2, func(k, _ int) { kernel.Negate(f.U.Row(k)) }) }

// With returns a field that has other values on the same mesh, for taking their differences.
func (f *Field) With(values grid.Grid) *Field {
	other := *f
	other.U = values
	return &other
}

// Border visits the boundary nodes that touch a piece, in runs. A pass so meets each of them once.
// The weight is that of the trapezoid rule, beside 1 for an interior node.
func (f *Field) Border(length int, at grid.Piece, visit func(length int, at grid.Piece, weight float64)) {
	for k := at.K - 1; k <= at.K+1; k++ {
		weight, row := 1.0, at
		if row.K = k; k == 0 || k == f.N+1 {
			weight = 0.5
		} else if k != at.K {
			continue
		}
		if end := row; at.J == 1 {
			end.J = 0
			visit(1, end, weight/2)
		}
		if end := row; at.J+length == f.N+1 {
			end.J = f.N + 1
			visit(1, end, weight/2)
		}
		if k != at.K {
			visit(length, row, weight)
		}
	}
}
