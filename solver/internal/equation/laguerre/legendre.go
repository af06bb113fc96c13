package laguerre

import (
	"math"

	"github.com/masweep/masweep/solver/internal/team"
)

// A potential has values on a square lattice in the unit square. They are +Inf where it is not defined.
type potential struct {
	points []float64 // along either axis, rising
	values []float64 // row after row
}

// corners returns those of the cells that divide [0, 1].
func corners(cells int) []float64 {
	points := make([]float64, cells+1)
	for i := range points {
		points[i] = float64(i) / float64(cells)
	}
	return points
}

func centres(cells int) []float64 {
	points := make([]float64, cells)
	for i := range points {
		points[i] = centre(i, cells)
	}
	return points
}

// conjugate returns Legendre's transform, max over x of w₁·x₁·y₁ + w₂·x₂·y₂ - p(x), at the points y of
// another lattice. It is convex, and its slopes lie in the convex hull of the points where p is defined.
func (p potential) conjugate(points []float64, w [2]float64, t *team.Team) potential {
	// The maximum is taken along one axis at a time, and the second takes the first's negated.
	half := conjugateRows(p.values, p.points, points, w[0], -1, t)
	return potential{points, conjugateRows(half, p.points, points, w[1], 1, t)}
}

// conjugateRows returns sign times the transform of each row, as a column.
func conjugateRows(values, from, to []float64, weight, sign float64, t *team.Team) []float64 {
	const rowsPerTask = 16
	rows := len(values) / len(from)
	result := make([]float64, rows*len(to))
	t.Run((rows+rowsPerTask-1)/rowsPerTask, func(task, _ int) {
		vertices := make([]int, 0, len(from))
		for k := task * rowsPerTask; k < min((task+1)*rowsPerTask, rows); k++ {
			row := values[k*len(from):][:len(from)]
			chain := lowerChain(vertices, from, row)
			for i, y := range to {
				gain := func(j int) float64 { return weight*y*from[j] - row[j] }
				for len(chain) > 1 && gain(chain[1]) >= gain(chain[0]) {
					chain = chain[1:]
				}
				best := math.Inf(-1)
				if len(chain) > 0 {
					best = gain(chain[0])
				}
				result[i*rows+k] = sign * best
			}
		}
	})
	return result
}

// lowerChain appends the indices of the vertices of a row's lower convex hull.
func lowerChain(chain []int, x, values []float64) []int {
	for j, value := range values {
		if math.IsInf(value, 1) {
			continue
		}
		for len(chain) >= 2 {
			a, b := chain[len(chain)-2], chain[len(chain)-1]
			if (values[b]-values[a])*(x[j]-x[b]) < (value-values[b])*(x[b]-x[a]) {
				break
			}
			chain = chain[:len(chain)-1]
		}
		chain = append(chain, j)
	}
	return chain
}
