package multigrid

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A transfer drops the odd nodes along one axis. Interpolation P gives each of them a weight times
// the sum of its two neighbours, restriction is Pᵀ, and the coarse matrix is Galerkin's, PᵀAP.
type transfer struct {
	axis         int
	fine, coarse *matrix
	weights      []float64 // negated, at the fine nodes: -1 at an even unknown
	linear       []span    // by fine row, a run of unknowns at which the interpolation is linear
	b, x         []float64 // coarse; the same array unless the coarse matrix is smoothed

	fineB, fineX []float64 // of the pass under way

	weigh, multiply, restrict, interpolate func()
}

// roundingSum is the share of its diagonal up to which a row's weights count as adding up to zero.
const roundingSum = 1e-9

// halve returns the shape and the offsets of the coarse matrix.
func halve(s shape, offsets []Offset, axis int) (_ shape, coarse []Offset) {
	s.n[axis], s.h[axis] = s.n[axis]/2, 2*s.h[axis]
	for _, o := range offsets {
		for o[axis] = -1; o[axis] <= 1; o[axis]++ {
			if !slices.Contains(coarse, o) {
				coarse = append(coarse, o)
			}
		}
	}
	return s, coarse
}

func newTransfer(fine *matrix, axis int, w *workers, arena *grid.Arena) *transfer {
	s, offsets := halve(fine.shape, fine.offsets, axis)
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
		coarse:  newMatrix(s, offsets, spans, arena),
		weights: arena.Floats(fine.size()),
		linear:  make([]span, fine.rows()),
		b:       arena.Floats(s.size()),
	}
	t.x = t.b
	t.weigh, t.interpolate = w.byRows(fine, t.weighRow), w.byRows(fine, t.interpolateRow)
	t.multiply, t.restrict = w.byRows(t.coarse, t.multiplyRow), w.byRows(t.coarse, t.restrictRow)
	return t
}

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

// firstEvenAndOdd returns where a span that begins at the given node has its first even and odd nodes.
func firstEvenAndOdd(first int) (even, odd int) {
	if first%2 == 0 {
		return 0, 1
	}
	return 1, 0
}

// weighRow interpolates linearly, except where a node's weights do not add up to zero. The boundary
// is then near, and the equation, summed across the axis, says how much smaller the value is.
func (t *transfer) weighRow(row int, s *scratch) {
	m, weights := t.fine, t.fine.part(t.weights, row)
	first, diagonal := m.spans[row].first, m.diagonal(m.spans[row].first, row)
	for i := range weights {
		weights[i] = 0
		if diagonal[i] != 0 {
			weights[i] = -1
		}
	}
	dj, rows := t.step()
	if t.axis != 0 && m.node(row)[t.axis]%2 == 0 {
		t.linear[row] = longestRun(weights, first, [2]float64{-1, -1})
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
		kernel.Combine(sum, 1, sum, 1, m.at(slot, first, row))
	}
	before, after := m.diagonal(first-dj, row-rows), m.diagonal(first+dj, row+rows)
	start, every := 0, 1 // of the nodes that are dropped
	if t.axis == 0 {
		_, start = firstEvenAndOdd(first)
		every = 2
	}
	for i := start; i < len(weights); i += every {
		if own[i]+others[i] > roundingSum*diagonal[i] {
			if share := -others[i] / own[i]; share > 0 && share < 1 {
				weights[i] *= share
			} else {
				weights[i] = 0
			}
		}
		if before[i] != 0 && after[i] != 0 {
			weights[i] /= 2
		}
	}
	byParity := [2]float64{-0.5, -0.5}
	if t.axis == 0 {
		byParity[0] = -1
	}
	t.linear[row] = longestRun(weights, first, byParity)
}

// longestRun returns that of the nodes, from the given one on, whose weights are as wanted at even and odd nodes.
func longestRun(weights []float64, first int, byParity [2]float64) (longest span) {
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

// linearAround returns a run of the coarse nodes on a fine row such that the interpolation is linear around the
// fine node at an offset from each, as far as the given reach along the axis.
func (t *transfer) linearAround(fineRow int, o Offset, reach int) span {
	row := fineRow + t.fine.row(o)
	run := t.linear[row]
	if t.axis == 0 {
		first := (run.first + reach + 1) / 2
		return span{first, max(first, (run.end-reach+1)/2)}
	}
	_, rows := t.step()
	for by := -reach; by <= reach; by++ {
		run = run.meet(t.linear[row+by*rows])
	}
	return span{run.first - o[0], run.end - o[0]}
}

// multiplyLinear sets the coarse weights at nodes from..end-1, where the interpolation is linear. It first averages the three
// fine rows, as PᵀAP would turn the variation of their weights into first derivatives.
func multiplyLinear(to *[3][]float64, a *[3][3][]float64, from, end, shift int) {
	for d, mean := range to {
		before, own, after := a[0][d], a[1][d], a[2][d]
		mean = mean[:end]
		for k := from; k < len(mean); k++ {
			i := k << (shift & 1)
			mean[k] = own[i] + (before[i]+after[i])/2
		}
	}
	lower, diagonal, upper := to[0][from:end], to[1][from:end], to[2][from:end]
	for k, own := range diagonal {
		before, after := lower[k], upper[k]
		lower[k], diagonal[k], upper[k] = before/2+own/8, (before+after)/2+own*0.75, after/2+own/8
	}
}

// multiplyRow sets a row of the coarse matrix.
func (t *transfer) multiplyRow(row int, _ *scratch) {
	f, c, fineRow := t.fine, t.coarse, t.fineRow(row)
	dj, rows := t.step()
	first, length := c.spans[row].first, c.spans[row].end-c.spans[row].first
	j := first << dj // along x, and only then, a fine node has twice the number of its coarse one
	weights := func(o Offset, by int) []float64 { return f.from(t.weights, j+o[0]+by*dj, fineRow+f.row(o)+by*rows) }
	left, centre, right := weights(Offset{}, -1), weights(Offset{}, 0), weights(Offset{}, 1)
	for _, o := range c.offsets {
		if o[t.axis] != 0 {
			continue
		}
		var a [3][3][]float64 // by the node along the axis, and its neighbour
		var to [3][]float64
		for d, slot := range f.slots(o, t.axis) {
			for by := range a {
				a[by][d] = f.at(slot, j+(by-1)*dj, fineRow+(by-1)*rows)
			}
		}
		for d, slot := range c.slots(o, t.axis) {
			to[d] = c.at(slot, first, row)[:length]
		}
		w0, w1, w2, w3, w4 := weights(o, -2), weights(o, -1), weights(o, 0), weights(o, 1), weights(o, 2)
		run := c.spans[row].meet(t.linearAround(fineRow, Offset{}, 1)).meet(t.linearAround(fineRow, o, 2))
		multiplyLinear(&to, &a, run.first-first, run.end-first, dj)
		for k := 0; k < length; k++ {
			if run.holds(first + k) {
				k = run.end - first - 1
				continue
			}
			i := k << dj
			l, m, r := left[i], centre[i], right[i]
			// The interpolation is linear around both this node and its neighbour.
			if l == -0.5 && r == -0.5 && m == -1 &&
				w1[i] == -0.5 && w3[i] == -0.5 && w0[i]*w2[i]*w4[i] == -1 {
				multiplyLinear(&to, &a, k, k+1, dj)
				continue
			}
			before := w1[i] * (l*a[0][1][i] + m*a[1][0][i])
			after := w3[i] * (r*a[2][1][i] + m*a[1][2][i])
			to[0][k] = m * w0[i] * (before + w0[i]*l*a[0][0][i])
			to[1][k] = m * w2[i] * (before + after + w2[i]*(l*a[0][2][i]+m*a[1][1][i]+r*a[2][0][i]))
			to[2][k] = m * w4[i] * (after + w4[i]*r*a[2][2][i])
		}
	}
}

func (t *transfer) restrictRow(row int, _ *scratch) {
	f, b, first := t.fine, t.coarse.part(t.b, row), t.coarse.spans[row].first
	if t.axis == 0 {
		w, r := f.from(t.weights, 2*first-1, row), f.from(t.fineB, 2*first-1, row)
		for i := range b {
			w, r := (*[3]float64)(w[2*i:]), (*[3]float64)(r[2*i:])
			b[i] = -(w[0]*r[0] + w[1]*r[1] + w[2]*r[2])
		}
		return
	}
	_, rows := t.step()
	from, centre := f.zeros, t.fineRow(row)
	for k := centre - rows; k <= centre+rows; k += rows {
		kernel.SubtractProducts(b, from, f.from(t.weights, first, k), f.from(t.fineB, first, k))
		from = b
	}
}

func (t *transfer) interpolateRow(row int, _ *scratch) {
	f, c := t.fine, t.coarse
	x, weights, first := f.part(t.fineX, row), f.part(t.weights, row), f.spans[row].first
	if t.axis == 0 {
		coarse := c.from(t.x, 0, row)
		even, odd := firstEvenAndOdd(first)
		for i := even; i < len(x); i += 2 {
			x[i] = -weights[i] * coarse[(first+i)>>1]
		}
		for i := odd; i < len(x); i += 2 {
			k := (first + i) >> 1
			x[i] = -weights[i] * (coarse[k] + coarse[k+1])
		}
		return
	}
	at := f.node(row)
	odd := at[t.axis]%2 == 1
	at[t.axis] /= 2
	kernel.SubtractProducts(x, f.zeros, weights, c.from(t.x, first, c.row(at)))
	if odd {
		at[t.axis]++
		kernel.SubtractProducts(x, x, weights, c.from(t.x, first, c.row(at)))
	}
}
