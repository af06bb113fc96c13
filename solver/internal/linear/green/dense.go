package green

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

// A Dense forms and applies the paper's n² × n² matrix hx·hy·G. Memory and a solve take O(n⁴).
type Dense struct {
	team  *team.Team
	apply pass
	x, b  []float64
}

// NewDense assembles the matrix for n × n unknowns with spacings hx and hy, and modes ≥ 1 a side.
//
// As 2·sin α·sin β = cos(α-β) - cos(α+β), an entry is made of four values of one cosine series,
// at the differences and sums of the nodes' numbers. So assembly too takes O(n⁴).
func NewDense(n, modes int, hx, hy float64, t *team.Team, arena *grid.Arena) *Dense {
	m, span, size := min(modes, n), 2*n+1, n*n
	byNode, byMode := waves(math.Cos, n, 0, span, m, t, arena)
	half, cosines := newMatrix(span, m, arena), newMatrix(span, span, arena)
	product(half, byNode, weights(n, modes, hx, hy, t, arena)).run(t)
	product(cosines, half, byMode).run(t)

	entries := arena.Floats(size * size)
	t.Run(size, func(i, _ int) {
		j0, k0 := i%n, i/n
		for k := range n {
			near, far := cosines.row(distance(k, k0)), cosines.row(k+k0+2)
			row := entries[i*size+k*n:][:n]
			for j := range row {
				difference, sum := distance(j, j0), j+j0+2
				row[j] = ((near[difference] - near[sum]) - (far[difference] - far[sum])) / 4
			}
		}
	})
	d := &Dense{team: t}
	d.apply = pass{n, func(k, _ int) {
		for i := k * n; i < (k+1)*n && t.Err() == nil; i++ {
			d.x[i] = floats.Dot(entries[i*size:][:size], d.b[:size])
		}
	}}
	return d
}

func distance(i, j int) int { return max(i-j, j-i) }

// DenseMemory returns the peak bytes of a [Dense], or math.MaxInt64 if they are more.
func DenseMemory(n, modes int) int64 {
	m, span, size := min(modes, n), 2*n+1, int64(n)*int64(n)
	values := wavesSize(n, span, m) + matrixSize(span, m) + matrixSize(span, span) + matrixSize(m, m)
	tables := overhead + 8*int64(values)
	if size > (math.MaxInt64-tables)/8/max(size, 1) {
		return math.MaxInt64
	}
	return tables + 8*size*size
}

// Solve sets x to v. x and b must not overlap. It allocates nothing, and returns 0 and the team's error.
func (d *Dense) Solve(x, b []float64) (steps int, err error) {
	d.x, d.b = x, b
	d.apply.run(d.team)
	return 0, d.team.Err()
}
