package amg

import (
	"math"
	"sync/atomic"

	"github.com/masweep/masweep/solver/internal/linear/sparse"
)

const (
	balanceSweeps  = 10
	scaledSweeps   = 3 // suffice where the rows come scaled to one size
	balanceDamping = 0.6
	balanced       = 0.002 // the sweeps end once no weight changes by more than this share
)

// balance returns positive weights m for the rows of an unsymmetric A, such that diag(m)·A has
// nearly the same sums by columns as by rows. The constant then suits its transpose too.
// Without that, rough coefficients give PᵀAP a false drift, and cycles can amplify the error.
// The weights come from damped Jacobi sweeps on Aᵀm = diag(A·1)·m, from m = 1.
func (h *Hierarchy) balance(a operator) []float64 {
	n := a.Size()
	if h.weights == nil {
		h.weights, h.diagonals = h.arena.Scratch(len(h.residual)), h.arena.Scratch(len(h.residual))
	}
	m, excess := h.weights[:n], h.residual
	h.byBlocks(n, func(from, to, _ int) {
		for i := from; i < to; i++ {
			m[i], excess[i] = 1, 0
		}
	})
	length := max(2*a.Reach(), sparse.BlockRows)
	var moving atomic.Bool
	for range h.sweeps {
		h.byParity(n, length, func(from, to, thread int) { h.addExcess(a, from, to, thread) })
		moving.Store(false)
		h.byBlocks(n, func(from, to, _ int) {
			moved := h.moveWeights(from, to)
			if moved {
				moving.Store(true)
			}
		})
		if !moving.Load() {
			break
		}
	}
	return m
}

// addExcess adds the share of some rows to Aᵀm - diag(A·1)·m, and notes their diagonal entries.
func (h *Hierarchy) addExcess(a operator, from, to, thread int) {
	m, excess := h.weights, h.residual
	for i := from; i < to; i++ {
		columns, values := a.Row(i, &h.workspaces[thread].Buffer)
		weight, sum := m[i], 0.0
		for at, column := range columns {
			excess[column] += weight * values[at]
			sum += values[at]
		}
		excess[i] -= weight * sum
		h.diagonals[i] = diagonal(i, columns, values)
	}
}

// moveWeights uses up the excess of some rows, and reports whether any was out of balance. A weight
// at most halves or doubles, and so stays positive.
func (h *Hierarchy) moveWeights(from, to int) (moved bool) {
	m, excess := h.weights, h.residual
	for i := from; i < to; i++ {
		change := balanceDamping * excess[i] / math.Abs(h.diagonals[i])
		moved = moved || math.Abs(change) > balanced*m[i]
		m[i] = min(max(m[i]-change, m[i]/2), 2*m[i])
		excess[i] = 0
	}
	return moved
}
