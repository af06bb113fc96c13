package solver

import (
	"fmt"
	"math"
)

// A remark is one part of a result's message.
type remark struct {
	reason Reason
	text   string
}

func remarkf(reason Reason, format string, args ...any) remark {
	return remark{reason, fmt.Sprintf(format, args...)}
}

// checkPoints are the fractions of each side at which checkExact differentiates. They avoid the
// simple fractions where kinks usually lie.
var checkPoints = [...]float64{0.013, 0.171, 0.337, 0.509, 0.683, 0.847, 0.989}

// checkExact differentiates the exact solution at a few points, to see whether it is convex and
// whether it solves the equation. Two steps are used, whose disagreement bounds the error, so a
// kink or a rapid oscillation raises no false alarm. h is the width of the solve's mesh.
func checkExact(p Problem, h float64, branch Branch) (remarks []remark) {
	const width, step = 5, 1e-3
	t := p.traits()
	d := t.domain.orUnit()
	dx, dy := step*(d.X1-d.X0), step*(d.Y1-d.Y0)
	at := nodes{h: h}
	for _, c := range checkPoints {
		for i := -2.0; i <= 2; i++ {
			at.xs, at.ys = append(at.xs, d.X0+c*(d.X1-d.X0)+i*dx), append(at.ys, d.Y0+c*(d.Y1-d.Y0)+i*dy)
		}
	}
	data := p.bind(at, 1)

	var u [width][width * len(checkPoints)]float64
	var up, down bool
	var worst struct{ gap, det, f, x, y float64 }
	for k := 2; k < len(at.ys); k += width {
		for i := range u {
			data.exact(u[i][:], span{k: k - 2 + i})
		}
		for j := 2; j < len(at.xs); j += width {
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
			size := math.Abs(a) + math.Abs(b) + 2*math.Abs(c)
			rounding := epsilon * (math.Abs(u[2][j]) + math.Abs(ux*at.xs[j]) + math.Abs(uy*at.ys[k]))
			doubt := 4*(math.Abs(a-a2)+math.Abs(b-b2)+2*math.Abs(c-c2)) + 256*rounding + 1e-6*size
			gap := math.Hypot(a-b, 2*c)
			up, down = up || a+b+gap > 2*doubt, down || a+b-gap < -2*doubt

			var f0, f, f2 [1]float64
			here := span{j: j, k: k}
			data.f(f0[:], here)
			if f, f2 = f0, f0; t.gradient {
				data.(gradientSampler).fGradient(f[:], f0[:], []float64{ux}, []float64{uy}, here)
				data.(gradientSampler).fGradient(f2[:], f0[:], []float64{ux2}, []float64{uy2}, here)
			}
			cell := dx * dx * dy * dy
			det := (a*b - c*c) / cell
			if gap := math.Abs(det - f[0]); gap > doubt*(size+doubt)/cell+4*math.Abs(f[0]-f2[0]) && gap > worst.gap {
				worst.gap, worst.det, worst.f, worst.x, worst.y = gap, det, f[0], at.xs[j], at.ys[k]
			}
		}
	}
	switch {
	case down && up:
		remarks = append(remarks, remarkf(ReasonExactNotElliptic,
			"the exact solution is neither convex nor concave, so no branch gives it: %s", ReasonExactNotElliptic.Remedy()))
	case down:
		remarks = append(remarks, remarkf(ReasonOtherBranch,
			"the exact solution that the errors refer to is not %s: set branch to %s", branch, branch.other()))
	}
	if worst.gap > 0 {
		remarks = append(remarks, remarkf(ReasonInconsistentF, "f is %.6g at (x, y) = (%.4g, %.4g), where det D² of the exact solution is %.6g: %s",
			worst.f, worst.x, worst.y, worst.det, ReasonInconsistentF.Remedy()))
	}
	return remarks
}

// sides calls visit with the iterate's values along each side, and the first node and direction of that side.
func (s *system) sides(visit func(values []float64, j, k, dj, dk int)) {
	values := make([]float64, s.n+2)
	for _, side := range [4][4]int{{0, 0, 1, 0}, {0, s.n + 1, 1, 0}, {0, 0, 0, 1}, {s.n + 1, 0, 0, 1}} {
		for i := range values {
			values[i] = s.u.Row(side[1] + i*side[3])[side[0]+i*side[2]]
		}
		visit(values, side[0], side[1], side[2], side[3])
	}
}

// checkBoundaryMatches compares the boundary values with the exact solution.
func (s *system) checkBoundaryMatches(size scale) (remarks []remark) {
	worst := 1e-6*size.depth + 256*epsilon*size.magnitude
	s.sides(func(values []float64, j, k, dj, dk int) {
		var exact [1]float64
		for i := 0; i < len(values); i += 1 + len(values)/64 {
			at := span{j: j + i*dj, k: k + i*dk}
			if s.data.exact(exact[:], at); math.Abs(exact[0]-values[i]) > worst {
				worst = math.Abs(exact[0] - values[i])
				remarks = []remark{remarkf(ReasonInconsistentBoundary, "the boundary value differs from the exact solution by %.3g at (x, y) = (%.4g, %.4g): %s",
					worst, s.x(at.j), s.y(at.k), ReasonInconsistentBoundary.Remedy())}
			}
		}
	})
	return remarks
}

// checkBoundaryConvex looks for a side along which the boundary values are not convex. No convex
// function takes such values, and the discrete solution has a layer there at every n.
func (s *system) checkBoundaryConvex(size scale, branch Branch) []remark {
	stride := 1 + s.n/64
	slack := 1e-4*size.depth*math.Pow(s.fraction(stride), 2) + 256*epsilon*size.magnitude
	var up, down bool
	s.sides(func(values []float64, _, _, _, _ int) {
		for i := stride; i+stride < len(values); i += stride {
			bend := values[i-stride] - 2*values[i] + values[i+stride]
			up, down = up || bend > slack, down || bend < -slack
		}
	})
	switch {
	case down && up:
		return []remark{remarkf(ReasonBoundaryNotConvex, "the boundary values are not %s along every side, so no %[1]s function takes them: give values that are", branch)}
	case down:
		return []remark{remarkf(ReasonOtherBranch, "the boundary values are %s along the sides, so no %s function takes them: set branch to %[1]s", branch.other(), branch)}
	}
	return nil
}
