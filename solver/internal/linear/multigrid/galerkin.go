package multigrid

import "github.com/masweep/masweep/solver/internal/kernel"

// The coarse matrix is Galerkin's, PᵀAP, but lumped: what acts across the transfer's axis stays on the line through the
// coarse node. So it has the offsets of the fine one. Without lumping, the weak couplings of an anisotropic matrix
// would be small differences of large weights, which single precision loses.

// A block is the part of a coarse row that leads to one line along a transfer's axis.
type block struct {
	*transfer
	to      Offset // 0 along the axis
	slots   [3]int // of the fine matrix, for -1, 0 and 1 along the axis
	nodes   span   // coarse
	j, row  int    // the fine node on which the first of them lies
	weights [3][]float64
}

// multiplyRow sets a row of the coarse matrix.
func (t *transfer) multiplyRow(row int, own *scratch) {
	c := t.coarse
	dj, _ := t.step()
	b := block{transfer: t, nodes: c.spans[row], row: t.fineRow(row)}
	b.j = b.nodes.first << dj // along x, and only then, a fine node has twice the number of its coarse one
	clear(c.part(c.diagonals, row))
	for _, o := range c.offsets {
		if o[t.axis] != 0 {
			continue
		}
		b.to, b.slots = o, t.fine.slots(o, t.axis)
		b.multiplyLinear(own)
		run := b.nodes.meet(t.linearAround(b.row, Offset{}, 1)).meet(t.linearAround(b.row, o, 2))
		b.multiplyRest(run)
		for d, slot := range c.slots(o, t.axis) {
			if slot >= 0 {
				c.set(slot, b.nodes.first, row, 1, b.weights[d])
			}
		}
	}
}

// multiplyLinear sets all weights as if the interpolation were linear. It first averages the three fine rows,
// as PᵀAP would turn the variation of their weights into first derivatives.
func (b *block) multiplyLinear(own *scratch) {
	f, length := b.fine, b.nodes.length()
	dj, rows := b.step()
	for d, slot := range b.slots {
		if slot < 0 {
			b.weights[d] = own.rows[d][:length] // only multiplyRest writes there
			continue
		}
		mean := own.rows[d][:(length-1)<<dj+1]
		f.add(mean, f.zeros, 0.5, slot, b.j-dj, b.row-rows)
		f.add(mean, mean, 0.5, slot, b.j+dj, b.row+rows)
		f.add(mean, mean, 1, slot, b.j, b.row)
		for k := 0; k < length && dj > 0; k++ {
			mean[k] = mean[2*k]
		}
		b.weights[d] = mean[:length]
	}
	if b.slots[0] < 0 {
		return
	}
	// The cells are twice as long, so a second difference gets a quarter of its weight, and a first difference half.
	lower, middle, upper, sum := b.weights[0], b.weights[1], b.weights[2], own.rows[len(b.slots)][:length]
	kernel.Combine(sum, 1, lower, 1, upper)
	kernel.Combine(lower, 0.5, lower, -0.125, sum)
	kernel.Combine(upper, 0.5, upper, -0.125, sum)
	kernel.Combine(middle, 1, middle, 0.75, sum)
}

// multiplyRest sets the weights again wherever the interpolation is not linear, which it is in the given run.
func (b *block) multiplyRest(run span) {
	dj, rows := b.step()
	var own, other [5][]float32 // the interpolation's weights along the axis, around the node and around its neighbour
	for k := range own {
		j, row := b.j+(k-2)*dj, b.row+(k-2)*rows
		own[k], other[k] = b.weightsFrom(j, row), b.weightsFrom(j+b.to[0], row+b.fine.row(b.to))
	}
	lines := [3]fineLine{b.fineLine(-1), b.fineLine(0), b.fineLine(1)}
	for k := 0; k < b.nodes.length(); k++ {
		if run.holds(b.nodes.first + k) {
			k = run.end - b.nodes.first - 1
			continue
		}
		i := k << dj
		l, m, r := float64(own[1][i]), float64(own[2][i]), float64(own[3][i])
		var w [5]float64
		for place := range w {
			w[place] = float64(other[place][i])
		}
		linear := l == -0.5 && r == -0.5 && m == -1 && w[1] == -0.5 && w[3] == -0.5 && w[0]*w[2]*w[4] == -1
		if linear {
			continue
		}
		var left, centre, right [3]float64
		left[0], left[1], left[2] = lines[0].at(i)
		centre[0], centre[1], centre[2] = lines[1].at(i)
		right[0], right[1], right[2] = lines[2].at(i)
		before := w[1] * (l*left[1] + m*centre[0])
		after := w[3] * (r*right[1] + m*centre[2])
		lumpedBefore := m * w[0] * w[1] * l * (left[0] + left[1] + left[2])
		lumpedAfter := m * w[4] * w[3] * r * (right[0] + right[1] + right[2])
		b.weights[0][k] = m*w[0]*(before+w[0]*l*left[0]) - lumpedBefore
		b.weights[1][k] = m*w[2]*(before+after+w[2]*(l*left[2]+m*centre[1]+r*right[0])) + lumpedBefore + lumpedAfter
		b.weights[2][k] = m*w[4]*(after+w[4]*r*right[2]) - lumpedAfter
	}
}

// A fineLine holds a block's weights at some fine nodes. One of its two middle ones is zero.
type fineLine struct {
	weights  [3][]float32
	diagonal []float64
}

// fineLine returns those from the block's first fine node on, or from the one beside it along the axis.
func (b *block) fineLine(by int) fineLine {
	dj, rows := b.step()
	j, row := b.j+by*dj, b.row+by*rows
	line := fineLine{diagonal: b.fine.zeros}
	if b.to == (Offset{}) {
		line.diagonal = b.fine.diagonal(j, row)
	}
	for d, slot := range b.slots {
		line.weights[d] = b.fine.at(slot, j, row)
	}
	return line
}

func (l *fineLine) at(i int) (lower, middle, upper float64) {
	return float64(l.weights[0][i]), float64(l.weights[1][i]) + l.diagonal[i], float64(l.weights[2][i])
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
