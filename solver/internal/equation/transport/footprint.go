package transport

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// A table is a target that is constant on the cell around each node of a mesh. The map can stretch
// one cell of the source over many of these, and its value at one point would then miss the mass
// between. So a node takes its mean over the footprint of the node's cell, weighted by a hat function.
type table struct {
	*mesh.Mesh
	values grid.Grid
}

const (
	// hatWidth is the hat's half-width over the footprint's width. At 0.71 the two have the same variance;
	// a little more makes Newton's method much surer. The hat is never narrower than the table's cells.
	hatWidth = 0.8

	maxReach = 64 // bounds the half-width, in cells, and so the cost of a wild iterate
)

// A hat holds the weights of successive cells along one axis, and their derivatives.
type hat struct {
	count                     int
	node                      [2*maxReach + 3]int
	weight, byCentre, byReach [2*maxReach + 3]float64
}

// set takes the centre and the half-width in cells. Cells beyond a side mirror those inside.
func (w *hat) set(centre, reach float64, last int) {
	first := int(math.Floor(centre - reach + 0.5))
	var below, heightBelow, tBelow float64
	for w.count = 0; below < 1; w.count++ {
		i, node := w.count, first+w.count
		t := (float64(node) + 0.5 - centre) / reach
		height, above := 1-math.Abs(t), 1.0
		switch {
		case t >= 1:
			height = 0
		case t > 0:
			above -= height * height / 2
		default:
			above = height * height / 2
		}
		for node < 0 || node > last {
			node = max(node, -node)
			node = min(node, 2*last-node)
		}
		w.node[i], w.weight[i] = node, above-below
		w.byCentre[i], w.byReach[i] = (heightBelow-height)/reach, (heightBelow*tBelow-height*t)/reach
		below, heightBelow, tBelow = above, height, t
	}
}

// A footprint is the mean of a table with its derivatives, by ∇u and by the Hessian's u_xx, u_yy and u_xy.
type footprint struct {
	mean      float64
	byMap     [2]float64
	byHessian [3]float64
}

// at takes the map p, its derivatives a, b and c, and the source's spacings.
func (t *table) at(p mesh.Point, a, b, c float64, h mesh.Point, w *[2]hat) (f footprint) {
	var reach, along, across [2]float64
	for axis, second := range [2]float64{a, b} {
		along[axis], across[axis] = hatWidth*h[axis]/t.H[axis], hatWidth*h[1-axis]/t.H[axis]
		x, y := second*along[axis], c*across[axis]
		reach[axis] = math.Sqrt(1 + x*x + y*y)
		along[axis] = x * along[axis] / reach[axis]
		across[axis] = y * across[axis] / reach[axis]
		if reach[axis] > maxReach {
			reach[axis], along[axis], across[axis] = maxReach, 0, 0
		}
		if math.IsNaN(p[axis] + reach[axis]) {
			return footprint{mean: math.NaN()}
		}
		w[axis].set((p[axis]-t.Lo[axis])/t.H[axis], reach[axis], t.N+1)
	}
	var byReach [2]float64
	x, y := &w[0], &w[1]
	for k, node := range y.node[:y.count] {
		var sum, byCentre, byWidth float64
		row := t.values.Data[node*t.values.Stride:]
		for j, node := range x.node[:x.count] {
			v := row[node]
			sum += v * x.weight[j]
			byCentre += v * x.byCentre[j]
			byWidth += v * x.byReach[j]
		}
		f.mean += sum * y.weight[k]
		f.byMap[0] += byCentre * y.weight[k]
		f.byMap[1] += sum * y.byCentre[k]
		byReach[0] += byWidth * y.weight[k]
		byReach[1] += sum * y.byReach[k]
	}
	f.byMap = [2]float64{f.byMap[0] / t.H[0], f.byMap[1] / t.H[1]}
	f.byHessian = [3]float64{byReach[0] * along[0], byReach[1] * along[1], byReach[0]*across[0] + byReach[1]*across[1]}
	return f
}

// footprints visits those of the nodes of a piece.
func (s *System) footprints(length int, at grid.Piece, visit func(i int, f footprint)) {
	u, p, weights := &s.field.U, s.clippedMap(length, at), kernel.NewWeights(s.field.H[0], s.field.H[1])
	south, centre, north := u.From(at.J-1, at.K-1), u.From(at.J-1, at.K), u.From(at.J-1, at.K+1)
	var hats [2]hat
	for i := range length {
		a, b, c := weights.Hessian(south, centre, north, i)
		visit(i, s.table.at(mesh.Point{p[0][i], p[1][i]}, a, b, c, s.field.H, &hats))
	}
}
