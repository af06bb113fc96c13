package iterative

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/team"
)

func allocated() int64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.TotalAlloc)
}

func TestMemory(t *testing.T) {
	for _, n := range []int{100, 260} {
		mild, _ := jacobian(n, 0.1, determinantForm)
		steep, _ := jacobian(n, 30, rootForm)
		for i, a := range []*stencil.Matrix{laplacian(n, 1), laplacian(n, 100), mild, steep} {
			for _, v := range variants(1e-5) {
				var arena grid.Arena
				before := allocated()
				s := New(n, v.Options, team.New(t.Context(), 1), &arena)
				err := s.SetMatrix(a)
				first := allocated()
				peak, estimate := first-before+arena.Mapped(), Memory(n, a.Weights[0][0] != nil, v.Options)
				if ratio := float64(estimate) / float64(peak); ratio < 1/1.3 || ratio > 1.3 {
					t.Errorf("%s, n = %d, matrix %d: estimated %d bytes, measured %d", v.name, n, i, estimate, peak)
				}
				if err := errors.Join(err, s.SetMatrix(a)); err != nil {
					t.Error(err)
				}
				if again := allocated() - first; again > 32<<10 {
					t.Errorf("%s, n = %d, matrix %d: a second set-up took %d bytes", v.name, n, i, again)
				}
				arena.Release()
			}
		}
	}
}

func TestSolveAllocatesNothing(t *testing.T) {
	a, b := jacobian(100, 0.1, determinantForm)
	x := floats(len(b))
	eachVariant(t, 1e-3, func(t *testing.T, o Options) {
		s := start(t.Context(), t, a, o, 2)
		if count := testing.AllocsPerRun(3, func() {
			if _, err := s.Solve(x, b); err != nil {
				t.Error(err)
			}
		}); count > 0 {
			t.Errorf("%g allocations", count)
		}
	})
}

func TestEarlierMatricesLeaveNoTrace(t *testing.T) {
	const n = 90
	a, b := jacobian(n, 0.1, determinantForm)
	eachVariant(t, 1e-5, func(t *testing.T, o Options) {
		want, _ := solve(t, start(t.Context(), t, a, o, 1), a, b, o.Tol)
		s := start(t.Context(), t, laplacian(n, 100), o, 1)
		if err := s.SetMatrix(a); err != nil {
			t.Fatal(err)
		}
		if got, _ := solve(t, s, a, b, o.Tol); !slices.Equal(got, want) {
			t.Error("the solution differs from that of a new solver")
		}
	})
}

// A fuse is a context that is cancelled once it has been asked often enough.
type fuse struct {
	context.Context
	left atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationAtAnyMoment(t *testing.T) {
	t.Parallel()
	const n = 70
	a, x, b := laplacian(n, 1), floats(n*n), rough(n)
	eachVariant(t, 1e-3, func(t *testing.T, o Options) {
		for moment := int64(0); ; moment += 1 + moment/20 {
			ctx := &fuse{Context: t.Context()}
			ctx.left.Store(moment)
			s := New(n, o, team.New(ctx, 1), new(grid.Arena))
			err := s.SetMatrix(a)
			if err == nil {
				_, err = s.Solve(x, b)
			}
			late := -ctx.left.Load()
			if late <= 0 {
				return
			}
			if !errors.Is(err, context.Canceled) || late > 100 {
				t.Fatalf("cancelled at check %d: error %v after %d more", moment, err, late)
			}
		}
	})
}

func BenchmarkSolve(b *testing.B) {
	const n = 500
	a, x, rhs := laplacian(n, 1), floats(n*n), sample(n, smooth)
	for _, v := range variants(1e-5) {
		b.Run(v.name, func(b *testing.B) {
			s := start(b.Context(), b, a, v.Options, runtime.GOMAXPROCS(0))
			for b.Loop() {
				steps, err := s.Solve(x, rhs)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(steps), "steps")
			}
		})
	}
}
