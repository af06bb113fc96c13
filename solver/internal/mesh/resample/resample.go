// Package resample interpolates between any two grids on one box.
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

// Nodes says which nodes are set, by the number of layers that are left out.
type Nodes int

// The choices. All exists in two dimensions.
const (
	All Nodes = iota
	Interior
)

// A tap gives a node's value from the successive source nodes that start at first.
type tap struct {
	first   int
	weights [points]float64
}

// taps returns Lagrange's weights for the chosen nodes of one axis.
func taps(to, from, skip int) []tap {
	list := make([]tap, to+2-2*skip)
	for i := range list {
		t := &list[i]
		place := (i + skip) * (from + 1) // in cells of the source, times to+1
		centred := place/(to+1) - (points/2 - 1)
		t.first = min(max(centred, 0), from+2-points)
		x := float64(place-t.first*(to+1)) / float64(to+1)
		for p := range points {
			above, below := 1.0, 1.0
			for q := range points {
				if q != p {
					above *= x - float64(q)
					below *= float64(p - q)
				}
			}
			t.weights[p] = above / below
		}
	}
	return list
}

// Blend sets some nodes of dst to keep·dst + weight·src, where src is interpolated. src needs
// at least [LeastN] interior nodes a side.
func Blend(dst *grid.Grid, keep float64, src *grid.Grid, weight float64, nodes Nodes, threads *team.Team) {
	skip := int(nodes)
	n := dst.N + 2 - 2*skip
	stride := grid.Stride(n)
	perThread := points*stride + src.Stride + grid.Gap(n)
	axis := taps(dst.N, src.N, skip)
	scratch := grid.Aligned(threads.Size() * perThread)
	// blendRows does the rows from first to before end of one plane, counted from 0 inside it.
	blendRows := func(plane, first, end, thread int, source func(k int) []float64) {
		// widened holds the latest rows of src, interpolated along x.
		widened := func(k int) []float64 { return scratch[thread*perThread+k%points*stride:][:n] }
		next := 0
		for k := first; k < end; k++ {
			t := &axis[k]
			for next = max(next, t.first); next < t.first+points; next++ {
				widen(widened(next), source(next), axis)
			}
			row := dst.From(skip, plane*(dst.N+2)+k+skip)[:n]
			own := keep // the factor of what the row holds, which applies once
			if keep == 0 {
				clear(row) // a write first, so that a fresh page faults once
			}
			for p, w := range t.weights {
				kernel.Combine(row, own, row, weight*w, widened(t.first+p))
				own = 1
			}
		}
	}
	if dst.Dim == 2 {
		threads.Run((n+rowsPerTask-1)/rowsPerTask, func(task, thread int) {
			blendRows(0, task*rowsPerTask, min((task+1)*rowsPerTask, n), thread, src.Row)
		})
		return
	}
	threads.Run(n, func(l, thread int) {
		row := scratch[thread*perThread+points*stride:][:src.N+2]
		blendRows(l+1, 0, n, thread, func(k int) []float64 {
			clear(row)
			for p, w := range axis[l].weights {
				kernel.Combine(row, 1, row, w, src.Row((axis[l].first+p)*(src.N+2)+k))
			}
			return row
		})
	})
}

// widen interpolates a row along x.
func widen(dst, src []float64, axis []tap) {
	for i := range axis[:len(dst)] {
		w, v := &axis[i].weights, (*[points]float64)(src[axis[i].first:])
		dst[i] = (w[0]*v[0] + w[1]*v[1]) + (w[2]*v[2] + w[3]*v[3]) + (w[4]*v[4] + w[5]*v[5])
	}
}
