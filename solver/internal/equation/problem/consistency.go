package problem

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

const (
	checkStep  = 1e-3 // of a side, between the nodes of a difference
	checkReach = 2    // steps to each side of a check point
	checkWidth = 2*checkReach + 1

	// Data may be off by this many rounding errors, and by this part of its size.
	dataRoundings = 256
	dataTolerance = 1e-6

	// stepSafety times the disagreement between two steps bounds the error of the shorter.
	stepSafety = 4

	outlinePoints = 128 // sampled on a curved boundary
	sideCells     = 32  // between the samples along a side of a box
)

// Curvature says which ways a function was seen to bend.
type Curvature struct{ Up, Down bool }

// note records the least and the largest of some second differences, where they exceed the slack.
func (c *Curvature) note(least, largest, slack float64) {
	c.Up = c.Up || largest > slack
	c.Down = c.Down || least < -slack
}

// A Mismatch is a point at which two parts of the data disagree.
type Mismatch struct {
	At         mesh.Point
	Given, Own float64 // the value that was given, and the exact solution's own
}

// Gap returns the size of the disagreement, which is zero if there is none.
func (m Mismatch) Gap() float64 { return math.Abs(m.Given - m.Own) }

// checkPoints are, by dimension, the fractions of each side at which CheckExact differentiates.
// They avoid the simple fractions where kinks usually lie.
var checkPoints = [4][]float64{2: {0.013, 0.171, 0.337, 0.509, 0.683, 0.847, 0.989}, 3: {0.017, 0.337, 0.683, 0.979}}

// CheckExact differentiates the exact solution at a few points, to see how it bends and where f is
// furthest from its determinant. Two steps are used, whose disagreement bounds the error, so a
// kink or a rapid oscillation raises no false alarm. h is the width of the solve's mesh.
func (p Problem) CheckExact(h float64) (bend Curvature, worst Mismatch) {
	dim, nodes := p.Box.Dim, p.checkNodes(h)
	data, inside := p.Bind(nodes, 1), p.contains(h)
	side := len(nodes.Axes[0])
	u := make([]float64, side*side*max(len(nodes.Axes[2]), 1))
	for k := range len(u) / side {
		data.Exact(u[k*side:][:side], grid.Piece{K: k})
	}
	// unit is that of a determinant whose differences take a step as the unit of each axis.
	unit := math.Pow(p.Box.Volume()*math.Pow(checkStep, float64(dim)), 2)
	for i := range u {
		here := grid.Piece{J: i % side, K: i / side}
		if !isCheckPoint(nodes, here) || !inside(nodes.Point(here)) {
			continue
		}
		point := nodes.Point(here)
		near, far := differentiate(u, i, side, dim, 1), differentiate(u, i, side, dim, checkReach)
		size := near.distance(derivatives{})
		rounding := p.roundingScale(u[i], near, point)
		doubt := stepSafety*near.distance(far) + dataRoundings*kernel.Epsilon*rounding + dataTolerance*size
		least, largest, det := near.spectrum(dim)
		bend.note(least, largest, doubt)

		fNear, fFar := p.fAt(data, here, near, far)
		m := Mismatch{point, fNear, det / unit}
		explained := doubt*math.Pow(size+doubt, float64(dim-1))/unit + stepSafety*math.Abs(fNear-fFar)
		if m.Gap() > explained && m.Gap() > worst.Gap() {
			worst = m
		}
	}
	return bend, worst
}

// checkNodes returns a tensor grid with a cluster of nodes around each check point.
func (p Problem) checkNodes(h float64) mesh.Nodes {
	nodes := mesh.Nodes{Width: h}
	for axis := range p.Box.Dim {
		for _, centre := range checkPoints[p.Box.Dim] {
			for i := -checkReach; i <= checkReach; i++ {
				fraction := centre + float64(i)*checkStep
				nodes.Axes[axis] = append(nodes.Axes[axis], p.Box.Lo[axis]+fraction*p.Box.Side(axis))
			}
		}
	}
	return nodes
}

// isCheckPoint reports whether a node is the centre of its cluster.
func isCheckPoint(nodes mesh.Nodes, at grid.Piece) bool {
	k, l := nodes.Split(at.K)
	for _, i := range []int{at.J, k, l}[:nodes.Dim()] {
		if i%checkWidth != checkReach {
			return false
		}
	}
	return true
}

// gradient returns that of the derivatives, in the problem's units.
func (p Problem) gradient(d derivatives) (g mesh.Rows) {
	for axis := range p.Box.Dim {
		g[axis] = []float64{d.slope[axis] / (checkStep * p.Box.Side(axis))}
	}
	return g
}

// roundingScale returns the size to which the rounding of a value is proportional: its own, and
// what the rounding of the point's coordinates adds.
func (p Problem) roundingScale(value float64, d derivatives, at mesh.Point) float64 {
	scale, g := math.Abs(value), p.gradient(d)
	for axis := range p.Box.Dim {
		scale += math.Abs(g[axis][0] * at[axis])
	}
	return scale
}

// fAt returns f at a node, for each of two estimates of the gradient.
func (p Problem) fAt(data Sampler, at grid.Piece, near, far derivatives) (fNear, fFar float64) {
	var flat, first, second [1]float64
	data.F(flat[:], at)
	if !p.Gradient {
		return flat[0], flat[0]
	}
	first, second = flat, flat
	data.(GradientSampler).FGradient(first[:], flat[:], p.gradient(near), at)
	data.(GradientSampler).FGradient(second[:], flat[:], p.gradient(far), at)
	return first[0], second[0]
}

// derivatives are taken with a step as the unit of each axis, which keeps them comparable.
type derivatives struct {
	slope   [3]float64
	hessian [3][3]float64
}

// differentiate takes centred differences over r steps, at index i of a cube of values.
func differentiate(u []float64, i, side, dim, r int) (d derivatives) {
	steps, w := [3]int{r, r * side, r * side * side}, 1/float64(r*r)
	for a, p := range steps[:dim] {
		d.slope[a] = (u[i+p] - u[i-p]) / float64(2*r)
		d.hessian[a][a] = w * (u[i+p] - 2*u[i] + u[i-p])
		for b, q := range steps[:a] {
			d.hessian[a][b] = w * (u[i+p+q] - u[i+p-q] - u[i-p+q] + u[i-p-q]) / 4
			d.hessian[b][a] = d.hessian[a][b]
		}
	}
	return d
}

// distance adds up the differences of the Hessians' entries.
func (d derivatives) distance(other derivatives) (sum float64) {
	for a, row := range d.hessian {
		for b, entry := range row {
			sum += math.Abs(entry - other.hessian[a][b])
		}
	}
	return sum
}

func (d derivatives) spectrum(dim int) (least, largest, det float64) {
	h := &d.hessian
	minor := h[0][0]*h[1][1] - h[0][1]*h[0][1]
	if dim == 2 {
		trace, gap := h[0][0]+h[1][1], math.Hypot(h[0][0]-h[1][1], 2*h[0][1])
		return (trace - gap) / 2, (trace + gap) / 2, minor
	}
	least, largest = kernel.Hessian3{XX: h[0][0], YY: h[1][1], ZZ: h[2][2], XY: h[0][1], XZ: h[0][2], YZ: h[1][2]}.Eigenvalues()
	return least, largest, h[2][2]*minor - h[0][0]*h[1][2]*h[1][2] - h[1][1]*h[0][2]*h[0][2] + 2*h[0][1]*h[0][2]*h[1][2]
}

// CheckBoundary samples the boundary of a mesh, and says where the boundary values are furthest from the exact solution.
func (p Problem) CheckBoundary(m *mesh.Mesh, size Scale) (worst Mismatch) {
	if !p.Exact || p.BuiltIn {
		return worst
	}
	var points mesh.Rows
	var values []float64
	if m.Curved() {
		points, values = m.Outline(outlinePoints)
	} else {
		points = sideLines(p.Box)
		values = make([]float64, len(points[0]))
		p.Points(BoundaryValue, m.Width())(values, points)
	}
	exact := make([]float64, len(values))
	p.Points(ExactValue, m.Width())(exact, points)
	slack := dataTolerance*size.Depth + dataRoundings*kernel.Epsilon*size.Magnitude
	for i := range exact {
		here := Mismatch{points.At(i), values[i], exact[i]}
		if here.Gap() > max(slack, worst.Gap()) {
			worst = here
		}
	}
	return worst
}

// sideLines returns the nodes of the edges of a box, and in three dimensions those of the middle
// lines of its faces, one line after another.
func sideLines(b mesh.Box) (points mesh.Rows) {
	const lo, mid, hi = 0, sideCells / 2, sideCells
	// A line along one axis has a place along each of the following ones.
	lines := [][]int{{lo}, {hi}}
	if b.Dim == 3 {
		lines = [][]int{{lo, lo}, {mid, lo}, {hi, lo}, {lo, mid}, {hi, mid}, {lo, hi}, {mid, hi}, {hi, hi}}
	}
	m := mesh.New(b, sideCells-1)
	for axis := range b.Dim {
		for _, places := range lines {
			var p mesh.Point
			for i, place := range places {
				other := (axis + 1 + i) % b.Dim
				p[other] = m.Coordinate(other, place)
			}
			for i := range sideCells + 1 {
				p[axis] = m.Coordinate(axis, i)
				points.Append(p, b.Dim)
			}
		}
	}
	return points
}
