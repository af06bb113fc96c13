package sparse

import (
	"errors"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/team"
)

var errZeroPivot = errors.New("the incomplete factorisation met a zero pivot")

// ILU is the incomplete factorisation ILU(0): L and U have the pattern of the stencil, and L·U
// equals A on it. It is serial, as each unknown waits for the one before.
type ILU struct {
	team    *team.Team
	arena   *grid.Arena
	factors *stencil.Matrix // L without its unit diagonal, and U with its diagonal inverted
}

// NewILU returns a factorisation that is ready after Set.
func NewILU(t *team.Team, arena *grid.Arena) *ILU { return &ILU{team: t, arena: arena} }

// Set factorises the matrix of a.
func (f *ILU) Set(a *Stencil) error {
	n, w := a.n, &a.a.Weights
	if corners := a.a.HasCorners(); f.factors == nil || corners != f.factors.HasCorners() {
		f.factors = stencil.New(n, corners, f.arena.Floats)
	}
	lu := &f.factors.Weights
	for k := range n {
		if err := f.team.Err(); err != nil {
			return err
		}
		for at := range 9 {
			if weights := w[at/3][at%3]; weights != nil {
				copy(a.line(lu[at/3][at%3], k), a.line(weights, k))
			}
		}
		for i := k * n; i < (k+1)*n; i++ {
			f.eliminate(i)
			lu[1][1][i] = 1 / lu[1][1][i]
			if !kernel.Finite(lu[1][1][i]) {
				return errZeroPivot
			}
		}
	}
	return nil
}

// eliminate subtracts multiples of earlier rows from row i, and drops the fill.
func (f *ILU) eliminate(i int) {
	lu := &f.factors.Weights
	for _, lower := range [...]struct{ k, j int }{{0, 0}, {0, 1}, {0, 2}, {1, 0}} {
		l := lu[lower.k][lower.j]
		if l == nil || l[i] == 0 {
			continue
		}
		pivot := i + (lower.k-1)*f.factors.N + lower.j - 1
		l[i] *= lu[1][1][pivot]
		for _, upper := range [...]struct{ k, j int }{{1, 2}, {2, 0}, {2, 1}, {2, 2}} {
			u := lu[upper.k][upper.j]
			k, j := lower.k+upper.k-1, lower.j+upper.j-1
			onPattern := 0 <= j && j < 3 && lu[k][j] != nil
			if u != nil && onPattern {
				lu[k][j][i] -= l[i] * u[pivot]
			}
		}
	}
}

// Apply sets z = (L·U)⁻¹r.
func (f *ILU) Apply(z, r []float64) {
	n, lu := f.factors.N, &f.factors.Weights
	for k := 0; k < n && f.team.Err() == nil; k++ {
		line, rest, west := z[k*n:][:n], r[k*n:][:n], lu[1][0][k*n:][:n]
		if k > 0 {
			subtractLine(line, rest, &lu[0], k, z[(k-1)*n:][:n])
			rest = line
		}
		last := 0.0
		for j := range line {
			last = rest[j] - west[j]*last
			line[j] = last
		}
	}
	for k := n - 1; k >= 0 && f.team.Err() == nil; k-- {
		line, inverse, east := z[k*n:][:n], lu[1][1][k*n:][:n], lu[1][2][k*n:][:n]
		if k < n-1 {
			subtractLine(line, line, &lu[2], k, z[(k+1)*n:][:n])
		}
		last := 0.0
		for j := n - 1; j >= 0; j-- {
			last = line[j]*inverse[j] - east[j]*inverse[j]*last
			line[j] = last
		}
	}
}
