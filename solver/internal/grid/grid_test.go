package grid

import (
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/masweep/masweep/solver/internal/team"
)

func TestLayout(t *testing.T) {
	var arena Arena
	defer arena.Release()
	for _, n := range []int{1, 6, 7, 62, 510, 1022, 1100} {
		onHeap, err := OnHeap(t.Context(), Shape{n, 2})
		if err != nil {
			t.Fatal(err)
		}
		for _, g := range []Grid{onHeap, arena.Grid(Shape{n, 2})} {
			if g.Stride < n+2 || g.Stride/Line%2 != 1 {
				t.Errorf("n = %d: stride %d", n, g.Stride)
			}
			for k := range n + 2 {
				row := g.Row(k)
				if padding(unsafe.Pointer(&row[1]), floatBytes*Line) != 0 || slices.Max(row) != 0 {
					t.Fatalf("n = %d: row %d is not aligned, or not zero", n, k)
				}
				row[0], row[n+1] = 1, 1
			}
		}
	}
}

func TestArenaGivesZerosAgain(t *testing.T) {
	for round := range 3 {
		var a Arena
		for i := range 30 {
			values := a.Floats(1000 + 9001*((i+round)%31))
			for k, v := range values {
				values[k] = 1
				if v != 0 {
					t.Fatalf("round %d: value %d of array %d is %g", round, k, i, v)
				}
			}
		}
		a.Release()
	}
}

// Loans nest, and their lenders go on taking arrays meanwhile.
func TestLoansNeitherOverlapNorLeaveValuesBehind(t *testing.T) {
	workers := team.New(t.Context(), 2)
	defer workers.Close()
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		arenas, taken := []*Arena{{Team: workers}}, [][][]float64{nil}
		arenas[0].Reserve(random.IntN(2 * pageValues))
		release := func() {
			last := len(arenas) - 1
			for _, values := range taken[last] {
				if slices.Min(values) != values[0] || slices.Max(values) != values[0] || values[0] == 0 {
					t.Fatalf("seed %d: an array was overwritten", seed)
				}
			}
			arenas[last].Release()
			arenas, taken = arenas[:last], taken[:last]
		}
		for step := range 30 {
			which, n := max(len(arenas)-1-random.IntN(5)/3, 0), 1+random.IntN(3*valuesPerTask)
			switch choice := random.IntN(4); {
			case choice == 0:
				arenas, taken = append(arenas, arenas[which].Lend(3*n)), append(taken, nil)
			case choice == 1 && len(arenas) > 1:
				release()
			default:
				values := arenas[which].Floats(n)
				if slices.Max(values) != 0 {
					t.Fatalf("seed %d: the array of step %d is not zero", seed, step)
				}
				for i := range values {
					values[i] = float64(1 + step)
				}
				taken[which] = append(taken[which], values)
			}
		}
		for len(arenas) > 0 {
			release()
		}
	}
}

// The team cannot clear it then, as loops must not be nested.
func TestATaskMayTakeALargeArray(t *testing.T) {
	workers := team.New(t.Context(), 2)
	defer workers.Close()
	a := Arena{Team: workers}
	defer a.Release()
	const n = 4 * valuesPerTask
	borrower := a.Lend(n)
	borrower.Floats(n)[n-1] = 1
	borrower.Release()
	var values []float64
	workers.Run(2, func(task, _ int) {
		if task == 0 {
			values = a.Floats(n)
		}
	})
	if len(values) != n || slices.Max(values) != 0 {
		t.Error("the array is not all zeros")
	}
}

func TestALoanServesLaterArrays(t *testing.T) {
	var a Arena
	defer a.Release()
	for _, n := range []int{1000, 3 * pageValues} {
		borrower := a.Lend(n)
		first := &borrower.Floats(n / 2)[0]
		borrower.Release()
		if &a.Floats(n)[0] != first {
			t.Errorf("%d values were taken anew", n)
		}
	}
}
