package krylov

import "math"

// LeastSquares is the small problem that GMRES solves between two restarts, which are at most 30 steps
// apart. Givens rotations bring its Hessenberg matrix into a triangle, a column at each step.
type LeastSquares struct {
	triangle  [restart][restart]float64 // by columns
	rhs       [restart + 1]float64      // rotated too
	rotations [restart]struct{ cos, sin float64 }
	steps     int
}

// Start begins anew, from a residual of the given norm.
func (p *LeastSquares) Start(norm float64) { p.rhs[0], p.steps = norm, 0 }

// Steps returns the number of columns since Start.
func (p *LeastSquares) Steps() int { return p.steps }

// Column returns the room for the next column, down to the diagonal.
func (p *LeastSquares) Column() []float64 { return p.triangle[p.steps][:p.steps+1] }

// Rotate takes in that column, with the given entry below it. It returns the share of the residual that the step leaves.
func (p *LeastSquares) Rotate(below float64) float64 {
	h, k := p.Column(), p.steps
	for i, r := range p.rotations[:k] {
		h[i], h[i+1] = r.cos*h[i]+r.sin*h[i+1], r.cos*h[i+1]-r.sin*h[i]
	}
	pivot := math.Hypot(h[k], below)
	r := &p.rotations[k]
	r.cos, r.sin = h[k]/pivot, below/pivot
	h[k] = pivot
	p.rhs[k], p.rhs[k+1] = r.cos*p.rhs[k], -r.sin*p.rhs[k]
	p.steps++
	return r.sin
}

// Norm returns that of the least residual. It is not finite once the matrix is singular or not finite.
func (p *LeastSquares) Norm() float64 { return math.Abs(p.rhs[p.steps]) }

// Solution sets the weights of the basis that give the least residual, one for each step.
func (p *LeastSquares) Solution(weights []float64) {
	copy(weights, p.rhs[:p.steps])
	for i := p.steps - 1; i >= 0; i-- {
		weights[i] /= p.triangle[i][i]
		for j := range i {
			weights[j] -= weights[i] * p.triangle[i][j]
		}
	}
}

// Residual sets the weights of the basis that make up the least residual, one more than there are steps.
func (p *LeastSquares) Residual(weights []float64) {
	weights[p.steps] = p.rhs[p.steps]
	for i := p.steps - 1; i >= 0; i-- {
		r := p.rotations[i]
		weights[i], weights[i+1] = -r.sin*weights[i+1], r.cos*weights[i+1]
	}
}
