package multigrid

import (
	"errors"
	"fmt"
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

const (
	maxRestart = 16
	leastGain  = 0.2 // a first step can gain far more than the next, by removing one smooth mode
)

// restartFor returns the number of steps between restarts. Mixed derivatives give the smoother a few
// growing modes, which GMRES must remember.
func restartFor(dim int, offsets []Offset) int {
	if len(offsets) > 2*dim+1 {
		return maxRestart
	}
	return 5
}

var errNotFinite = errors.New("the solution of the linear system is not finite")

// gmres is preconditioned from the left by the cycle B, unlike those of package krylov. Its residual
// B(b - A·x) is then close to the error in x however the rows are scaled, and short arms scale some
// by a million. Adding that residual to x is one more cycle at no cost.
type gmres struct {
	*level
	workers *workers
	x, b    []float64 // b is overwritten
	basis   [][]float64

	// The pass under way works on the first count vectors of the basis, and on the one after them.
	count             int
	weights, residual [maxRestart + 1]float64
	scale             float64
	first             bool                      // x holds nothing yet
	sums              [][maxRestart + 1]float64 // by row

	multiply, project, orthogonalise, update func()
}

func newGMRES(m *matrix, w *workers, arena *grid.Arena) *gmres {
	g := &gmres{level: newLevel(m, w, arena), workers: w, x: arena.Floats(m.size()), b: arena.Floats(m.size()), sums: make([][maxRestart + 1]float64, m.rows())}
	for range restartFor(m.dim, m.offsets) + 1 {
		g.basis = append(g.basis, arena.Floats(m.size()))
	}
	g.multiply = w.byRows(m, func(row int, _ *scratch) { m.subtract(m.part(g.b, row), m.zeros, m.couplings, g.basis[g.count-1], row) })
	g.project = w.byRows(m, func(row int, _ *scratch) {
		for i, v := range g.basis[:g.count] {
			g.sums[row][i] = mesh.Dot(m.part(v, row), m.part(g.basis[g.count], row))
		}
	})
	g.orthogonalise = w.byRows(m, func(row int, _ *scratch) {
		next := m.part(g.basis[g.count], row)
		g.combine(next, g.scale, g.weights[:g.count], 0, row)
		g.sums[row][0] = mesh.Dot(next, next)
	})
	g.update = w.byRows(m, func(row int, _ *scratch) {
		x := m.part(g.x, row)
		if g.first {
			clear(x)
		}
		g.combine(x, 1, g.weights[:g.count+1], 0, row)
		if g.residual[0] != 0 {
			g.combine(m.part(g.basis[0], row), g.residual[0], g.residual[1:g.count+1], 1, row)
		}
	})
	return g
}

// combine sets a row to keep times itself plus a combination of the basis, from the given vector on.
func (g *gmres) combine(dst []float64, keep float64, weights []float64, from, row int) {
	for i, w := range weights {
		kernel.Combine(dst, keep, dst, w, g.part(g.basis[from+i], row))
		keep = 1
	}
}

func (g *gmres) total(i int) (sum float64) {
	for _, row := range g.used {
		sum += g.sums[row][i]
	}
	return sum
}

// solve sets x, with an estimated relative error of tol, and returns the number of cycles. To save
// passes the basis is not normalised: lengths holds its norms.
func (g *gmres) solve(tol float64, maxCycles int) (cycles int, err error) {
	if tol >= OneCycle {
		g.cycle(g.x, g.b)
		return 1, nil
	}
	g.cycle(g.basis[0], g.b)
	cycles, g.first = 1, true
	for goal := 0.0; ; g.first = false {
		var lengths, rhs [maxRestart + 1]float64
		var triangle [maxRestart][maxRestart + 1]float64
		var rotations [maxRestart]struct{ cos, sin float64 }
		g.count = 0
		g.orthogonalise()
		lengths[0] = math.Sqrt(g.total(0))
		if rhs[0] = lengths[0]; g.first {
			goal = tol * rhs[0]
		}
		if rhs[0] == 0 || !kernel.Finite(rhs[0]) {
			g.weights[0], g.residual[0] = 1, 0
			if g.update(); rhs[0] != 0 {
				return cycles, errNotFinite
			}
			return cycles, nil
		}

		k, done, gain := 0, false, leastGain
		for ; k+1 < len(g.basis) && !done && cycles < maxCycles; k++ {
			h := triangle[k][:k+1]
			below := g.extend(h, lengths[:k+2])
			for i, r := range rotations[:k] {
				h[i], h[i+1] = r.cos*h[i]+r.sin*h[i+1], r.cos*h[i+1]-r.sin*h[i]
			}
			pivot, r := math.Hypot(h[k], below), &rotations[k]
			r.cos, r.sin, h[k] = h[k]/pivot, below/pivot, pivot
			rhs[k], rhs[k+1] = r.cos*rhs[k], -r.sin*rhs[k]
			if cycles++; !kernel.Finite(rhs[k+1]) {
				return cycles, errNotFinite
			}
			// The last, free cycle is taken to do as well as the worst step.
			gain = max(gain, r.sin)
			done = math.Abs(rhs[k+1])*gain <= goal
		}

		g.weights, g.residual = rhs, [maxRestart + 1]float64{}
		g.weights[k], g.residual[k] = 0, rhs[k]
		for i := k - 1; i >= 0; i-- {
			g.weights[i] /= triangle[i][i]
			for j := range i {
				g.weights[j] -= g.weights[i] * triangle[i][j]
			}
			g.residual[i], g.residual[i+1] = -rotations[i].sin*g.residual[i+1], rotations[i].cos*g.residual[i+1]
		}
		for i, length := range lengths[:k+1] {
			if done {
				g.weights[i], g.residual[i] = g.weights[i]+g.residual[i], 0
			}
			if length > 0 {
				g.weights[i], g.residual[i] = g.weights[i]/length, g.residual[i]/length
			}
		}
		g.update()
		if err := g.workers.team.Err(); done || err != nil {
			return cycles, err
		}
		if cycles >= maxCycles {
			return cycles, fmt.Errorf("multigrid did not converge in %d cycles", cycles)
		}
	}
}

// extend is Arnoldi's step. It sets the new column h of the Hessenberg matrix and the last of the
// lengths, and returns the entry below h.
func (g *gmres) extend(h, lengths []float64) float64 {
	g.count = len(h)
	g.multiply()
	g.cycle(g.basis[g.count], g.b)
	g.project()
	g.scale = -1 / lengths[g.count-1] // multiply negates
	for i := range h {
		h[i] = g.scale * g.total(i) / lengths[i]
		g.weights[i] = -h[i] / lengths[i]
	}
	g.orthogonalise()
	lengths[g.count] = math.Sqrt(g.total(0))
	return lengths[g.count]
}
