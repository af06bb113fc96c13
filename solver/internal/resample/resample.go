// Package resample interpolates between any two grids on one rectangle.
package resample

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	points      = 6 // along each axis, so polynomials of degree 5 are exact
	rowsPerTask = 64

	// LeastN is the fewest interior nodes a side that can be interpolated.
	LeastN = points - 2
)

// A tap gives a node's value from the successive source nodes that start at first.
type tap struct {
	first   int
	weights [points]float64
}

// taps returns Lagrange's weights for each of the interior nodes of one axis.
func taps(to, from int) []tap {
	list := make([]tap, to)
	for i := range list {
		t := &list[i]
		t.first = min(max((i+1)*(from+1)/(to+1)-(points/2-1), 0), from+2-points)
		x := float64((i+1)*(from+1)-t.first*(to+1)) / float64(to+1)
		for p := range points {
			above, below := 1.0, 1.0
			for q := range points {
				if q != p {
					above, below = above*(x-float64(q)), below*float64(p-q)
				}
			}
			t.weights[p] = above / below
		}
	}
	return list
}

// Blend sets the interior of dst to keep·dst + weight·src, where src is interpolated. Unless the
// two are of one size, src needs at least [LeastN] interior nodes a side.
func Blend(dst *grid.Grid, keep float64, src *grid.Grid, weight float64, threads *team.Team) {
	n, stride := dst.N, grid.Stride(dst.N)
	if src.N == n {
		threads.Run(n, func(k, _ int) {
			row := dst.From(1, k+1)[:n]
			kernel.Combine(row, keep, row, weight, src.From(1, k+1))
		})
		return
	}
	perThread := points*stride + grid.Gap(n)
	axis, scratch := taps(n, src.N), grid.Aligned(threads.Size()*perThread)
	threads.Run((n+rowsPerTask-1)/rowsPerTask, func(task, thread int) {
		// widened holds the latest rows of src, interpolated along x.
		widened := func(k int) []float64 { return scratch[thread*perThread+k%points*stride:][:n] }
		next := 0
		for k := task * rowsPerTask; k < min((task+1)*rowsPerTask, n); k++ {
			t := &axis[k]
			for next = max(next, t.first); next < t.first+points; next++ {
				widen(widened(next), src.Row(next), axis)
			}
			row, own := dst.From(1, k+1)[:n], keep
			if keep == 0 {
				clear(row) // a write first, so that a fresh page faults once
			}
			for p, w := range t.weights {
				kernel.Combine(row, own, row, weight*w, widened(t.first+p))
				own = 1
			}
		}
	})
}

func widen(dst, src []float64, axis []tap) {
	for i := range axis[:len(dst)] {
		w, v := &axis[i].weights, (*[points]float64)(src[axis[i].first:])
		dst[i] = (w[0]*v[0] + w[1]*v[1]) + (w[2]*v[2] + w[3]*v[3]) + (w[4]*v[4] + w[5]*v[5])
	}
}
