// Package resample interpolates between any two grids on one box.
package resample

import (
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

// An axis holds the nodes that are set along any one direction, counted from 0.
type axis struct {
	to, from int // interior nodes of the two grids
	skip, n  int // layers that are left out, and nodes that are set
}

// first returns the first source node of node i.
func (a axis) first(i int) int {
	centred := (i+a.skip)*(a.from+1)/(a.to+1) - (points/2 - 1)
	return min(max(centred, 0), a.from+2-points)
}

// tap returns Lagrange's weights for node i.
func (a axis) tap(i int) tap {
	t := tap{first: a.first(i)}
	x := float64((i+a.skip)*(a.from+1)-t.first*(a.to+1)) / float64(a.to+1)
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
	return t
}

// sources returns the source nodes of up to size nodes from i on.
func (a axis) sources(i, size int) (first, depth int) {
	first = a.first(i)
	return first, a.first(min(i+size, a.n)-1) + points - first
}

// deepest bounds the depth of any size successive nodes.
func (a axis) deepest(size int) int { return min((size-1)*(a.from+1)/(a.to+1)+1+points, a.from+2) }

// blocks are the matrices that each give size successive nodes. One holds, for each of its source
// nodes, the weight in each of its own.
type blocks struct {
	size, spacing int
	weights       []float64
}

// blockValues returns the number of weights in all blocks of a size, in whole cache lines.
func (a axis) blockValues(size int) int {
	return grid.RoundUp(grid.RoundUp(a.n, size)*a.deepest(size), grid.Line)
}

func newBlocks(a axis, size int, arena *grid.Arena) blocks {
	return blocks{size, size * a.deepest(size), arena.Floats(a.blockValues(size))}
}

// at returns the matrix that gives node i.
func (b *blocks) at(i int) []float64 { return b.weights[i/b.size*b.spacing:][:b.spacing] }

func (b *blocks) set(a axis, i int, t tap) {
	matrix, row := b.at(i), t.first-a.first(i-i%b.size)
	for p, w := range t.weights {
		matrix[(row+p)*b.size+i%b.size] = w
	}
}

// A blend is one call of [Blend]. It goes by tiles, each a product along x and then one along y.
type blend struct {
	dst, src     *grid.Grid
	keep, weight float64

	axis
	alongX, alongY blocks
	stride         int // of the rows of a tile
}

// Blend sets some nodes of dst to keep·dst + weight·src, where src is interpolated. src needs
// at least [LeastN] interior nodes a side. The working memory is borrowed from the arena.
func Blend(dst *grid.Grid, keep float64, src *grid.Grid, weight float64, nodes Nodes, threads *team.Team, from *grid.Arena) {
	a := axis{to: dst.N, from: src.N, skip: int(nodes), n: dst.N + 2 - 2*int(nodes)}
	b := blend{dst: dst, src: src, keep: keep, weight: weight, axis: a}
	b.stride = grid.Stride(grid.RoundUp(min(b.n, tileCols), blockCols))
	bands, deepest := grid.RoundUp(b.n, tileRows)/tileRows, a.deepest(tileRows)
	tileSize := (blockRows + deepest) * b.stride
	perThread := tileSize + grid.Gap(b.n)
	if dst.Dim == 3 {
		perThread += deepest * src.Stride
	}
	arena := from.Lend(a.blockValues(blockCols) + a.blockValues(blockRows) + threads.Size()*perThread)
	defer arena.Release()
	b.alongX, b.alongY = newBlocks(a, blockCols, arena), newBlocks(a, blockRows, arena)
	scratch := arena.Scratch(threads.Size() * perThread)
	threads.Run(bands, b.setWeights)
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

// setWeights fills the matrices for as many nodes as a band has rows.
func (b *blend) setWeights(band, _ int) {
	for i := band * tileRows; i < min((band+1)*tileRows, b.n); i++ {
		t := b.tap(i)
		b.alongX.set(b.axis, i, t)
		b.alongY.set(b.axis, i, t)
	}
}

// sourceRows returns those that a band of tiles needs.
func (b *blend) sourceRows(band int) (first, depth int) { return b.sources(band*tileRows, tileRows) }

// alongZ returns the source rows of a band, interpolated to plane l of those that are set.
func (b *blend) alongZ(l, band int, scratch []float64) []float64 {
	first, depth := b.sourceRows(band)
	rows, t := scratch[:depth*b.src.Stride], b.tap(l)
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
		b.widen(widened, source, depth, x, cols)
		for k := band * tileRows; k < min((band+1)*tileRows, b.n); k += blockRows {
			lowest, terms := b.sources(k, blockRows)
			from := widened[(lowest-first)*b.stride:]
			kernel.Product(done, b.stride, b.alongY.at(k), 1, blockRows, from, b.stride, blockRows, grid.RoundUp(cols, blockCols), terms)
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

// widen interpolates rows along x, for cols nodes from x on. Products come four rows at a time,
// so the last four may overlap those before.
func (b *blend) widen(dst, source []float64, rows, x, cols int) {
	for j := 0; j < cols; j += blockCols {
		first, depth := b.sources(x+j, blockCols)
		over := func(row, rows int) {
			to, from := dst[row*b.stride+j:], source[row*b.src.Stride+first:]
			kernel.Product(to, b.stride, from, b.src.Stride, 1, b.alongX.at(x+j), blockCols, rows, blockCols, depth)
		}
		over(0, rows-rows%blockRows)
		if rows%blockRows != 0 {
			over(rows-blockRows, blockRows)
		}
	}
}
