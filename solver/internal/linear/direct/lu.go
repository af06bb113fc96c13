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

// factorise assembles the front and eliminates its pivots, by panels in Crout's order: an entry
// receives all its updates at once, so that nearly all the work is in long products.
func (f *front) factorise() {
	f.link()
	f.each(pieces(f.order(), band), (*front).gatherRows)
	if f.pivots == 0 {
		return
	}
	f.addEntries()
	for f.from = 0; f.from < f.pivots && f.solver.team.Err() == nil; f.from = f.to {
		f.to = min(f.from+strip, f.pivots)
		f.each(pieces(f.pivots-f.from, band), (*front).updatePanel)
		f.factorisePanel()
		f.each(pieces(f.order()-f.to, band), (*front).solveUpper)
		f.each(pieces(f.ring, band), (*front).solveLower)
	}
	f.each(pieces(f.ring, band)*pieces(f.ring, wide), (*front).complement)
}

// updatePanel applies the earlier panels to a band of the panel's pivot rows.
func (f *front) updatePanel(task int, w *scratch) {
	top, i := block{f.top, f.stride()}, f.from+task*band
	rows := min(band, f.pivots-i)
	w.subtract(top.at(i, f.from), top.at(i, 0), top.at(0, f.from), rows, f.to-f.from, f.from)
}

// factorisePanel eliminates within the panel's pivot rows, with partial pivoting.
func (f *front) factorisePanel() {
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

// solveUpper finds a band of columns of U to the right of the panel.
func (f *front) solveUpper(task int, w *scratch) {
	top, j := block{f.top, f.stride()}, f.to+task*band
	cols := min(band, f.order()-j)
	w.subtract(top.at(f.from, j), top.at(f.from, 0), top.at(0, j), f.to-f.from, cols, f.from)
	for i := f.from + 1; i < f.to; i++ {
		row := f.top[i*top.stride:]
		for k := f.from; k < i; k++ {
			if row[k] != 0 {
				floats.AddScaled(row[j:][:cols], -row[k], f.top[k*top.stride+j:][:cols])
			}
		}
	}
}

// solveLower finds the panel of L in a band of the ring's rows.
func (f *front) solveLower(task int, w *scratch) {
	top, left := block{f.top, f.stride()}, block{f.left, f.pivots}.at(task*band, 0)
	rows := min(band, f.ring-task*band)
	w.subtract(left.at(0, f.from), left, top.at(0, f.from), rows, f.to-f.from, f.from)
	for k := f.from; k < f.to; k++ {
		eliminate(left.data[k:], left.stride, rows, f.top[k*top.stride:][k:f.to])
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
