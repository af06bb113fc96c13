package multigrid

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

// An operator gives the weight of an offset at a point of the unit box, for the spacing h. Its own
// weight is zero outside the domain.
type operator func(p [3]float64, o Offset, h float64) float64

func moved(p [3]float64, o Offset, by float64) [3]float64 {
	return [3]float64{p[0] + by*float64(o[0]), p[1] + by*float64(o[1]), p[2] + by*float64(o[2])}
}

// shortleyWeller is -Δ where level is negative.
func shortleyWeller(dim int, level func(p [3]float64) float64) operator {
	return func(p [3]float64, o Offset, h float64) (weight float64) {
		arm := func(e Offset) float64 {
			if beyond := level(moved(p, e, h)); beyond >= 0 {
				return max(level(p)/(level(p)-beyond), 1e-6)
			}
			return 1
		}
		for axis := 0; axis < dim && level(p) < 0; axis++ {
			var ahead, behind Offset
			ahead[axis], behind[axis] = 1, -1
			if o == (Offset{}) {
				weight += 2 / (arm(ahead) * arm(behind))
			} else if o[axis] != 0 && level(moved(p, o, h)) < 0 {
				weight = -2 / (arm(ahead) + arm(behind))
			}
		}
		return weight
	}
}

func ball(dim int, radius float64) operator {
	return shortleyWeller(dim, func(p [3]float64) float64 {
		distance := math.Hypot(p[0]-0.5, p[1]-0.5)
		if dim == 3 {
			distance = math.Hypot(distance, p[2]-0.5)
		}
		return distance - radius
	})
}

func thinEllipse(p [3]float64) float64 { return math.Hypot(p[0]+p[1]-1, 30*(p[0]-p[1])) - 0.9 }

func ring(p [3]float64) float64 { return math.Abs(math.Hypot(p[0]-0.5, p[1]-0.5)-0.3) - 0.15 }

// rotated diffuses a thousand times more along the given angle than across it.
func rotated(angle func(p [3]float64) float64) operator {
	return func(p [3]float64, o Offset, _ float64) float64 {
		sin, cos := math.Sincos(angle(p))
		switch {
		case o[0] != 0 && o[1] != 0:
			return -sin * cos * float64(o[0]*o[1]) / 2
		case o[0] != 0:
			return -cos*cos - 1e-3
		case o[1] != 0:
			return -sin*sin - 1e-3
		}
		return 2 + 4e-3
	}
}

// besideWalls diffuses ever more along each side of the square, and less across it, towards that side.
func besideWalls(p [3]float64, o Offset, _ float64) float64 {
	ratio := p[0] * (1 - p[0]) / (p[1] * (1 - p[1]))
	switch {
	case o.isDiagonal():
		return 0
	case o[0] != 0:
		return -ratio * ratio
	case o[1] != 0:
		return -1 / (ratio * ratio)
	}
	return 2 * (ratio*ratio + 1/(ratio*ratio))
}

// neumann is -Δ with no flux through the sides, plus a small multiple of the identity.
func neumann(p [3]float64, o Offset, h float64) float64 {
	if o != (Offset{}) {
		return -1
	}
	weight := 4 + h*h/100
	for _, x := range p[:2] {
		if min(x, 1-x) < 1.5*h {
			weight--
		}
	}
	return weight
}

// newTestSystem returns a system whose solution is a constant plus noise.
func newTestSystem(t *testing.T, n, dim, axes, threads int, op operator) (g *gmres, want []float64) {
	arena, helpers := new(grid.Arena), team.New(t.Context(), threads)
	t.Cleanup(arena.Release)
	t.Cleanup(helpers.Close)
	s, h := shapeOf(mesh.Box{Dim: dim, Hi: [3]float64{1, 1, 1}}, n, Offsets(dim, axes)), 1/float64(n+1)
	point := func(j, row int) [3]float64 { return moved([3]float64{float64(j) * h}, s.node(row), h) }
	spans := make([]span, s.rows())
	for row := range spans {
		at := s.node(row)
		if slices.Min(at[1:dim]) < 1 || slices.Max(at[:]) > n {
			continue
		}
		for j := 1; j <= n; j++ {
			if op(point(j, row), Offset{}, h) != 0 {
				spans[row].end = j + 1
				if spans[row].first == 0 {
					spans[row].first = j
				}
			}
		}
	}
	memory := &allocator{arena: arena}
	m, random := newMatrix(s, Offsets(dim, axes), spans, memory), rand.New(rand.NewPCG(1, 2))
	g, want = newGMRES(m, newWorkers(s, helpers, memory), memory), make([]float64, s.size())
	for _, row := range m.used {
		for j := spans[row].first; j < spans[row].end; j++ {
			for slot, o := range m.offsets {
				m.set(slot, j, row, 1, []float64{op(point(j, row), o, h)})
			}
			if m.diagonal(j, row)[0] != 0 {
				s.from(want, j, row)[0] = 1 + random.Float64()
			}
		}
		m.trim(row, nil)
	}
	for _, row := range m.used {
		m.subtract(m.part(g.b, row), m.zeros, want, m.visited(row).first, row)
	}
	kernel.Negate(g.b)
	g.setUp()
	return g, want
}

func TestSolvesInFewCycles(t *testing.T) {
	const tol = 1e-8
	for _, c := range []struct {
		name              string
		dim, axes, cycles int
		sizes             []int
		op                operator
	}{
		{"disk", 2, 1, 10, []int{1, 2, 3, 4, 5, 8, 31, 100, 255, 256}, ball(2, 0.5)},
		{"short arms", 2, 1, 10, []int{39, 159}, ball(2, 0.25+1e-9)},
		{"few unknowns", 2, 1, 10, []int{63, 64}, ball(2, 0.02)},
		{"thin", 2, 1, 10, []int{50, 201}, shortleyWeller(2, thinEllipse)},
		{"ring", 2, 1, 10, []int{100}, shortleyWeller(2, ring)},
		{"ball", 3, 1, 13, []int{1, 2, 5, 16, 39}, ball(3, 0.5)},
		{"neumann", 2, 1, 12, []int{100, 129}, neumann},
		{"along x", 2, 2, 9, []int{100}, rotated(func([3]float64) float64 { return 0 })},
		{"along y", 2, 2, 9, []int{100}, rotated(func([3]float64) float64 { return math.Pi / 2 })},
		{"beside walls", 2, 2, 12, []int{255}, besideWalls},
		{"turning", 2, 2, 30, []int{100}, rotated(func(p [3]float64) float64 { return 3 * p[0] * p[1] })},
	} {
		for _, n := range c.sizes {
			t.Run(fmt.Sprint(c.name, n), func(t *testing.T) {
				g, want := newTestSystem(t, n, c.dim, c.axes, 1, c.op)
				cycles, err := g.solve(tol, c.cycles)
				kernel.Difference(want, want, g.x, 1)
				miss := math.Sqrt(mesh.Dot(want, want) / mesh.Dot(g.x, g.x))
				t.Log(cycles, miss)
				if err != nil || !(miss <= 10*tol) {
					t.Errorf("relative error %.2g after %d cycles: %v", miss, cycles, err)
				}
			})
		}
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	for _, c := range []struct {
		n, dim, axes int
		op           operator
	}{{200, 2, 1, ball(2, 0.5)}, {30, 3, 1, ball(3, 0.5)}, {150, 2, 2, besideWalls}} {
		var solutions [2][]float64
		for i, threads := range []int{1, 3} {
			g, _ := newTestSystem(t, c.n, c.dim, c.axes, threads, c.op)
			if _, err := g.solve(1e-3, maxCycles); err != nil {
				t.Fatal(err)
			}
			solutions[i] = g.x
		}
		if !slices.Equal(solutions[0], solutions[1]) {
			t.Errorf("in %d dimensions at n = %d, one thread and three differ", c.dim, c.n)
		}
	}
}

func TestTooFewCyclesAreAnError(t *testing.T) {
	g, _ := newTestSystem(t, 50, 2, 1, 1, ball(2, 0.5))
	if cycles, err := g.solve(1e-12, 3); err == nil || cycles != 3 {
		t.Errorf("got %d cycles and the error %v", cycles, err)
	}
}

// Rounding must not turn a weak coupling into noise on any level, however strong the one across it is.
func TestCoarseMatricesKeepWeakCouplings(t *testing.T) {
	const n, strong = 63, 1e9
	random := rand.New(rand.NewPCG(3, 4))
	across := make(map[[3]float64]float64)
	g, _ := newTestSystem(t, n, 2, 2, 1, func(p [3]float64, o Offset, _ float64) float64 {
		if across[p] == 0 {
			across[p] = strong * (1 + random.Float64())
		}
		switch {
		case o.isDiagonal():
			return 0
		case o[0] != 0:
			return -across[p]
		case o[1] != 0:
			return -1
		}
		return 2 * (across[p] + 1)
	})
	for l := g.level; l.n[0] >= 7; l = l.next {
		j, row := l.n[0]/2+1, l.n[1]/2+1
		sum, upwards := l.diagonal(j, row)[0], 0.0
		for slot, o := range l.offsets {
			weight := float64(l.at(slot, j, row)[0])
			sum += weight
			if o[1] == 1 {
				upwards += weight
			}
		}
		if math.Abs(sum) > 1e-3 || math.Abs(upwards+1) > 1e-6 {
			t.Errorf("at n = %d a row adds up to %g, and its weak coupling is %g", l.n[0], sum, upwards)
		}
	}
}
