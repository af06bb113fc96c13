package amg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/team"
)

const side = 141

func zeros(size int) []float64 { return make([]float64, size) }

func noise(size int, seed uint64) []float64 {
	random, v := rand.New(rand.NewPCG(seed, 1)), zeros(size)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// hierarchy is that of -u_xx - yy·u_yy + shift·u, with h = 1.
func hierarchy(t *testing.T, yy, shift float64) *Hierarchy {
	t.Helper()
	a, workers := stencil.New(side, false, zeros), team.New(t.Context(), 3)
	t.Cleanup(workers.Close)
	a.Definite = true
	for k := range side {
		a.SetLaplacian(k, 1, yy)
	}
	floats.AddConst(shift, a.Weights[1][1][:side])
	arena := new(grid.Arena)
	t.Cleanup(arena.Release)
	fine, h := sparse.NewStencil(side, workers), New(side*side, workers, arena)
	if err := fine.Set(a); err != nil {
		t.Fatal(err)
	}
	if err := h.Set(fine); err != nil {
		t.Fatal(err)
	}
	return h
}

func TestCycleIsSymmetricAndPositive(t *testing.T) {
	u, v, mu, mv := noise(side*side, 1), noise(side*side, 2), zeros(side*side), zeros(side*side)
	for _, c := range []struct{ yy, shift float64 }{{1, 0}, {1, 1}, {1e-3, 0}, {1e3, 1}} {
		h := hierarchy(t, c.yy, c.shift)
		h.Apply(mu, u)
		h.Apply(mv, v)
		if energy := floats.Dot(u, mu); !(math.Abs(floats.Dot(v, mu)-floats.Dot(u, mv)) < 1e-10*energy) {
			t.Errorf("%+v: vᵀMu = %g, uᵀMv = %g, uᵀMu = %g", c, floats.Dot(v, mu), floats.Dot(u, mv), energy)
		}
	}
}

func TestCoarseMatricesAreGalerkinProducts(t *testing.T) {
	h := hierarchy(t, 0.5, 0)
	if h.depth < 3 {
		t.Fatalf("only %d coarse levels", h.depth)
	}
	for depth, l := range h.levels[:h.depth] {
		size := l.a.Size()
		x, fine, product := noise(len(l.x), 3), zeros(size), zeros(size)
		negated, direct := zeros(len(x)), zeros(len(x))
		l.prolong.Multiply(fine, x)
		l.a.Residual(product, zeros(size), fine)
		l.restrict.Multiply(negated, product)
		l.coarse.Multiply(direct, x)
		floats.Add(direct, negated)
		if gap := floats.Norm(direct, 2); !(gap < 1e-12*floats.Norm(negated, 2)) {
			t.Errorf("level %d differs from PᵀAP by %g", depth+1, gap)
		}
	}
}

// The mesh is cut into pieces that are aggregated at the same time.
func TestPiecesGiveEveryNodeAnAggregate(t *testing.T) {
	h := hierarchy(t, 1, 0)
	h.definite = false
	a, g := h.levels[0].a, &h.graph
	if err := h.findStrong(a); err != nil {
		t.Fatal(err)
	}
	sizes := make([]int, h.aggregate(a))
	if len(g.gaps) < 2 {
		t.Fatal("there is only one piece")
	}
	for node, aggregate := range g.aggregate {
		if aggregate == free {
			t.Fatalf("node %d is in no aggregate", node)
		}
		sizes[aggregate]++
	}
	if least, most := slices.Min(sizes), slices.Max(sizes); least < 3 || most > 13 {
		t.Errorf("aggregates have from %d to %d nodes, want a node with its neighbours and some of theirs", least, most)
	}
}
