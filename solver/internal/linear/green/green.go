// Package green solves -Δv = b, with v = 0 on the boundary, by the paper's truncated Green's
// series and the trapezoidal rule:
//
//	v(x) = hx·hy·Σ G(x, x')·b(x')
//	G(x, x') = 4/(Lx·Ly)·Σ φ(x)·φ(x') / (π²(p²/Lx² + q²/Ly²)),  φ = sin(pπx/Lx)·sin(qπy/Ly)
//
// over the interior nodes x' and the modes p, q = 1 to M. The eigenvalues are the continuous
// ones, so this is not the inverse of the five-point Laplacian. Results do not depend on the
// number of threads.
package green

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	strip = 16 // the kernel's products have a multiple of so many columns
	quad  = 4  // and a multiple of so many rows
	tile  = 64 // rows and columns in a task of a product

	overhead = 1 << 10 // bytes in structures and closures
)

// A matrix is stored by rows, and padded with zeros to whole strips both ways.
type matrix struct {
	rows, cols, stride int
	data               []float64
}

func matrixSize(rows, cols int) int {
	return grid.RoundUp(rows, strip) * grid.Stride(grid.RoundUp(cols, strip))
}

func newMatrix(rows, cols int, arena *grid.Arena) matrix {
	stride := grid.Stride(grid.RoundUp(cols, strip))
	return matrix{rows: rows, cols: cols, stride: stride, data: arena.Floats(matrixSize(rows, cols))}
}

func (m matrix) row(i int) []float64 { return m.data[i*m.stride:][:m.cols] }

// A pass is a parallel loop that is ready to run.
type pass struct {
	tasks int
	job   team.Job
}

func (p pass) run(t *team.Team) { t.Run(p.tasks, p.job) }

// product returns the pass that sets c to a·b.
func product(c, a, b matrix) pass {
	rows, cols := grid.RoundUp(c.rows, quad), grid.RoundUp(c.cols, strip)
	down, across := (rows+tile-1)/tile, (cols+tile-1)/tile
	return pass{down * across, func(task, _ int) {
		i, first := task/across*tile, task%across*tile
		height := min(tile, rows-i)
		for j := first; j < min(first+tile, cols); j += strip {
			dst, left, right := c.data[i*c.stride+j:], a.data[i*a.stride:], b.data[j:]
			kernel.Product(dst, c.stride, left, a.stride, 1, right, b.stride, height, strip, a.cols)
		}
	}}
}

// waves returns the count × modes matrix of wave(πpj/(n+1)), for j from first and p from 1,
// and its transpose.
func waves(wave func(float64) float64, n, first, count, modes int, t *team.Team, arena *grid.Arena) (byNode, byMode matrix) {
	period := make([]float64, 2*(n+1))
	for i := range period {
		period[i] = wave(math.Pi * float64(i) / float64(n+1))
	}
	fill := func(rows, cols, firstRow, firstCol int) matrix {
		m := newMatrix(rows, cols, arena)
		t.Run(rows, func(i, _ int) {
			row := m.row(i)
			for j := range row {
				row[j] = period[(firstRow+i)*(firstCol+j)%len(period)]
			}
		})
		return m
	}
	return fill(count, modes, first, 1), fill(modes, count, 1, first)
}

func wavesSize(n, count, modes int) int {
	return 2*(n+1) + matrixSize(count, modes) + matrixSize(modes, count)
}

// weights returns the factor of φ(x)·φ(x') in hx·hy·G, at row q-1 and column p-1. On the grid,
// modes 2(n+1)k ± p equal ± mode p and multiples of n+1 vanish, so those above n are folded
// onto the first n.
func weights(n, modes int, hx, hy float64, t *team.Team, arena *grid.Arena) matrix {
	m, period := min(modes, n), 2*(n+1)
	w := newMatrix(m, m, arena)
	// hx·hy·4/(Lx·Ly) / (π²(p²/Lx² + q²/Ly²)) = scale / (p² + (q·ratio)²)
	scale, ratio := 4*hx*hx/(math.Pi*math.Pi), hx/hy
	t.Run(m, func(i, _ int) {
		row := w.row(i)
		for _, first := range [2]int{i + 1, period - i - 1} {
			for q := first; q <= modes && t.Err() == nil; q += period {
				a := float64(q) * ratio
				for j := range row {
					row[j] += scale * (aliasSum(a, j+1, period, modes) + aliasSum(a, period-j-1, period, modes))
				}
			}
		}
	})
	return w
}

// aliasSum returns Σ 1/(p² + a²) over p = first, first+step, … up to last, in bounded time.
// After 64 terms the rest are so smooth that the Euler-Maclaurin formula is exact to rounding.
func aliasSum(a float64, first, step, last int) (sum float64) {
	const literal = 64
	p := first
	for ; p <= last && p < literal*step; p += step {
		sum += 1 / (float64(p)*float64(p) + a*a)
	}
	if p > last {
		return sum
	}
	h := float64(step)
	remaining := (last-p)/step + 1
	from, to := float64(p), float64(p+remaining*step)
	integral := math.Atan(a*(to-from)/(a*a+from*to)) / (a * h)
	return sum + integral + endTerms(a, from, h) - endTerms(a, to, h)
}

// endTerms returns g/2 - h·g'/12 + h³·g⁽³⁾/720 - h⁵·g⁽⁵⁾/30240 for g = 1/(p² + a²) = Im(1/(p - ia))/a.
func endTerms(a, p, h float64) float64 {
	z := complex(p, a) * complex(h/(p*p+a*a), 0)
	zz := z * z
	return imag(z/2+zz*(1.0/12-zz*(1.0/120-zz*(1.0/252)))) / (a * h)
}
