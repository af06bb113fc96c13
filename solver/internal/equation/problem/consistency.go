package problem

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// Curvature says which ways a function was seen to bend.
type Curvature struct{ Up, Down bool }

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
	const width, step = 5, 1e-3
	dim, at := p.Box.Dim, mesh.Nodes{Width: h}
	for axis := range dim {
		for _, c := range checkPoints[dim] {
			for i := -2.0; i <= 2; i++ {
				at.Axes[axis] = append(at.Axes[axis], p.Box.Lo[axis]+(c+i*step)*p.Box.Side(axis))
			}
		}
	}
	side, data, inside := len(at.Axes[0]), p.Bind(at, 1), p.contains(h)
	u := make([]float64, side*side*max(len(at.Axes[2]), 1))
	for k := range len(u) / side {
		data.Exact(u[k*side:][:side], grid.Piece{K: k})
	}
	cell := math.Pow(p.Box.Volume()*math.Pow(step, float64(dim)), 2)
	for i := range u {
		here := grid.Piece{J: i % side, K: i / side}
		if k, l := at.Split(here.K); here.J%width != 2 || k%width != 2 || dim == 3 && l%width != 2 || !inside(at.Point(here)) {
			continue
		}
		near, far := differentiate(u, i, side, dim, 1), differentiate(u, i, side, dim, 2)
		point, rounding := at.Point(here), math.Abs(u[i])
		var gradients [2]mesh.Rows
		for axis := range dim {
			length := step * p.Box.Side(axis)
			gradients[0][axis], gradients[1][axis] = []float64{near.slope[axis] / length}, []float64{far.slope[axis] / length}
			rounding += math.Abs(near.slope[axis] / length * point[axis])
		}
		size := near.distance(derivatives{})
		doubt := 4*near.distance(far) + 256*kernel.Epsilon*rounding + 1e-6*size
		least, largest, det := near.spectrum(dim)
		bend = Curvature{bend.Up || largest > doubt, bend.Down || least < -doubt}

		var f0, f, f2 [1]float64
		data.F(f0[:], here)
		if f, f2 = f0, f0; p.Gradient {
			data.(GradientSampler).FGradient(f[:], f0[:], gradients[0], here)
			data.(GradientSampler).FGradient(f2[:], f0[:], gradients[1], here)
		}
		m := Mismatch{point, f[0], det / cell}
		if m.Gap() > doubt*math.Pow(size+doubt, float64(dim-1))/cell+4*math.Abs(f[0]-f2[0]) && m.Gap() > worst.Gap() {
			worst = m
		}
	}
	return bend, worst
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
		d.slope[a], d.hessian[a][a] = (u[i+p]-u[i-p])/float64(2*r), w*(u[i+p]-2*u[i]+u[i-p])
		for b, q := range steps[:a] {
			d.hessian[a][b] = w * (u[i+p+q] - u[i+p-q] - u[i-p+q] + u[i-p-q]) / 4
			d.hessian[b][a] = d.hessian[a][b]
		}
	}
	return d
}

// distance adds up the differences of the Hessians' entries.
func (d derivatives) distance(other derivatives) (sum float64) {
	for i := range 9 {
		sum += math.Abs(d.hessian[i/3][i%3] - other.hessian[i/3][i%3])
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

// CheckBoundary samples the boundary of a mesh. It says where the boundary values are furthest from
// the exact solution and, on a box, how they bend along its sides. No convex function takes values
// that bend down, and the discrete solution then has a layer at every n.
func (p Problem) CheckBoundary(m *mesh.Mesh, size Scale) (bend Curvature, worst Mismatch) {
	rounding := 256 * kernel.Epsilon * size.Magnitude
	var points mesh.Rows
	var values []float64
	if m.Curved() {
		points, values = m.Outline(128)
	} else {
		const cells = 32
		points = sideLines(p.Box, cells)
		values = make([]float64, len(points[0]))
		p.Points(BoundaryValue, m.Width())(values, points)
		slack := 1e-4*size.Depth/(cells*cells) + rounding
		for i := range values {
			if i%(cells+1) >= 2 {
				second := values[i] - 2*values[i-1] + values[i-2]
				bend = Curvature{bend.Up || second > slack, bend.Down || second < -slack}
			}
		}
	}
	if p.Exact && !p.BuiltIn {
		exact := make([]float64, len(values))
		p.Points(ExactValue, m.Width())(exact, points)
		for i := range exact {
			if m := (Mismatch{points.At(i), values[i], exact[i]}); m.Gap() > max(1e-6*size.Depth+rounding, worst.Gap()) {
				worst = m
			}
		}
	}
	return bend, worst
}

// sideLines returns the nodes of the edges of a box, and in three dimensions those of the middle
// lines of its faces, one line after another.
func sideLines(b mesh.Box, cells int) (points mesh.Rows) {
	m := mesh.New(b, cells-1)
	for axis := range b.Dim {
		for across := range 3 * max(1, 3*(b.Dim-2)) {
			if across == 1+3*(b.Dim-2) { // through the centre
				continue
			}
			var p mesh.Point
			for i, place := range []int{across % 3, across / 3}[:b.Dim-1] {
				other := (axis + 1 + i) % b.Dim
				p[other] = m.Coordinate(other, place*cells/2)
			}
			for i := range cells + 1 {
				p[axis] = m.Coordinate(axis, i)
				points.Append(p, b.Dim)
			}
		}
	}
	return points
}
