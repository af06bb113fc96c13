package grid

import (
	"slices"
	"testing"
	"unsafe"
)

func TestLayout(t *testing.T) {
	var arena Arena
	defer arena.Release()
	for _, n := range []int{1, 6, 7, 62, 510, 1022} {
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
