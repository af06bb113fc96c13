package direct

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

const (
	strip = 16  // columns in a panel, and in one call of kernel.Product
	band  = 64  // rows or columns in a task
	wide  = 512 // columns in a task of the Schur complement
	quad  = 4   // kernel.Product takes rows in multiples of this
	terms = 192 // of a sum, taken at once so that a strip stays in the first cache

	// A pivot below tinyPivot becomes sparePivot, whose size balances the change to the matrix
	// against the growth of rounding errors. Rows start with a largest entry of 1.
	tinyPivot  = 1e-11
	sparePivot = 1e-8
)

// factorise assembles the fronts and eliminates their pivots, by panels in Crout's order: an entry
// receives all its updates at once, so that nearly all the work is in long products.
func (g group) factorise() {
	for i := range g.fronts {
		g.fronts[i].link()
	}
	g.each(phase{func(f *front) int { return pieces(f.order(), band) }, (*front).gatherRows})
	g.each(phase{oneTask, (*front).addEntries})
	for from := 0; g.beginPanel(from); from += strip {
		g.each(phase{func(f *front) int { return pieces(f.pivots-f.from, band) }, (*front).updatePanel})
		g.each(phase{oneTask, (*front).factorisePanel})
		g.each(phase{func(f *front) int { return pieces(f.pivots-f.to, band) }, (*front).solveBesidePanel})
	}
	g.each(phase{ringBands, (*front).solveUpper})
	g.each(phase{ringBands, (*front).solveLower})
	g.each(phase{func(f *front) int { return ringBands(f) * pieces(f.ring, wide) }, (*front).complement})
}

// beginPanel reports whether any front has pivots from the given one on, and the team goes on.
func (g group) beginPanel(from int) (found bool) {
	for i := range g.fronts {
		f := &g.fronts[i]
		f.from, f.to = min(from, f.pivots), min(from+strip, f.pivots)
		found = found || f.from < f.to
	}
	return found && g.solver.team.Err() == nil
}

// updatePanel applies the earlier panels to a band of the panel's pivot rows.
func (f *front) updatePanel(task int, w *scratch) {
	top, i := block{f.top, f.stride()}, f.from+task*band
	rows := min(band, f.pivots-i)
	w.subtract(top.at(i, f.from), top.at(i, 0), top.at(0, f.from), rows, f.to-f.from, f.from)
}

// factorisePanel eliminates within the panel's pivot rows, with partial pivoting.
func (f *front) factorisePanel(int, *scratch) {
	stride := f.stride()
	for k := f.from; k < f.to; k++ {
		best, largest := k, 0.0
		for i := k; i < f.pivots; i++ {
			if size := math.Abs(f.top[i*stride+k]); size > largest {
				best, largest = i, size
			}
		}
		f.swaps[k] = int32(best)
		row := f.top[k*stride:][:f.order()]
		if best != k {
			other := f.top[best*stride:][:len(row)]
			for j := range row {
				row[j], other[j] = other[j], row[j]
			}
		}
		if largest < tinyPivot {
			row[k] = math.Copysign(sparePivot, row[k])
			f.solver.perturbed.Store(true)
		}
		if k+1 < f.pivots {
			eliminate(f.top[(k+1)*stride+k:], stride, f.pivots-k-1, row[k:f.to])
		}
	}
}

// eliminate subtracts from each row the multiple of pivot that clears its first entry, and
// leaves the multiplier there.
func eliminate(rows []float64, stride, count int, pivot []float64) {
	inverse := 1 / pivot[0]
	for i := range count {
		row := rows[i*stride:][:len(pivot)]
		if row[0] == 0 {
			continue
		}
		l := row[0] * inverse
		row[0] = l
		for j := 1; j < len(pivot); j++ {
			row[j] -= l * pivot[j]
		}
	}
}

// solveBesidePanel finds the panel's rows of U₁ in a band of columns.
func (f *front) solveBesidePanel(task int, w *scratch) {
	j := f.to + task*band
	f.solveRows(f.from, f.to, j, min(band, f.pivots-j), w)
}

// solveUpper finds a band of columns of U₂.
func (f *front) solveUpper(task int, w *scratch) {
	j := f.pivots + task*band
	for from := 0; from < f.pivots && f.proceeds(from); from += strip {
		f.solveRows(from, min(from+strip, f.pivots), j, min(band, f.order()-j), w)
	}
}

// solveRows finds a panel's rows of U in some columns from j on, given the rows above.
func (f *front) solveRows(from, to, j, cols int, w *scratch) {
	top := block{f.top, f.stride()}
	w.subtract(top.at(from, j), top.at(from, 0), top.at(0, j), to-from, cols, from)
	for i := from + 1; i < to; i++ {
		row := f.top[i*top.stride:]
		for k := from; k < i; k++ {
			if row[k] != 0 {
				floats.AddScaled(row[j:][:cols], -row[k], f.top[k*top.stride+j:][:cols])
			}
		}
	}
}

// solveLower finds a band of rows of L₂.
func (f *front) solveLower(task int, w *scratch) {
	top, left := block{f.top, f.stride()}, block{f.left, f.pivots}.at(task*band, 0)
	rows := min(band, f.ring-task*band)
	for from := 0; from < f.pivots && f.proceeds(from); from += strip {
		to := min(from+strip, f.pivots)
		w.subtract(left.at(0, from), left, top.at(0, from), rows, to-from, from)
		for k := from; k < to; k++ {
			eliminate(left.data[k:], left.stride, rows, f.top[k*top.stride:][k:to])
		}
	}
}

// complement subtracts L₂·U₂ from a tile of the update.
func (f *front) complement(task int, w *scratch) {
	bands := pieces(f.ring, band)
	i, j := task%bands*band, task/bands*wide
	update := block{f.update, f.ring}.at(i, j)
	lower := block{f.left, f.pivots}.at(i, 0)
	upper := block{f.top, f.stride()}.at(0, f.pivots+j)
	w.subtract(update, lower, upper, min(band, f.ring-i), min(wide, f.ring-j), f.pivots)
}

// A block is a matrix stored by rows.
type block struct {
	data   []float64
	stride int
}

func (b block) at(i, j int) block { return block{b.data[i*b.stride+j:], b.stride} }

// scratch pads products to the sizes that the kernel needs.
type scratch struct {
	product [band * band]float64
	tail    [quad * terms]float64 // the last rows of a, when they are fewer than four
}

// subtract takes a·b from the rows × cols matrix c, for at most band rows. It reads, and
// ignores, up to strip-1 values past each row of b.
func (w *scratch) subtract(c, a, b block, rows, cols, depth int) {
	whole := rows - rows%quad
	for k := 0; k < depth; k += terms {
		count := min(terms, depth-k)
		for i := whole; i < rows; i++ {
			copy(w.tail[(i-whole)*terms:][:count], a.at(i, k).data)
		}
		for j := 0; j < cols; j += band {
			width := min(band, cols-j)
			stride := grid.RoundUp(width, strip)
			for q := 0; q < width; q += strip {
				right := b.at(k, j+q).data
				if whole > 0 {
					kernel.Product(w.product[q:], stride, a.data[k:], a.stride, 1, right, b.stride, whole, strip, count)
				}
				if whole < rows {
					kernel.Product(w.product[whole*stride+q:], stride, w.tail[:], terms, 1, right, b.stride, quad, strip, count)
				}
			}
			for i := range rows {
				floats.Sub(c.at(i, j).data[:width], w.product[i*stride:][:width])
			}
		}
	}
}
