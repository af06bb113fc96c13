package sparse

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

// Rows is a square matrix of any pattern, each row divided by its largest entry. Rows next to a
// curved boundary can be a million times the others, and would else be all that a residual shows.
type Rows struct {
	*Matrix[float64]
	Scales []float64 // what the rows were multiplied by; nil if they are not scaled

	definite   bool
	norm       float64
	partial    []float64 // a result for each block
	workspaces []Workspace
	product    team.Job
}

// NewRows returns a matrix that is ready after Set, and valid until the arena is released. A definite
// one is symmetric and positive definite, and has the same diagonal entry in every row.
func NewRows(size int, definite bool, t *team.Team, arena *grid.Arena) *Rows {
	a := newRows(size, definite, t, arena)
	a.Scales = arena.Floats(size)
	return a
}

// NewSymmetricRows returns a positive definite matrix whose rows are not scaled, so that it stays symmetric.
func NewSymmetricRows(size int, t *team.Team, arena *grid.Arena) *Rows {
	return newRows(size, true, t, arena)
}

func newRows(size int, definite bool, t *team.Team, arena *grid.Arena) *Rows {
	a := &Rows{
		Matrix:     NewMatrix[float64](t, arena),
		definite:   definite,
		partial:    make([]float64, Blocks(size)),
		workspaces: make([]Workspace, t.Size()),
	}
	a.resize(size)
	a.product = func(block, thread int) {
		a.multiplyBlock(block, thread)
		a.partial[block] = floats.Dot(a.part(a.x, block), a.part(a.y, block))
	}
	return a
}

// Set replaces the entries, in parallel. The function row adds those of row i to an empty sum,
// the diagonal first.
func (a *Rows) Set(row func(i, thread int, entries *Sum)) error {
	if len(a.store.chunks) == 0 {
		a.reserve()
	}
	clear(a.partial)
	a.Build(a.Size(), a.workspaces, func(i int, w *Workspace) {
		row(i, w.thread, &w.Row)
		values := w.Row.Values[w.Row.first:]
		largest, sum := 0.0, 0.0
		for _, value := range values {
			size := math.Abs(value)
			sum += size
			if size > largest {
				largest = size
			}
		}
		scale := 1.0
		if a.Scaled() {
			if largest > 0 {
				scale /= largest
			}
			for at := range values {
				values[at] *= scale
			}
			a.Scales[i] = scale
		}
		// Writing seldom keeps threads off each other's cache lines. The test lets a NaN through.
		if norm := &a.partial[i/BlockRows]; !(sum*scale <= *norm) {
			*norm = max(*norm, sum*scale)
		}
	})
	a.PrepareRelax()
	if err := a.team.Err(); err != nil {
		return err
	}
	a.norm = 0
	for _, norm := range a.partial {
		a.norm = max(a.norm, norm)
	}
	if !kernel.Finite(a.norm) {
		return errNotFinite
	}
	return nil
}

// reserve has the team fetch the memory that the rows usually take: of five entries for a Laplacian, and else of seven.
func (a *Rows) reserve() {
	const laplacianWords, jacobianWords = 7, 10
	words := jacobianWords
	if a.definite {
		words = laplacianWords
	}
	a.store.arena.Reserve(words * a.Size())
}

var errNotFinite = errors.New("the matrix is not finite")

// Definite reports whether the matrix is known to be symmetric and positive definite.
func (a *Rows) Definite() bool { return a.definite }

// Scaled reports whether the rows have been brought to one size.
func (a *Rows) Scaled() bool { return a.Scales != nil }

// Norm returns ‖A‖∞.
func (a *Rows) Norm() float64 { return a.norm }

// Multiply sets y = A·x and returns xᵀy.
func (a *Rows) Multiply(y, x []float64) (dot float64) {
	a.y, a.weight, a.x = y, 1, x
	a.team.Run(len(a.partial), a.product)
	for _, part := range a.partial {
		dot += part
	}
	return dot
}
