package mesh

import "math"

// The differences at cut nodes can leave the discrete equations without a root, in two ways.
//
// Near a corner or an edge of the domain, a diagonal can end on the boundary both ways while each axis does so
// only one way. The mixed difference then outweighs the others, so that neither raising nor lowering
// the node makes its Hessian convex. Such a node is called pinched.
//
// And where u rises steeply to the boundary, the first difference follows the short arm. If f grows
// with the gradient, it can then outgrow any determinant that the node can have.

// Lowering a node adds a matrix to its Hessian. With that scaled to a unit diagonal, the node is pinched if an
// eigenvalue lies below this. Beside a flat side, none lies below 0.5.
const leastEigenvalue = 0.4

// Guard gives up some accuracy at cut nodes, for equations that have a root. A pinched node loses its mixed
// differences, and every first difference becomes the slope between the ends of its arms. The error
// of the solution stays of second order. Guard returns the number of pinched nodes.
func (m *Mesh) Guard() (pinched int) {
	m.guarded = true
	for k := range m.rows {
		for i := range m.rows[k].cuts {
			c := &m.rows[k].cuts[i]
			c.pinched = m.isPinched(c)
			if c.pinched {
				pinched++
			}
		}
	}
	return pinched
}

// Guarded reports whether Guard has been called.
func (m *Mesh) Guarded() bool { return m.guarded }

// Pinched reports whether a node has lost its mixed differences. A regular node, which is nil, has not.
func (c *Cut) Pinched() bool { return c != nil && c.pinched }

func (m *Mesh) isPinched(c *Cut) bool {
	// stiffness is how much the second difference along a vector rises as the node falls.
	stiffness := func(vector int) float64 { return 2 / (c.Arms[2*vector].length() * c.Arms[2*vector+1].length()) }
	coupling := func(a, b int) float64 {
		if b >= m.Dim {
			return 0
		}
		rising, falling := m.diagonals(a, b)
		return (stiffness(rising) - stiffness(falling)) / 4 / math.Sqrt(stiffness(a)*stiffness(b))
	}
	const diagonal = 1 - leastEigenvalue // of the matrix that must be positive definite
	xy, xz, yz := coupling(0, 1), coupling(0, 2), coupling(1, 2)
	determinant := diagonal*(diagonal*diagonal-xy*xy-xz*xz-yz*yz) + 2*xy*xz*yz
	return math.Abs(xy) >= diagonal || determinant <= 0
}
