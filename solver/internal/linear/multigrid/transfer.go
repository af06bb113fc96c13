package multigrid

import (
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A transfer drops the odd nodes along one axis. Interpolation P gives each of them a weight times
// the sum of its two neighbours, and restriction is Pᵀ.
type transfer struct {
	axis         int
	fine, coarse *matrix
	weights      []float32 // negated, at the fine nodes: -1 at an even unknown
	linear       []span    // by fine row, a run of unknowns at which the interpolation is linear
	b, x         []float64 // coarse; the same array unless the coarse matrix is smoothed

	fineB, fineX []float64 // of the pass under way

	weigh, multiply, restrict, interpolate func()
}

// roundingSum is the share of its diagonal up to which a row's weights count as adding up to zero.
const roundingSum = 1e-9

// halved returns the shape of the coarse matrix.
func (s shape) halved(axis int) shape {
	s.n[axis], s.h[axis] = s.n[axis]/2, 2*s.h[axis]
	return s
}

func newTransfer(fine *matrix, axis int, w *workers, memory *allocator) *transfer {
	s := fine.halved(axis)
	spans := make([]span, s.rows())
	for _, row := range fine.used {
		switch at, whole := fine.node(row), fine.spans[row]; {
		case axis == 0:
			spans[row] = span{(whole.first + 1) / 2, (whole.end + 1) / 2}
		case at[axis]%2 == 0:
			at[axis] /= 2
			spans[s.row(at)] = whole
		}
	}
	t := &transfer{
		axis:    axis,
		fine:    fine,
		coarse:  newMatrix(s, fine.offsets, spans, memory),
		weights: memory.singles(fine.size()),
		linear:  make([]span, fine.rows()),
		b:       memory.doubles(s.size()),
	}
	t.x = t.b
	t.weigh, t.interpolate = w.byRows(fine, t.weighRow), w.byRows(fine, t.interpolateRow)
	t.multiply, t.restrict = w.byRows(t.coarse, t.multiplyRow), w.byRows(t.coarse, t.restrictRow)
	return t
}

// weightsFrom returns those of the interpolation from node j of a fine row onwards.
func (t *transfer) weightsFrom(j, row int) []float32 { return t.weights[t.fine.index(j, row):] }

// step returns the distance, in nodes of a row and in fine rows, to the next node along the axis.
func (t *transfer) step() (dj, rows int) {
	var e Offset
	e[t.axis] = 1
	return e[0], t.fine.row(e)
}

// fineRow returns the fine row on which a coarse one lies.
func (t *transfer) fineRow(row int) int {
	at := t.coarse.node(row)
	at[t.axis] *= 2
	return t.fine.row(at)
}

// weighRow interpolates linearly, except where a node's weights do not add up to zero. The boundary
// is then near, and the equation, summed across the axis, says how much smaller the value is.
func (t *transfer) weighRow(row int, s *scratch) {
	m, first := t.fine, t.fine.spans[row].first
	weights, diagonal := t.weightsFrom(first, row)[:m.spans[row].length()], m.diagonal(first, row)
	for i := range weights {
		weights[i] = 0
		if diagonal[i] != 0 {
			weights[i] = -1
		}
	}
	dj, rows := t.step()
	if t.axis != 0 && m.node(row)[t.axis]%2 == 0 {
		t.linear[row] = longestRun(weights, first, [2]float32{-1, -1})
		return
	}
	own, others := s.rows[0][:len(weights)], s.rows[1][:len(weights)]
	clear(own)
	clear(others)
	for slot, o := range m.offsets {
		sum := others
		if o[t.axis] == 0 {
			sum = own
		}
		m.add(sum, sum, 1, slot, first, row)
	}
	before, after := m.diagonal(first-dj, row-rows), m.diagonal(first+dj, row+rows)
	start, every := 0, 1 // of the nodes that are dropped
	if t.axis == 0 {
		start, every = (first+1)%2, 2
	}
	for i := start; i < len(weights); i += every {
		if own[i]+others[i] > roundingSum*diagonal[i] {
			if share := -others[i] / own[i]; share > 0 && share < 1 {
				weights[i] *= float32(share)
			} else {
				weights[i] = 0
			}
		}
		if before[i] != 0 && after[i] != 0 {
			weights[i] /= 2
		}
	}
	byParity := [2]float32{-0.5, -0.5}
	if t.axis == 0 {
		byParity[0] = -1
	}
	t.linear[row] = longestRun(weights, first, byParity)
}

// longestRun returns that of the nodes, from the given one on, whose weights are as wanted at even and odd nodes.
func longestRun(weights []float32, first int, byParity [2]float32) (longest span) {
	run := span{first, first}
	for _, w := range weights {
		run.end++
		if w != byParity[(run.end-1)&1] {
			run.first = run.end
		}
		if run.length() > longest.length() {
			longest = run
		}
	}
	return longest
}

func (t *transfer) restrictRow(row int, own *scratch) {
	f := t.fine
	if t.axis == 0 {
		first := t.coarse.spans[row].first
		b := t.coarse.from(t.b, first, row)[:t.coarse.spans[row].length()]
		shares := own.rows[0][:2*len(b)+1]
		kernel.SubtractWeighted(shares, f.zeros, t.weightsFrom(2*first-1, row), f.from(t.fineB, 2*first-1, row))
		for i := range b {
			around := (*[3]float64)(shares[2*i:])
			b[i] = around[0] + around[1] + around[2]
		}
		return
	}
	_, rows := t.step()
	b, first := t.coarse.part(t.b, row), t.coarse.visited(row).first
	from, centre := f.zeros, t.fineRow(row)
	for k := centre - rows; k <= centre+rows; k += rows {
		kernel.SubtractWeighted(b, from, t.weightsFrom(first, k), f.from(t.fineB, first, k))
		from = b
	}
}

func (t *transfer) interpolateRow(row int, own *scratch) {
	f, c := t.fine, t.coarse
	x, first := f.part(t.fineX, row), f.visited(row).first
	weights := t.weightsFrom(first, row)
	if t.axis == 0 {
		coarse := c.from(t.x, first/2, row)[:len(x)/2+2]
		sums := own.rows[0][:2*len(coarse)] // of the coarse nodes beside each fine one, from the even one before the first
		for k, next := range coarse[1:] {
			pair := (*[2]float64)(sums[2*k:])
			pair[0], pair[1] = coarse[k], coarse[k]+next
		}
		kernel.SubtractWeighted(x, f.zeros, weights, sums[1:])
		return
	}
	at := f.node(row)
	odd := at[t.axis]%2 == 1
	at[t.axis] /= 2
	kernel.SubtractWeighted(x, f.zeros, weights, c.from(t.x, first, c.row(at)))
	if odd {
		at[t.axis]++
		kernel.SubtractWeighted(x, x, weights, c.from(t.x, first, c.row(at)))
	}
}
