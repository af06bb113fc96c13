// Package sparse holds the matrix products, Gauss-Seidel sweeps and incomplete factors that the
// iterative solvers are made of. How work is divided never depends on the number of threads.
package sparse

import (
	"math"
	"slices"

	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	stripNodes     = 4096 // the least work that is worth a task
	leastStripRows = 8
)

// A Stencil applies a [stencil.Matrix] in parallel, by strips of grid rows.
type Stencil struct {
	team    *team.Team
	n       int
	height  int // grid rows in a strip
	a       *stencil.Matrix
	norm    float64
	uniform bool  // whether every node has the weights of cross
	cross   cross // those of node 0

	zeros   []float64
	scratch []float64 // a grid row for each thread
	partial []float64 // a result for each strip
	varies  []bool    // whether a strip departs from cross

	y, b, x                            []float64
	order                              order
	inspect, multiply, residual, relax team.Job
}

// NewStencil returns an operator on n × n unknowns, which is ready after Set.
func NewStencil(n int, t *team.Team) *Stencil {
	height := max(stripNodes/n, leastStripRows)
	strips := (n + height - 1) / height
	s := &Stencil{
		team:    t,
		n:       n,
		height:  height,
		zeros:   make([]float64, n),
		scratch: make([]float64, n*t.Size()),
		partial: make([]float64, strips),
		varies:  make([]bool, strips),
	}
	s.inspect = s.inspectStrip
	s.multiply = s.multiplyStrip
	s.residual = s.residualStrip
	s.relax = s.relaxStrip
	return s
}

// Set adopts a, without copying it. It must be called again whenever a changes.
func (s *Stencil) Set(a *stencil.Matrix) error {
	w := &a.Weights
	s.a = a
	s.cross = cross{centre: w[1][1][0], x: w[1][2][0], y: w[2][1][0]}
	s.team.Run(len(s.partial), s.inspect)
	if err := s.team.Err(); err != nil {
		return err
	}
	s.norm = slices.Max(s.partial)
	s.uniform = !a.HasCorners() && !slices.Contains(s.varies, true)
	if !kernel.Finite(s.norm) {
		return errNotFinite
	}
	return nil
}

func (s *Stencil) rows(strip int) (from, to int) {
	return strip * s.height, min((strip+1)*s.height, s.n)
}

func (s *Stencil) inspectStrip(strip, thread int) {
	n, w, c := s.n, &s.a.Weights, s.cross
	norm, varies := 0.0, false
	for k, end := s.rows(strip); k < end; k++ {
		sums := s.line(s.scratch, thread)
		clear(sums)
		for at := range 9 {
			if weights := w[at/3][at%3]; weights != nil {
				for j, weight := range s.line(weights, k) {
					sums[j] += math.Abs(weight)
				}
			}
		}
		for j, sum := range sums {
			i := k*n + j
			norm = max(norm, sum)
			varies = varies ||
				w[1][1][i] != c.centre ||
				(j > 0 && w[1][0][i] != c.x) ||
				(j < n-1 && w[1][2][i] != c.x) ||
				(k > 0 && w[0][1][i] != c.y) ||
				(k < n-1 && w[2][1][i] != c.y)
		}
	}
	s.partial[strip], s.varies[strip] = norm, varies
}

// Size returns the number of unknowns.
func (s *Stencil) Size() int { return s.n * s.n }

// Reach returns a bound on |i - j| over the entries.
func (s *Stencil) Reach() int { return s.n + 1 }

// Definite reports whether the matrix is known to be symmetric and positive definite.
func (s *Stencil) Definite() bool { return s.a.Definite }

// Scaled reports that the rows keep the sizes that they came with.
func (*Stencil) Scaled() bool { return false }

// Norm returns ‖A‖∞.
func (s *Stencil) Norm() float64 { return s.norm }

// A RowBuffer has room for a row of a stencil.
type RowBuffer struct {
	columns [9]int32
	values  [9]float64
}

// Row returns the entries of row i that are not zero, in buffer.
func (s *Stencil) Row(i int, buffer *RowBuffer) (columns []int32, values []float64) {
	count := 0
	for dk := range 3 {
		for dj, weights := range &s.a.Weights[dk] {
			if weights != nil && weights[i] != 0 {
				buffer.columns[count] = int32(i + (dk-1)*s.n + dj - 1)
				buffer.values[count] = weights[i]
				count++
			}
		}
	}
	return buffer.columns[:count], buffer.values[:count]
}

// line returns grid row k of v, or zeros outside the grid.
func (s *Stencil) line(v []float64, k int) []float64 {
	if k < 0 || k*s.n >= len(v) {
		return s.zeros
	}
	return v[k*s.n:][:s.n]
}

// Multiply sets y = A·x and returns xᵀy.
func (s *Stencil) Multiply(y, x []float64) (dot float64) {
	s.y, s.x = y, x
	s.team.Run(len(s.partial), s.multiply)
	for _, part := range s.partial {
		dot += part
	}
	return dot
}

func (s *Stencil) multiplyStrip(strip, _ int) {
	dot := 0.0
	for k, end := s.rows(strip); k < end; k++ {
		y, x := s.line(s.y, k), s.line(s.x, k)
		if s.uniform {
			dot += s.cross.multiply(y, s.line(s.x, k-1), x, s.line(s.x, k+1))
			continue
		}
		s.lineResidual(y, s.zeros, k)
		for j, negated := range y {
			y[j] = -negated
			dot -= x[j] * negated
		}
	}
	s.partial[strip] = dot
}

// Residual sets r = b - A·x.
func (s *Stencil) Residual(r, b, x []float64) {
	s.y, s.b, s.x = r, b, x
	s.team.Run(len(s.partial), s.residual)
}

func (s *Stencil) residualStrip(strip, _ int) {
	for k, end := s.rows(strip); k < end; k++ {
		s.lineResidual(s.line(s.y, k), s.line(s.b, k), k)
	}
}

func (s *Stencil) lineResidual(r, b []float64, k int) {
	south, x, north := s.line(s.x, k-1), s.line(s.x, k), s.line(s.x, k+1)
	if s.uniform {
		s.cross.residual(r, b, south, x, north)
		return
	}
	w := &s.a.Weights
	subtractLine(r, b, &w[0], k, south)
	subtractLine(r, r, &w[1], k, x)
	subtractLine(r, r, &w[2], k, north)
}

// Relax does a Gauss-Seidel sweep on A·x = b. The backward sweep is the adjoint of the forward one.
func (s *Stencil) Relax(x, b []float64, backward bool) {
	s.x, s.b = x, b
	s.order.sweep(s.team, len(s.partial), backward, s.relax)
}

func (s *Stencil) relaxStrip(task, thread int) {
	from, to := s.rows(s.order.piece(task))
	w, rest := &s.a.Weights, s.line(s.scratch, thread)
	for k := from; k < to; k++ {
		k := s.order.within(k, from, to)
		b := s.line(s.b, k)
		south, x, north := s.line(s.x, k-1), s.line(s.x, k), s.line(s.x, k+1)
		switch {
		case s.uniform && s.order.backward:
			s.cross.relaxBackward(x, b, south, north)
		case s.uniform:
			s.cross.relaxForward(x, b, south, north)
		default:
			subtractLine(rest, b, &w[0], k, south)
			subtractLine(rest, rest, &w[2], k, north)
			relaxLine(x, rest, s.line(w[1][0], k), s.line(w[1][1], k), s.line(w[1][2], k), s.order.backward)
		}
	}
}
