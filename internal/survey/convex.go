package survey

import (
	"math"
	"math/rand/v2"
)

// A Point has a coordinate for each axis. Those of unused axes are zero.
type Point [3]float64

func (p Point) dot(q Point) float64 { return p[0]*q[0] + p[1]*q[1] + p[2]*q[2] }

func (p Point) plus(weight float64, q Point) Point {
	return Point{p[0] + weight*q[0], p[1] + weight*q[1], p[2] + weight*q[2]}
}

// A jet is a function's value at a point, with its first two derivatives.
type jet struct {
	value    float64
	gradient Point
	hessian  [3]Point
}

// addRidge adds g(a·x), given g and its derivatives there.
func (j *jet) addRidge(a Point, g, slope, curvature float64) {
	j.value += g
	j.gradient = j.gradient.plus(slope, a)
	for axis := range j.hessian {
		j.hessian[axis] = j.hessian[axis].plus(curvature*a[axis], a)
	}
}

// compose returns the jet of g(j), given g and its derivatives at j's value.
func (j jet) compose(g, slope, curvature float64) (outer jet) {
	outer.addRidge(j.gradient, g, slope, curvature)
	for axis := range j.hessian {
		outer.hessian[axis] = outer.hessian[axis].plus(slope, j.hessian[axis])
	}
	return outer
}

// determinant is that of the Hessian. Rounding cannot make it negative.
func (j jet) determinant(dim int) float64 {
	h := j.hessian
	minor := h[0][0]*h[1][1] - h[0][1]*h[0][1]
	if dim == 3 {
		minor = h[2][2]*minor - h[0][0]*h[1][2]*h[1][2] - h[1][1]*h[0][2]*h[0][2] + 2*h[0][1]*h[0][2]*h[1][2]
	}
	return max(minor, 0)
}

// A convex function is given on [-1, 1] along each axis.
type convex func(Point) jet

// A draw makes the random parts of a problem.
type draw struct {
	*rand.Rand
	dim int
}

func (d draw) between(lo, hi float64) float64 { return lo + (hi-lo)*d.Float64() }

// spread is uniform in the logarithm.
func (d draw) spread(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.Float64()) }

// near returns a point within a distance of the origin along each axis.
func (d draw) near(reach float64) (p Point) {
	for axis := range d.dim {
		p[axis] = d.between(-reach, reach)
	}
	return p
}

// frame returns random unit vectors at right angles.
func (d draw) frame() (axes []Point) {
	for range d.dim {
		var v Point
		for axis := range d.dim {
			v[axis] = d.NormFloat64()
		}
		for _, other := range axes {
			v = v.plus(-v.dot(other), other)
		}
		axes = append(axes, Point{}.plus(1/math.Sqrt(v.dot(v)), v))
	}
	return axes
}

// simplex returns the dim+1 outward normals of a regular simplex, turned at random and then disturbed.
func (d draw) simplex(disturbance float64) (normals []Point) {
	corners := []Point{{1, 0}, {-0.5, math.Sqrt(0.75)}, {-0.5, -math.Sqrt(0.75)}}
	if d.dim == 3 {
		s := 1 / math.Sqrt(3)
		corners = []Point{{s, s, s}, {s, -s, -s}, {-s, s, -s}, {-s, -s, s}}
	}
	axes := d.frame()
	for _, corner := range corners {
		normal := d.near(disturbance)
		for axis, e := range axes {
			normal = normal.plus(corner[axis], e)
		}
		normals = append(normals, normal)
	}
	return normals
}

// quadratic has a random centre and axes, and eigenvalues from 1 to skew.
func (d draw) quadratic(skew float64) convex { return d.quadraticAbout(d.near(0.3), skew) }

func (d draw) quadraticAbout(centre Point, skew float64) convex {
	axes := d.frame()
	eigenvalues := []float64{1, skew, d.spread(1, skew)}
	return func(p Point) (j jet) {
		for i, a := range axes {
			along, weight := a.dot(p.plus(-1, centre)), eigenvalues[i]
			j.addRidge(a, weight*along*along/2, weight*along, weight)
		}
		return j
	}
}

// exponentials returns a sum of them, whose exponents are at most about steepness.
func (d draw) exponentials(steepness float64) convex {
	normals := d.simplex(0.3)
	for i := range normals {
		normals[i] = Point{}.plus(steepness*d.between(0.6, 1), normals[i])
	}
	return func(p Point) (j jet) {
		for _, a := range normals {
			e := math.Exp(a.dot(p))
			j.addRidge(a, e, e, e)
		}
		return j
	}
}

func (d draw) logSumExp() convex {
	sum := d.exponentials(d.spread(1, 6))
	return func(p Point) jet {
		j := sum(p)
		return j.compose(math.Log(j.value), 1/j.value, -1/(j.value*j.value))
	}
}

// skewed is a quadratic with one exponential, so that the differences are not exact.
func (d draw) skewed() convex {
	quadratic, a := d.quadratic(d.spread(2, 50)), d.near(1.5)
	return func(p Point) jet {
		j, e := quadratic(p), math.Exp(a.dot(p))
		j.addRidge(a, e, e, e)
		return j
	}
}

// power returns a skewed distance to a power. Its f is unbounded at the centre below 2, and vanishes there above.
func (d draw) power(exponent float64) convex {
	return raised(d.quadratic(d.spread(1, 3)), exponent/2)
}

// raised returns a function to a power.
func raised(base convex, exponent float64) convex {
	return func(p Point) jet {
		j := base(p)
		g := math.Pow(j.value, exponent)
		return j.compose(g, exponent*g/j.value, exponent*(exponent-1)*g/(j.value*j.value))
	}
}

// flat is zero on an ellipsoid, and grows as the squared distance from it.
func (d draw) flat() convex {
	quadratic, radius := d.quadratic(d.spread(1, 2)), d.between(0.1, 0.35)
	return func(p Point) jet {
		j := quadratic(p)
		r := math.Sqrt(j.value)
		if r <= radius {
			return jet{}
		}
		return j.compose((r-radius)*(r-radius), 1-radius/r, radius/(2*r*r*r))
	}
}

// crease is the distance from a plane, so f = 0. The plane is across the first axis in one case of three.
func (d draw) crease() convex {
	a, offset := d.frame()[0], d.between(-0.3, 0.3)
	if d.IntN(3) == 0 {
		a = Point{1}
	}
	return func(p Point) (j jet) {
		distance := a.dot(p) - offset
		j.addRidge(a, math.Abs(distance), math.Copysign(1, distance), 0)
		return j
	}
}

// jump is a quadratic whose curvature jumps across a plane, which is as for crease.
func (d draw) jump() convex {
	quadratic, a, offset, rise := d.quadratic(d.spread(1, 2)), d.frame()[0], d.between(-0.4, 0.4), d.spread(1, 10)
	if d.IntN(3) == 0 {
		a = Point{1}
	}
	return func(p Point) jet {
		j := quadratic(p)
		if beyond := a.dot(p) - offset; beyond > 0 {
			j.addRidge(a, rise*beyond*beyond/2, rise*beyond, rise)
		}
		return j
	}
}

// cap is part of a sphere, whose Gauss curvature is constant. It is steep where the box's corners come near its equator.
func (d draw) cap() convex {
	squared := float64(d.dim) * (1 + d.spread(0.03, 2))
	return func(p Point) (j jet) {
		for axis := range d.dim {
			var e Point
			e[axis] = 1
			j.addRidge(e, p[axis]*p[axis], 2*p[axis], 2)
		}
		root := math.Sqrt(squared - j.value)
		return j.compose(-root, 1/(2*root), 1/(4*root*root*root))
	}
}

// steepCorner is a dome over an ellipsoid that passes through a corner of the box, where its gradient is unbounded.
func (d draw) steepCorner() convex {
	quadratic, exponent := d.quadraticAbout(d.near(1), d.spread(1, 3)), d.between(0.4, 0.8)
	top := 0.0
	for corner := range 1 << d.dim {
		var p Point
		for axis := range d.dim {
			p[axis] = float64(corner>>axis&1)*2 - 1
		}
		top = max(top, quadratic(p).value)
	}
	return func(p Point) jet {
		j := quadratic(p)
		depth := max(top-j.value, 0)
		g := math.Pow(depth, exponent)
		return j.compose(-g, exponent*g/depth, exponent*(1-exponent)*g/(depth*depth))
	}
}

// steepSides is a quadratic, plus a power of the distance from each side. Below 1 its gradient is unbounded there, and above its Hessian.
func (d draw) steepSides() convex {
	quadratic, exponent, weight := d.quadratic(d.spread(1, 3)), d.between(0.5, 1.7), d.spread(0.2, 5)
	weight = math.Copysign(weight, exponent-1)
	return func(p Point) jet {
		j := quadratic(p)
		for axis := range d.dim {
			for _, sign := range []float64{-1, 1} {
				var inward Point
				inward[axis] = sign
				distance := max(1+inward.dot(p), 0)
				g := weight * math.Pow(distance, exponent)
				j.addRidge(inward, g, exponent*g/distance, exponent*(exponent-1)*g/(distance*distance))
			}
		}
		return j
	}
}

// poleOnSide is as power, but its f is unbounded at a point of a side or, in one case of two, at a corner.
func (d draw) poleOnSide() convex {
	centre := d.near(1)
	centre[0] = 1
	if d.IntN(2) == 0 {
		centre[1] = 1
	}
	return raised(d.quadraticAbout(centre, d.spread(1, 3)), d.between(1.1, 1.7)/2)
}
