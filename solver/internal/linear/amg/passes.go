package amg

import "github.com/masweep/masweep/solver/internal/linear/sparse"

// byBlocks visits the ranges that make up n rows, in parallel.
func (h *Hierarchy) byBlocks(n int, visit func(from, to, thread int)) {
	h.team.Run(sparse.Blocks(n), func(block, thread int) {
		from, to := sparse.BlockRange(block, n)
		visit(from, to, thread)
	})
}

// byParity visits the even pieces of n rows in parallel, and then the odd ones. If their
// length is at least twice the matrix's reach, a visit may write to its rows' neighbours.
func (h *Hierarchy) byParity(n, length int, visit func(from, to, thread int)) {
	pieces := (n + length - 1) / length
	for parity := range 2 {
		h.team.Run(sparse.WithParity(pieces, parity), func(task, thread int) {
			from := (2*task + parity) * length
			visit(from, min(from+length, n), thread)
		})
	}
}
