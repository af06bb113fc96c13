package multigrid

import (
	"errors"
	"fmt"
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear/krylov"
	"github.com/masweep/masweep/solver/internal/mesh"
)

const (
	maxRestart   = 16
	shortRestart = 5
	leastGain    = 0.2 // a first step can gain far more than the next, by removing one smooth mode
)

// restartFor returns the number of steps between restarts. Mixed derivatives give the smoother a few
// growing modes, which GMRES must remember.
func restartFor(offsets []Offset) int {
	if hasDiagonals(offsets) {
		return maxRestart
	}
	return shortRestart
}

var errNotFinite = errors.New("the solution of the linear system is not finite")

// gmres is preconditioned from the left by the cycle B, unlike those of package krylov. Its residual
// B(b - A·x) is then close to the error in x however the rows are scaled, and short arms scale some
// by a million. Adding that residual to x is one more cycle at no cost.
type gmres struct {
	*level
	workers *workers
	x, b    []float64               // b is overwritten
	basis   [][]float64             // grows as it is needed
	lengths [maxRestart + 1]float64 // of the basis, which is not normalised, to save passes
	small   krylov.LeastSquares

	// The pass under way works on the first count vectors of the basis, and on the one after them.
	count             int
	weights, residual [maxRestart + 1]float64
	scale             float64
	first             bool                      // x holds nothing yet
	sums              [][maxRestart + 1]float64 // by row

	multiply, project, orthogonalise, update func()
}

func newGMRES(m *matrix, w *workers, memory *allocator) *gmres {
	g := &gmres{
		level:   newLevel(m, w, memory),
		workers: w,
		x:       memory.doubles(m.size()),
		b:       memory.doubles(m.size()),
		sums:    grid.Table[[maxRestart + 1]float64](memory.arena, m.rows()),
	}
	g.basis = [][]float64{memory.doubles(m.size())}
	grid.Touch(w.team, memory.taken...)
	g.multiply = w.byRows(m, g.multiplyRow)
	g.project = w.byRows(m, g.projectRow)
	g.orthogonalise = w.byRows(m, g.orthogonaliseRow)
	g.update = w.byRows(m, g.updateRow)
	return g
}

// multiplyRow sets b to -A times the last vector of the basis.
func (g *gmres) multiplyRow(row int, _ *scratch) {
	g.subtract(g.part(g.b, row), g.zeros, g.basis[g.count-1], g.visited(row).first, row)
}

func (g *gmres) projectRow(row int, _ *scratch) {
	next := g.part(g.basis[g.count], row)
	for i, v := range g.basis[:g.count] {
		g.sums[row][i] = mesh.Dot(g.part(v, row), next)
	}
}

func (g *gmres) orthogonaliseRow(row int, _ *scratch) {
	next := g.part(g.basis[g.count], row)
	g.combine(next, g.scale, g.weights[:g.count], 0, row)
	g.sums[row][0] = mesh.Dot(next, next)
}

// updateRow adds to x, and makes the residual the first vector of the basis if there is one.
func (g *gmres) updateRow(row int, _ *scratch) {
	x := g.part(g.x, row)
	if g.first {
		clear(x)
	}
	g.combine(x, 1, g.weights[:g.count+1], 0, row)
	if g.residual[0] != 0 {
		g.combine(g.part(g.basis[0], row), g.residual[0], g.residual[1:g.count+1], 1, row)
	}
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

// solution returns the update of x and the residual, as combinations of the basis.
// When the solve is done, the residual goes into the update.
func (g *gmres) solution(done bool) (update, residual [maxRestart + 1]float64) {
	g.small.Solution(update[:])
	g.small.Residual(residual[:])
	for i, length := range g.lengths[:g.small.Steps()+1] {
		if done {
			update[i] += residual[i]
			residual[i] = 0
		}
		if length > 0 {
			update[i] /= length
			residual[i] /= length
		}
	}
	return update, residual
}

// solve sets x, with an estimated relative error of tol, and returns the number of cycles.
func (g *gmres) solve(tol float64, maxCycles int) (cycles int, err error) {
	if tol >= OneCycle {
		g.cycle(g.x, g.b)
		return 1, nil
	}
	g.cycle(g.basis[0], g.b)
	cycles = 1
	var goal float64
	for g.first = true; ; g.first = false {
		g.count = 0
		g.orthogonalise()
		norm := math.Sqrt(g.total(0))
		if g.first {
			goal = tol * norm
		}
		if norm == 0 || !kernel.Finite(norm) {
			g.weights[0], g.residual[0] = 1, 0
			g.update()
			if norm != 0 {
				return cycles, errNotFinite
			}
			return cycles, nil
		}

		g.lengths[0] = norm
		g.small.Start(norm)
		k, done, gain := 0, false, leastGain
		for ; k < restartFor(g.offsets) && !done && cycles < maxCycles; k++ {
			below := g.extend(g.small.Column(), g.lengths[:k+2])
			share := g.small.Rotate(below)
			cycles++
			if !kernel.Finite(g.small.Norm()) {
				return cycles, errNotFinite
			}
			// The last, free cycle is taken to do as well as the worst step.
			gain = max(gain, share)
			done = g.small.Norm()*gain <= goal
		}

		g.weights, g.residual = g.solution(done)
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
	if g.count == len(g.basis) {
		g.basis = append(g.basis, g.memory.doubles(g.size()))
		grid.Touch(g.workers.team, g.basis[g.count])
	}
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
