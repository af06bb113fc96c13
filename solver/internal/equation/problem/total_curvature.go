package problem

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// A quadrature says how finely the two integrals of [Problem.ExcessCurvature] are taken.
type quadrature struct {
	cells, directions int     // along a side of the box, and of the gradient
	places            int     // at which the growth of f is sampled
	doubt             float64 // the factor by which the ratio of the integrals may be too small
}

// quadratures are tried in turn, by dimension. An ordinary problem leaves at the first.
var quadratures = [4][]quadrature{
	2: {{7, 6, 1, 1.5}, {31, 24, 1, 1.1}, {127, 64, 12, 1}, {256, 128, 12, 1}},
	3: {{5, 8, 1, 2}, {13, 40, 1, 1.2}, {31, 128, 12, 1}, {48, 256, 12, 1}},
}

const (
	// The length of the gradient is sampled evenly in its logarithm, around the size that the integral of f gives it.
	firstLog, lastLog, logStep = -4.0, 24.0, 0.5

	// leastExcess is the part by which the integral of f must be too large.
	leastExcess = 0.003
)

// ExcessCurvature returns how many times too large f is for any convex function, or 0 if it is not known to be.
//
// The gradient of a convex solution takes no value twice. So if f(x, p) ≥ f(x, 0)·R(p), the integral of f(x, 0)
// over the domain is at most that of 1/R over all p.
func (p Problem) ExcessCurvature(h float64) float64 {
	if !p.Gradient {
		return 0
	}
	var ratio, previous float64
	for _, q := range quadratures[p.Box.Dim] {
		total, places := p.integrateF(q.cells, h)
		if !kernel.Positive(total) {
			return 0
		}
		var growths []growth
		for _, i := range spaced(q.places, len(places)) {
			growths = append(growths, p.growthAt(places[i], q.directions, h))
		}
		previous, ratio = ratio, total/gradientVolume(growths, directions(q.directions, p.Box.Dim), q.doubt*total)
		if !(ratio*q.doubt > 1) {
			return 0
		}
	}
	if ratio-math.Abs(ratio-previous) > 1+leastExcess {
		return ratio
	}
	return 0
}

// spaced returns the middles of so many equal parts of a list.
func spaced(count, total int) (indices []int) {
	for i := range count {
		indices = append(indices, (2*i+1)*total/(2*count))
	}
	return indices
}

// integrateF integrates f at zero gradient by the midpoint rule. It also returns the points at which that is positive.
func (p Problem) integrateF(cells int, h float64) (total float64, places []mesh.Point) {
	nodes, rows := mesh.Nodes{Width: h}, cells
	for axis := range p.Box.Dim {
		for i := range cells {
			nodes.Axes[axis] = append(nodes.Axes[axis], centre(p.Box, axis, i, cells))
		}
	}
	if p.Box.Dim == 3 {
		rows *= cells
	}
	data, f, in := p.Bind(nodes, 1), make([]float64, cells), make([]float64, cells)
	var inside mesh.PointFunc
	if p.Curved {
		inside = p.Points(Inside, h)
	}
	for k := range rows {
		point := nodes.Point(grid.Piece{K: k})
		data.F(f, grid.Piece{K: k})
		if p.Curved {
			inside(in, mesh.Rows{nodes.Axes[0], point[1:2], point[2:]})
		}
		for j, value := range f {
			if value > 0 && (!p.Curved || in[j] > 0) {
				total += value
				places = append(places, mesh.Point{nodes.Axes[0][j], point[1], point[2]})
			}
		}
	}
	return total * p.Box.Volume() / float64(rows*cells), places
}

// A growth gives f at one point for a row of gradients, over f at zero gradient.
type growth func(gradients mesh.Rows) []float64

func (p Problem) growthAt(point mesh.Point, count int, h float64) growth {
	nodes := mesh.Nodes{Width: h}
	for axis := range p.Box.Dim {
		nodes.Axes[axis] = []float64{point[axis]}
	}
	for len(nodes.Axes[0]) < count {
		nodes.Axes[0] = append(nodes.Axes[0], point[0])
	}
	data, flat, f := p.Bind(nodes, 1).(GradientSampler), make([]float64, count), make([]float64, count)
	data.F(flat, grid.Piece{})
	return func(gradients mesh.Rows) []float64 {
		data.FGradient(f, flat, gradients, grid.Piece{})
		for i := range f {
			f[i] /= flat[i]
		}
		return f
	}
}

// directions returns unit vectors that are spread evenly over a circle or, in a spiral, over a sphere.
func directions(count, dim int) mesh.Rows {
	units := newRows(count, dim)
	for i := range count {
		fraction := (float64(i) + 0.5) / float64(count)
		angle, z := 2*math.Pi*fraction, 0.0
		if dim == 3 {
			angle, z = 2*math.Pi*math.Phi*float64(i), 2*fraction-1
		}
		sin, cos := math.Sincos(angle)
		radius := math.Sqrt(1 - z*z)
		units.Append(mesh.Point{radius * cos, radius * sin, z}, dim)
	}
	return units
}

// gradientVolume integrates 1/R over all gradients, where R is the least of the growths. It is infinite from enough on.
func gradientVolume(growths []growth, units mesh.Rows, enough float64) (volume float64) {
	count, dim, sphere := len(units[0]), 2, 2*math.Pi
	if units[2] != nil {
		dim, sphere = 3, 4*math.Pi
	}
	least, gradients := make([]float64, count), newRows(count, dim)
	typical := math.Pow(enough, 1/float64(dim))
	var shell float64
	for log := firstLog; log <= lastLog; log += logStep {
		radius := typical * math.Exp(log)
		gradients = gradients.First(0)
		for i := range least {
			least[i] = math.Inf(1)
			gradients.Append(times(radius, units.At(i)), dim)
		}
		for _, g := range growths {
			for i, factor := range g(gradients) {
				least[i] = min(least[i], factor)
			}
		}
		shell = 0
		for _, factor := range least {
			shell += 1 / max(factor, 0)
		}
		shell *= sphere / float64(count) * enough * math.Exp(float64(dim)*log) * logStep
		volume += shell
		if !(volume < enough) {
			return math.Inf(1)
		}
	}
	if shell > volume*leastExcess*leastExcess { // the integral does not converge, or too slowly to tell
		return math.Inf(1)
	}
	return volume
}
