package survey

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/masweep/masweep/solver"
)

// A rule of quadrature has nodes in [0, 1], and their weights.
type rule struct{ nodes, weights []float64 }

func gauss(points int) rule {
	r := rule{make([]float64, points), make([]float64, points)}
	quad.Legendre{}.FixedLocations(r.nodes, r.weights, 0, 1)
	return r
}

// contains reports whether a point of the box lies in the domain.
func (c Case) contains(p Point) bool {
	switch problem := c.Problem.(type) {
	case solver.Funcs:
		return problem.Inside == nil || problem.Inside(p[0], p[1])
	case solver.Funcs3:
		return problem.Inside == nil || problem.Inside(p[0], p[1], p[2])
	}
	return false
}

// reach returns the share of the way from the origin to a point of the box that lies in the domain.
func (c Case) reach(end Point) float64 {
	const bisections = 36
	lo, hi := 0.0, 1.0
	for range bisections {
		middle := (lo + hi) / 2
		if c.contains(Point{}.plus(middle, end)) {
			lo = middle
		} else {
			hi = middle
		}
	}
	return hi
}

// derivatives returns the solution's jet in the case's units.
func (c Case) derivatives(p Point) jet {
	j := c.solution(c.unscaled(p[0], p[1], p[2]))
	j.value *= c.scale
	j.gradient = Point{}.plus(c.scale/c.length, j.gradient)
	for axis, row := range j.hessian {
		j.hessian[axis] = Point{}.plus(c.scale/(c.length*c.length), row)
	}
	return j
}

// integrals returns the domain's volume, and the integrals of u and of ux² + uy² over it.
// They are taken along rays from the origin to the faces of the box.
func (c Case) integrals() (volume, ofU, ofSlope float64) {
	along, across, up := gauss(96), gauss(768), rule{[]float64{0.5}, []float64{1}}
	if c.Dim == 3 {
		along, across, up = gauss(20), gauss(56), gauss(56)
	}
	half := Point{}.plus(c.length, c.sides)
	box := 1.0
	for _, side := range half[:c.Dim] {
		box *= 2 * side
	}
	addRay := func(end Point, weight float64) {
		reach := c.reach(end)
		for i, t := range along.nodes {
			j := c.derivatives(Point{}.plus(t*reach, end))
			w := weight * along.weights[i] * reach * math.Pow(t*reach, float64(c.Dim-1))
			volume += w
			ofU += w * j.value
			ofSlope += w * (j.gradient[0]*j.gradient[0] + j.gradient[1]*j.gradient[1])
		}
	}
	for axis := range c.Dim {
		second, third := (axis+1)%c.Dim, (axis+2)%c.Dim
		for _, sign := range []float64{-1, 1} {
			for i, s := range across.nodes {
				for k, t := range up.nodes {
					var end Point
					end[third] = (2*t - 1) * half[third] // in the plane, this is the face's own axis
					end[second] = (2*s - 1) * half[second]
					end[axis] = sign * half[axis]
					addRay(end, box/2*across.weights[i]*up.weights[k])
				}
			}
		}
	}
	return volume, ofU, ofSlope
}
