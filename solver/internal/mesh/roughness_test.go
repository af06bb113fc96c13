package mesh

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
)

func TestRoughnessTellsSmoothDataFromJumpsAndPoles(t *testing.T) {
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 0))
		dim := 2 + int(seed%2)
		d := randomDomain(random, dim, seed%4 >= 2)
		n := 20 + random.IntN([]int{2: 150, 3: 10}[dim])
		var centre, slope Point
		for axis := range dim {
			centre[axis] = d.centre[axis] + 0.3*d.axes[axis]*(2*random.Float64()-1)
			slope[axis] = 0.3 + 0.7*random.Float64()
		}
		along := func(p Point) (sum float64) {
			for axis := range dim {
				sum += slope[axis] * (p[axis] - centre[axis])
			}
			return sum
		}
		distance := func(p, q Point) float64 { return math.Hypot(math.Hypot(p[0]-q[0], p[1]-q[1]), p[2]-q[2]) }
		field := d.field(t, n, func(Point) float64 { return 0 })
		h, unit := field.Width(), math.Pow(10, 40*random.Float64()-20)
		for name, c := range map[string]struct {
			f           function
			least, most float64
		}{
			"a plane":            {func(p Point) float64 { return 5 + along(p) }, 0, 0},
			"an exponential":     {func(p Point) float64 { return math.Exp(3 * along(p)) }, 0, 9 * h * h},
			"a pole in a corner": {func(p Point) float64 { return 1 / (p[0] - d.Lo[0] + p[1] - d.Lo[1]) }, 0, 0.99},
			"a jump":             {func(p Point) float64 { return math.Exp(along(p)) + math.Copysign(0.1, along(p)) }, 2.5, 3.5},
			"a pole":             {func(p Point) float64 { return math.Pow(distance(p, centre), -0.3) }, 1.01, 4},
		} {
			values := grid.New(field.Shape()) // zero beyond the unknowns, as f is
			field.Run(field.ByPieces(func(length int, at grid.Piece) {
				for i := range length {
					values.At(at, length)[i] = unit * c.f(field.Point(at.J+i, at.K))
				}
			}))
			if got := field.Roughness(&values); !(c.least <= got && got <= c.most) {
				t.Errorf("seed %d, %s: got %g, want %g to %g", seed, name, got, c.least, c.most)
			}
		}
	}
}
