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
	At         [3]float64
	Given, Own float64 // the value that was given, and the exact solution's own
}

// Gap returns the size of the disagreement, which is zero if there is none.
func (m Mismatch) Gap() float64 { return math.Abs(m.Given - m.Own) }

// checkPoints are the fractions of each side at which CheckExact differentiates. They avoid the
// simple fractions where kinks usually lie.
var checkPoints = [...]float64{0.013, 0.171, 0.337, 0.509, 0.683, 0.847, 0.989}

// CheckExact differentiates the exact solution at a few points, to see how it bends and where f is
// furthest from its determinant. Two steps are used, whose disagreement bounds the error, so a
// kink or a rapid oscillation raises no false alarm. h is the width of the solve's mesh.
func (p Problem) CheckExact(h float64) (bend Curvature, worst Mismatch) {
	const width, step = 5, 1e-3
	dx, dy := step*p.Box.Side(0), step*p.Box.Side(1)
	at := mesh.Nodes{Width: h}
	for axis := range p.Box.Dim {
		for _, c := range checkPoints {
			for i := -2.0; i <= 2; i++ {
				at.Axes[axis] = append(at.Axes[axis], p.Box.Lo[axis]+(c+i*step)*p.Box.Side(axis))
			}
		}
	}
	data := p.Bind(at, 1)

	var u [width][width * len(checkPoints)]float64
	for k := 2; k < len(at.Axes[1]); k += width {
		for i := range u {
			data.Exact(u[i][:], grid.Piece{K: k - 2 + i})
		}
		for j := 2; j < len(at.Axes[0]); j += width {
			// The Hessian is taken with the sides as units, which keeps its entries comparable.
			hessian := func(r int) (a, b, c float64) {
				w := 1 / float64(r*r)
				return w * (u[2][j-r] - 2*u[2][j] + u[2][j+r]), w * (u[2-r][j] - 2*u[2][j] + u[2+r][j]),
					w * (u[2+r][j+r] - u[2+r][j-r] - u[2-r][j+r] + u[2-r][j-r]) / 4
			}
			a, b, c := hessian(1)
			a2, b2, c2 := hessian(2)
			ux, uy := (u[2][j+1]-u[2][j-1])/(2*dx), (u[3][j]-u[1][j])/(2*dy)
			ux2, uy2 := (u[2][j+2]-u[2][j-2])/(4*dx), (u[4][j]-u[0][j])/(4*dy)
			point := [3]float64{at.Axes[0][j], at.Axes[1][k]}
			size := math.Abs(a) + math.Abs(b) + 2*math.Abs(c)
			rounding := kernel.Epsilon * (math.Abs(u[2][j]) + math.Abs(ux*point[0]) + math.Abs(uy*point[1]))
			doubt := 4*(math.Abs(a-a2)+math.Abs(b-b2)+2*math.Abs(c-c2)) + 256*rounding + 1e-6*size
			gap := math.Hypot(a-b, 2*c)
			bend = Curvature{bend.Up || a+b+gap > 2*doubt, bend.Down || a+b-gap < -2*doubt}

			var f0, f, f2 [1]float64
			here := grid.Piece{J: j, K: k}
			data.F(f0[:], here)
			if f, f2 = f0, f0; p.Gradient {
				data.(GradientSampler).FGradient(f[:], f0[:], mesh.Gradient{{ux}, {uy}}, here)
				data.(GradientSampler).FGradient(f2[:], f0[:], mesh.Gradient{{ux2}, {uy2}}, here)
			}
			cell := dx * dx * dy * dy
			m := Mismatch{point, f[0], (a*b - c*c) / cell}
			if m.Gap() > doubt*(size+doubt)/cell+4*math.Abs(f[0]-f2[0]) && m.Gap() > worst.Gap() {
				worst = m
			}
		}
	}
	return bend, worst
}

// CheckBoundary samples the sides of a mesh. It says how the boundary values bend along them, and
// where they are furthest from the exact solution. No convex function takes values that bend down,
// and the discrete solution then has a layer at every n.
func (p Problem) CheckBoundary(m *mesh.Mesh, size Scale) (bend Curvature, worst Mismatch) {
	sides := mesh.New(p.Box, min(m.N, 31))
	at := sides.Nodes()
	at.Width = m.Width()
	data, last := p.Bind(at, 1), sides.N+1
	rounding := 256 * kernel.Epsilon * size.Magnitude
	slack := 1e-4*size.Depth/float64(last*last) + rounding
	values, exact := make([]float64, last+1), make([]float64, 1)
	for _, side := range [4]struct{ j, k, dj, dk int }{{0, 0, 1, 0}, {0, last, 1, 0}, {0, 0, 0, 1}, {last, 0, 0, 1}} {
		for i := range values {
			node := grid.Piece{J: side.j + i*side.dj, K: side.k + i*side.dk}
			if data.Boundary(values[i:i+1], node); i >= 2 {
				second := values[i] - 2*values[i-1] + values[i-2]
				bend = Curvature{bend.Up || second > slack, bend.Down || second < -slack}
			}
			if p.Exact && !p.BuiltIn {
				data.Exact(exact, node)
				m := Mismatch{[3]float64{at.Axes[0][node.J], at.Axes[1][node.K]}, values[i], exact[0]}
				if m.Gap() > max(1e-6*size.Depth+rounding, worst.Gap()) {
					worst = m
				}
			}
		}
	}
	return bend, worst
}
