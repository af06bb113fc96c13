// Package resample interpolates between any two grids on one box.
package resample

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	points = 6 // along each axis, so polynomials of degree 5 are exact

	// The shape of a [kernel.Product] is a multiple of these.
	blockRows, blockCols = 4, kernel.Lanes

	tileRows, tileCols = 32, 512 // of the nodes that are set together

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

// A block gives a few successive nodes from the depth source nodes that start at first.
type block struct {
	first, depth int
	weights      []float64 // for each source node, its weight in each of the block's nodes
}

// blocks cuts an axis into matrices of size nodes each.
func blocks(axis []tap, size int) []block {
	list := make([]block, 0, grid.RoundUp(len(axis), size)/size)
	for part := range slices.Chunk(axis, size) {
		b := block{first: part[0].first, depth: part[len(part)-1].first + points - part[0].first}
		b.weights = make([]float64, b.depth*size)
		for i, t := range part {
			for p, w := range t.weights {
				b.weights[(t.first-b.first+p)*size+i] = w
			}
		}
		list = append(list, b)
	}
	return list
}

// A blend is one call of [Blend]. It goes by tiles, each a product along x and then one along y.
type blend struct {
	dst, src     *grid.Grid
	keep, weight float64
	skip, n      int // layers that are left out, and nodes that are set along an axis

	axis           []tap
	alongX, alongY []block
	stride         int // of the rows of a tile
}

// Blend sets some nodes of dst to keep·dst + weight·src, where src is interpolated. src needs
// at least [LeastN] interior nodes a side.
func Blend(dst *grid.Grid, keep float64, src *grid.Grid, weight float64, nodes Nodes, threads *team.Team) {
	b := blend{dst: dst, src: src, keep: keep, weight: weight, skip: int(nodes), axis: taps(dst.N, src.N, int(nodes))}
	b.n, b.alongX, b.alongY = len(b.axis), blocks(b.axis, blockCols), blocks(b.axis, blockRows)
	b.stride = grid.Stride(grid.RoundUp(min(b.n, tileCols), blockCols))
	bands, deepest := grid.RoundUp(b.n, tileRows)/tileRows, 0
	for band := range bands {
		_, depth := b.sourceRows(band)
		deepest = max(deepest, depth)
	}
	tileSize := (blockRows + deepest) * b.stride
	perThread := tileSize + grid.Gap(b.n)
	if dst.Dim == 3 {
		perThread += deepest * src.Stride
	}
	var arena grid.Arena
	defer arena.Release()
	scratch := arena.Floats(threads.Size() * perThread)
	if dst.Dim == 2 {
		threads.Run(bands, func(band, thread int) {
			first, _ := b.sourceRows(band)
			b.setBand(0, band, src.Data[first*src.Stride:], scratch[thread*perThread:])
		})
		return
	}
	threads.Run(b.n, func(l, thread int) {
		own := scratch[thread*perThread:]
		for band := range bands {
			b.setBand(l+1, band, b.alongZ(l, band, own[tileSize:]), own)
		}
	})
}

// sourceRows returns those that a band of tiles needs.
func (b *blend) sourceRows(band int) (first, depth int) {
	first = b.axis[band*tileRows].first
	return first, b.axis[min((band+1)*tileRows, b.n)-1].first + points - first
}

// alongZ returns the source rows of a band, interpolated to plane l of those that are set.
func (b *blend) alongZ(l, band int, scratch []float64) []float64 {
	first, depth := b.sourceRows(band)
	rows, t := scratch[:depth*b.src.Stride], &b.axis[l]
	plane := func(p int) []float64 { return b.src.Data[((t.first+p)*(b.src.N+2)+first)*b.src.Stride:] }
	kernel.Combine(rows, t.weights[0], plane(0), t.weights[1], plane(1))
	for p := 2; p < points; p++ {
		kernel.Combine(rows, 1, rows, t.weights[p], plane(p))
	}
	return rows
}

// setBand sets a band of one plane from its source rows.
func (b *blend) setBand(plane, band int, source, scratch []float64) {
	first, depth := b.sourceRows(band)
	done, widened := scratch[:blockRows*b.stride], scratch[blockRows*b.stride:]
	for x := 0; x < b.n; x += tileCols {
		cols := min(tileCols, b.n-x)
		b.widen(widened, source, depth, b.alongX[x/blockCols:grid.RoundUp(x+cols, blockCols)/blockCols])
		for k := band * tileRows; k < min((band+1)*tileRows, b.n); k += blockRows {
			y := &b.alongY[k/blockRows]
			from := widened[(y.first-first)*b.stride:]
			kernel.Product(done, b.stride, y.weights, 1, blockRows, from, b.stride, blockRows, grid.RoundUp(cols, blockCols), y.depth)
			for r := range min(blockRows, b.n-k) {
				row := b.dst.From(x+b.skip, plane*(b.dst.N+2)+k+r+b.skip)[:cols]
				values := done[r*b.stride:]
				kept := row
				if b.keep == 0 {
					kept = values // the row is not read, so a fresh page faults once
				}
				kernel.Combine(row, b.keep, kept, b.weight, values)
			}
		}
	}
}

// widen interpolates rows along x. Products come four rows at a time, so the last four may overlap those before.
func (b *blend) widen(dst, source []float64, rows int, alongX []block) {
	over := func(first, rows int) {
		for i, x := range alongX {
			to, from := dst[first*b.stride+i*blockCols:], source[first*b.src.Stride+x.first:]
			kernel.Product(to, b.stride, from, b.src.Stride, 1, x.weights, blockCols, rows, blockCols, x.depth)
		}
	}
	over(0, rows-rows%blockRows)
	if rows%blockRows != 0 {
		over(rows-blockRows, blockRows)
	}
}
