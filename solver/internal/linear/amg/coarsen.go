package amg

import (
	"errors"
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/masweep/masweep/solver/internal/linear/sparse"
)

const (
	theta   = 0.25 // the threshold of strength
	free    = -1   // in no aggregate
	maxBits = 32   // only so many entries of a row can be strong

	leastPiece = 1 << 14 // nodes that one task aggregates
)

// The damping of the prolongator is ω = 4/(3ρ), where ρ(D⁻¹F) is near 2 for up to fewNeighbours
// and near 1.6 for more. Only a definite matrix is trusted with the larger ω.
const (
	fewNeighbours = 4
	omegaForFew   = 2.0 / 3
	omegaForMany  = 0.85
)

// A graph holds the strong couplings and the aggregates of the level that is being coarsened.
type graph struct {
	strong    []uint32 // a bit for each entry of a row
	founded   []int32  // the aggregate that a node was in from the start; each piece counts on from its first node
	aggregate []int32  // with the nodes that joined later, and numbered without gaps

	length int32   // of a piece
	gaps   []int32 // the numbers that are left out before each piece
}

// coarsen builds P, R and R·A·P. R is Pᵀ, after a scaling of the rows unless A is definite.
func (h *Hierarchy) coarsen(l *level) error {
	if err := h.findStrong(l.a); err != nil {
		return err
	}
	count := h.aggregate(l.a)
	// After a cancellation each stage does nothing, and so never reads what the last left undone.
	l.prolong.Build(l.a.Size(), h.workspaces, func(i int, w *sparse.Workspace) { h.prolongatorRow(l.a, i, w) })
	var weights []float64
	if !h.definite {
		weights = h.balance(l.a)
	}
	l.restrict.Transpose(l.prolong, count, weights)
	l.coarse.Build(count, h.workspaces, l.galerkinRow)
	l.coarse.PrepareRelax()
	l.x, l.b = sparse.Resize(l.x, count), sparse.Resize(l.b, count)
	return h.team.Err()
}

func diagonal(i int, columns []int32, values []float64) float64 {
	for at, column := range columns {
		if int(column) == i {
			return values[at]
		}
	}
	return 0
}

// findStrong marks a_ij as strong if -a_ij > θ·max_k(-a_ik), for rows scaled so that a_ii > 0.
// Smooth error need not vary slowly along a positive coupling, so none is strong.
func (h *Hierarchy) findStrong(a operator) error {
	g, n := &h.graph, a.Size()
	g.strong, g.founded, g.aggregate = g.strong[:n], g.founded[:n], g.aggregate[:n]
	var singular atomic.Bool
	h.byBlocks(n, func(from, to, thread int) {
		for i := from; i < to; i++ {
			columns, values := a.Row(i, &h.workspaces[thread].Buffer)
			d := diagonal(i, columns, values)
			if d == 0 {
				singular.Store(true)
			}
			sign := -math.Copysign(1, d)
			largest, strong := 0.0, uint32(0)
			values = values[:min(len(values), maxBits)]
			for _, value := range values {
				if sign*value > largest {
					largest = sign * value
				}
			}
			for at, value := range values {
				if sign*value > theta*largest {
					strong |= 1 << at
				}
			}
			g.strong[i], g.founded[i] = strong, free
		}
	})
	if singular.Load() {
		return errors.New("multigrid met a zero on the diagonal")
	}
	return h.team.Err()
}

// aggregate returns the number of aggregates. A node with no strong neighbour may stay free.
func (h *Hierarchy) aggregate(a operator) (count int) {
	count = h.foundAggregates(a)
	h.joinAggregates(a)
	if h.team.Err() != nil {
		return 0
	}
	return count
}

// foundAggregates works on every other piece at once. Numbering in order keeps the coarse matrix banded.
func (h *Hierarchy) foundAggregates(a operator) (count int) {
	g, length := &h.graph, max(2*a.Reach(), leastPiece)
	if h.definite && !h.Irregular { // seams would break the regular pattern of a Laplacian, and cost it 7% more cycles
		length = a.Size()
	}
	g.length, g.gaps = int32(length), sparse.Resize(g.gaps, (a.Size()+length-1)/length)
	counts := g.gaps
	h.byParity(a.Size(), length, func(from, to, thread int) { counts[from/length] = h.foundIn(a, from, to, thread) })
	for piece, own := range counts {
		g.gaps[piece] = int32(piece*length - count)
		count += int(own)
	}
	return count
}

// foundIn lets each node of a piece whose strong neighbours are all free found an aggregate with them.
func (h *Hierarchy) foundIn(a operator, from, to, thread int) (count int32) {
	g, buffer := &h.graph, &h.workspaces[thread].Buffer
nodes:
	for i := from; i < to; i++ {
		if i%sparse.BlockRows == 0 && h.team.Err() != nil {
			break
		}
		strong := g.strong[i]
		if strong == 0 || g.founded[i] != free {
			continue
		}
		columns, _ := a.Row(i, buffer)
		for rest := strong; rest != 0; rest &= rest - 1 {
			if g.founded[columns[bits.TrailingZeros32(rest)]] != free {
				continue nodes
			}
		}
		for rest := strong; rest != 0; rest &= rest - 1 {
			g.founded[columns[bits.TrailingZeros32(rest)]] = int32(from) + count
		}
		g.founded[i] = int32(from) + count
		count++
	}
	return count
}

// joinAggregates adds each free node to the aggregate of its strongest neighbour among the founders.
func (h *Hierarchy) joinAggregates(a operator) {
	g := &h.graph
	h.byBlocks(a.Size(), func(from, to, thread int) {
		for i := from; i < to; i++ {
			joined := g.founded[i]
			if joined == free {
				columns, values := a.Row(i, &h.workspaces[thread].Buffer)
				joined = g.strongestFounded(i, columns, values)
			}
			if joined != free {
				joined -= g.gaps[joined/g.length]
			}
			g.aggregate[i] = joined
		}
	})
}

func (g *graph) strongestFounded(i int, columns []int32, values []float64) int32 {
	best, largest := int32(free), 0.0
	for rest := g.strong[i]; rest != 0; rest &= rest - 1 {
		at := bits.TrailingZeros32(rest)
		if other := g.founded[columns[at]]; other != free && math.Abs(values[at]) > largest {
			best, largest = other, math.Abs(values[at])
		}
	}
	return best
}

// prolongatorRow gives row i of P = (I - ω·D⁻¹F)·T. T is 1 where a node is in an aggregate,
// and F is A with its weak entries moved to the diagonal D, which keeps P sparse.
func (h *Hierarchy) prolongatorRow(a operator, i int, w *sparse.Workspace) {
	g := &h.graph
	add := func(node int32, weight float64) {
		if aggregate := g.aggregate[node]; aggregate != free {
			w.Row.Add(aggregate, weight)
		}
	}
	columns, values := a.Row(i, &w.Buffer)
	strong, pull, d := g.strong[i], 0.0, 0.0
	for at, value := range values {
		if strong&(1<<at) != 0 {
			pull -= value
		} else {
			d += value
		}
	}
	if !(d/pull >= 1) {
		d = pull // an indefinite row must not give weights above 1
	}
	omega := omegaForFew
	if h.definite && bits.OnesCount32(strong) > fewNeighbours {
		omega = omegaForMany
	}
	add(int32(i), 1-omega)
	for rest := strong; rest != 0; rest &= rest - 1 {
		at := bits.TrailingZeros32(rest)
		add(columns[at], -omega*values[at]/d)
	}
}

// galerkinRow gives row i of (R·A)·P, with the diagonal first.
func (l *level) galerkinRow(i int, w *sparse.Workspace) {
	nodes, weights := l.restrict.Row(i, nil)
	for k, node := range nodes {
		columns, values := l.a.Row(int(node), &w.Buffer)
		sparse.AddRow(&w.Table, float64(weights[k]), columns, values)
	}
	w.Scratch.Reset()
	w.Table.MoveTo(&w.Scratch)
	sparse.AddRow(&w.Table, 1, []int32{int32(i)}, []float64{0})
	for k, node := range w.Scratch.Columns {
		columns, values := l.prolong.Row(int(node), nil)
		sparse.AddRow(&w.Table, w.Scratch.Values[k], columns, values)
	}
	w.Table.MoveTo(&w.Row)
}
