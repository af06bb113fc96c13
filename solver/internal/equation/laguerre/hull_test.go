package laguerre

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

// noise returns a density with mass in about the given share of its cells.
func noise(random *rand.Rand, cells int, share float64) density {
	d := density{cells: cells, mass: make([]float64, cells*cells)}
	d.mass[random.IntN(len(d.mass))] = 1
	for i := range d.mass {
		if random.Float64() < share {
			d.mass[i] = 0.1 + random.Float64()
		}
	}
	floats.Scale(1/floats.Sum(d.mass), d.mass)
	return d
}

// randomNewton starts from the affine map's heights, with noise of the given size beside their second differences.
func randomNewton(t *testing.T, seed uint64, cells int, roughness float64, threads int) *newton {
	t.Helper()
	random := rand.New(rand.NewPCG(19, seed))
	workers, arena := team.New(t.Context(), threads), new(grid.Arena)
	t.Cleanup(workers.Close)
	t.Cleanup(arena.Release)
	stretch := math.Exp(random.NormFloat64())
	w := [2]float64{stretch, 1 / stretch}
	heights := make([]float64, cells*cells)
	for i := range heights {
		j, k := float64(i%cells), float64(i/cells)
		heights[i] = (w[0]*j*(j+1) + w[1]*k*(k+1) + roughness*random.NormFloat64()) / float64(2*cells)
	}
	share := []float64{0.05, 0.5, 1}[seed%3]
	return newNewton(newSites(noise(random, cells, share)), newPicture(noise(random, 7, 0.8), w, workers), heights, workers, arena)
}

// A point of the picture belongs to the site whose plane is highest there.
func TestMassesAgreeWithCounting(t *testing.T) {
	const perPixel = 60
	for seed := range uint64(12) {
		m := randomNewton(t, seed, 2+int(seed), []float64{0, 0.1, 3, 30}[seed%4], 1)
		g, want := m.picture, make([]float64, len(m.excess))
		points := g.side * perPixel
		for i := range points * points {
			j, k := i%points, i/points
			x, y := g.w[0]*centre(j, points), g.w[1]*centre(k, points)
			best, highest := 0, math.Inf(-1)
			for site, v := range m.hull.vertices[:len(want)] {
				if plane := x*v.x + y*v.y - m.heights[site]; plane > highest {
					best, highest = site, plane
				}
			}
			want[best] += g.pixels[k/perPixel*g.side+j/perPixel].mass / (perPixel * perPixel)
		}
		for site, excess := range m.excess {
			if got := excess + m.hull.sites.mass[site]; math.Abs(got-want[site]) > 2e-3 || math.Abs(got-m.cell(site).mass) > 1e-14 {
				t.Errorf("seed %d: site %d has the mass %g, and %g by counting", seed, site, got, want[site])
			}
		}
	}
}

// These meshes are large enough to be cut into strips, so this is the test for the race detector.
func TestHullIsConvexAndBelowEverySiteOnAnyThreads(t *testing.T) {
	for seed := range uint64(12) {
		roughness := []float64{0, 0.1, 3, 30}[seed%4]
		m := randomNewton(t, seed, 70, roughness, 1)
		h := m.hull
		for index := range h.triangles {
			face := &h.triangles[index]
			for i := 0; i < len(h.incident) && face.vertices[0] != none; i += 1 + index%7 {
				v := h.vertices[i]
				if above := h.heightOf(face, v.x, v.y) - v.height; above > 1e-10 || v.height > m.heights[i] {
					t.Fatalf("seed %d: triangle %d passes %g above site %d", seed, index, above, i)
				}
			}
		}
		if total := floats.Sum(m.excess); math.Abs(total) > 1e-13 {
			t.Errorf("seed %d: the masses are off by %g in all", seed, total)
		}
		together := randomNewton(t, seed, 70, roughness, 3)
		for _, method := range []*newton{m, together} {
			if _, err := method.Step(); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(m.excess, together.excess) || m.energy != together.energy {
			t.Errorf("seed %d: three threads take another step than one", seed)
		}
	}
}

func TestJacobianAndEnergyMatchDifferences(t *testing.T) {
	const delta = 1e-7
	for seed := range uint64(9) {
		m := randomNewton(t, seed, 12, 0.1, 1)
		if _, err := m.solve(); err != nil {
			t.Fatal(err)
		}
		m.predict()
		hidden := slices.Contains(m.hull.incident, none) // the energy then follows the hull, and not the step
		for site, triangle := range m.hull.incident {
			if triangle == none {
				m.heights[site]++ // on the hull, a hidden site's mass has a kink
			}
		}
		before, energy := slices.Clone(m.excess), m.energy
		m.evaluate(m.heights, m.step, delta)
		for site, after := range m.excess {
			if got, want := m.predicted[site]-before[site], (after-before[site])/delta; math.Abs(got-want) > 1e-5 {
				t.Errorf("seed %d, site %d: the mass changes by %g, and by %g in the linear model", seed, site, want, got)
			}
		}
		if got, want := (m.energy-energy)/delta, -floats.Dot(m.step, before); !hidden && math.Abs(got-want) > 1e-6 {
			t.Errorf("seed %d: the energy's slope is %g, want %g", seed, got, want)
		}
	}
}

func TestConjugateIsTheMaximum(t *testing.T) {
	random := rand.New(rand.NewPCG(19, 0))
	w, p := [2]float64{2, 0.5}, potential{centres(9), make([]float64, 81)}
	for i := range p.values {
		p.values[i] = random.Float64() / 5
		if i/9 == 3 || random.IntN(3) == 0 {
			p.values[i] = math.Inf(1)
		}
	}
	dual := p.conjugate(corners(20), w, team.Alone())
	for i, got := range dual.values {
		want := math.Inf(-1)
		for k, value := range p.values {
			want = max(want, w[0]*p.points[k%9]*dual.points[i%21]+w[1]*p.points[k/9]*dual.points[i/21]-value)
		}
		if math.Abs(got-want) > 1e-14 {
			t.Errorf("point %d: %g, want %g", i, got, want)
		}
	}
}
