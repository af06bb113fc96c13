package plot

import (
	"math"
	"slices"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/solver"
)

const maxPixels = 300 // a side of a map

var axisNames = [3]string{"x", "y", "z"}

// A node is given by its indices along x, y and z. In 2-D the last is 0.
type node [3]int

// A plane is given by the axes that run across it, up it and out of it.
type plane struct{ x, y, normal int }

// A solution is a saved field on its box. It is NaN outside a curved domain.
type solution struct {
	solver.Field
	lo, hi []float64
}

func (u solution) row(p node) int    { return p[1] + p[2]*(u.N+2) }
func (u solution) at(p node) float64 { return u.Data[u.row(p)*u.Stride+p[0]] }

func (u solution) width(axis int) float64 { return (u.hi[axis] - u.lo[axis]) / float64(u.N+1) }

func (u solution) coordinate(axis int, p node) float64 {
	t := float64(p[axis]) / float64(u.N+1)
	return (1-t)*u.lo[axis] + t*u.hi[axis]
}

func (u solution) planes() []plane {
	if u.Dim == 3 {
		return []plane{{0, 1, 2}, {0, 2, 1}, {1, 2, 0}}
	}
	return []plane{{0, 1, 2}}
}

func (u solution) frame(title string, p plane) chart.Frame {
	return chart.Frame{
		Title: title, XName: axisNames[p.x], YName: axisNames[p.y],
		X0: u.lo[p.x], X1: u.hi[p.x], Y0: u.lo[p.y], Y1: u.hi[p.y],
	}
}

// inside yields the nodes of the domain, row by row.
func (u solution) inside(yield func(node) bool) {
	for r := range u.Rows() {
		for j, v := range u.Row(r) {
			if !math.IsNaN(v) && !yield(node{j, r % (u.N + 2), r / (u.N + 2)}) {
				return
			}
		}
	}
}

// centre returns the node nearest to the domain's centroid.
func (u solution) centre() (c node) {
	count := 0
	for p := range u.inside {
		c = node{c[0] + p[0], c[1] + p[1], c[2] + p[2]}
		count++
	}
	for i := range c {
		c[i] = (c[i] + count/2) / max(count, 1)
	}
	return c
}

// largest returns the node where a function has its greatest size.
func (u solution) largest(value func(node) float64) node {
	at, most := u.centre(), 0.0
	for p := range u.inside {
		if v := math.Abs(value(p)); v > most {
			at, most = p, v
		}
	}
	return at
}

// errorAgainst returns the error at a node. It keeps one row of the exact solution.
func (u solution) errorAgainst(exact func(dst []float64, row int)) func(node) float64 {
	values, held := make([]float64, u.N+2), -1
	return func(p node) float64 {
		if r := u.row(p); r != held {
			exact(values, r)
			held = r
		}
		return u.at(p) - values[p[0]]
	}
}

// determinant returns det D²u by centred differences, or NaN if those leave a curved domain. A node
// on a side of the box takes the value of the nearest interior node.
func (u solution) determinant(p node) float64 {
	if math.IsNaN(u.at(p)) {
		return math.NaN()
	}
	for i := range u.lo {
		p[i] = min(max(p[i], 1), u.N)
	}
	near := func(a, stepA, b, stepB int) float64 {
		q := p
		q[a] += stepA
		q[b] += stepB
		return u.at(q)
	}
	h := [3][3]float64{2: {2: 1}} // the 1 leaves a 2-D determinant as it is
	for a := range u.lo {
		h[a][a] = (near(a, 1, a, 0) - 2*u.at(p) + near(a, -1, a, 0)) / (u.width(a) * u.width(a))
		for b := range a {
			h[a][b] = (near(a, 1, b, 1) - near(a, 1, b, -1) - near(a, -1, b, 1) + near(a, -1, b, -1)) / (4 * u.width(a) * u.width(b))
		}
	}
	return h[2][2]*(h[0][0]*h[1][1]-h[1][0]*h[1][0]) + 2*h[1][0]*h[2][0]*h[2][1] - h[0][0]*h[2][1]*h[2][1] - h[1][1]*h[2][0]*h[2][0]
}

// slice samples a function on the plane through a node, in at most maxPixels a side. A pixel keeps
// the value of greatest size among its nodes in the domain, so that a singular corner still shows.
func (u solution) slice(on plane, p node, value func(node) float64) [][]float64 {
	nodes := u.N + 2
	side := min(nodes, maxPixels)
	pixels := make([][]float64, side)
	for k := range pixels {
		pixels[k] = slices.Repeat([]float64{math.NaN()}, side)
	}
	for p[on.y] = range nodes {
		for p[on.x] = range nodes {
			v := value(p)
			pixel := &pixels[p[on.y]*side/nodes][p[on.x]*side/nodes]
			if math.IsNaN(*pixel) || math.Abs(v) > math.Abs(*pixel) {
				*pixel = v
			}
		}
	}
	return pixels
}
