package kernel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"
)

// A heap hands out seeded random arrays, each between guard values, from one block.
type heap struct {
	random *rand.Rand
	data   []float64
	used   int
	guards []int
	offset int
}

const guard = -12345.5

func (h *heap) floats(n int) []float64 {
	fence := func(count int) {
		for range count {
			h.data[h.used] = guard
			h.guards = append(h.guards, h.used)
			h.used++
		}
	}
	fence(8 + h.offset)
	values := h.data[h.used:][:n:n]
	for i := range values {
		values[i] = h.random.NormFloat64()
	}
	h.used += n
	fence(8)
	return values
}

// singles lie in the block too.
func (h *heap) singles(n int) []float32 {
	values := unsafe.Slice((*float32)(unsafe.Pointer(&h.floats((n + 1) / 2)[0])), n)
	for i := range values {
		values[i] = float32(h.random.NormFloat64())
	}
	return values
}

func (h *heap) complexes(n int) []complex128 {
	values := make([]complex128, n)
	for i := range values {
		values[i] = complex(h.random.NormFloat64(), h.random.NormFloat64())
	}
	return values
}

// Each kernel works on arrays of size about n, and leaves all its results in the heap.
var kernels = map[string]func(h *heap, n int){
	"Residual": func(h *heap, n int) {
		for _, form := range []Form{Determinant(), SquareRoot(), Penalised(1.7)} {
			var e Extrema
			for _, n := range []int{n, 3, n + 2} {
				Residual(h.floats(n), h.floats(n+2), h.floats(n+2), h.floats(n+2), h.floats(n), form, Weights{1.3, 0.7, 0.3}, &e)
			}
			out := h.floats(3)
			out[0], out[1], out[2] = e.Reduce()
		}
	},
	"Residual3": func(h *heap, n int) {
		for _, form := range []Form{Determinant(), SquareRoot(), Penalised(1.7)} {
			for _, noise := range []float64{1, 1e-3, 0} { // about a convex function, and about one of rank one
				var e Extrema
				row, plane := n+2, 3*n+7
				u, f := h.floats(2*plane+2*row+n), h.floats(n)
				for i := range u {
					x, y, z := float64(i%plane%row), float64(i%plane/row), float64(i/plane)
					u[i] = noise*(u[i]+1000*(y*y+z*z)*float64(n%2)) + x*x
				}
				Residual3(h.floats(n), u, row+plane, row, plane, f, form, NewWeights3([3]float64{1.3, 0.7, 0.9}), &e)
				out := h.floats(3)
				out[0], out[1], out[2] = e.Reduce()
			}
		}
	},
	"Butterflies": func(h *heap, n int) {
		Butterflies(h.floats(2*n*Lanes), 0, n, 1, n)
		Butterflies(h.floats(2*n*Lanes), 0, 2*n-1, -1, n)
	},
	"Tridiagonals": func(h *heap, n int) {
		width := Lanes * (1 + n%3)
		Tridiagonals(h.floats(n*(width+3)-3), width+3, h.floats(width), h.floats(n*width), 0.3, n)
	},
	"Combine":    func(h *heap, n int) { Combine(h.floats(n), 0.3, h.floats(n), -1.7, h.floats(n)) },
	"Dot":        func(h *heap, n int) { Dot(h.floats(n), h.floats(n), (*Squares)(h.floats(8))) },
	"AddScaled":  func(h *heap, n int) { AddScaled(h.floats(n), h.floats(n), 0.3, (*Squares)(h.floats(8))) },
	"Difference": func(h *heap, n int) { Difference(h.floats(n), h.floats(n), h.floats(n), 0.3) },
	"SubtractProducts": func(h *heap, n int) {
		SubtractProducts(h.floats(n), h.floats(n), h.floats(n), h.floats(n))
	},
	"AxisSquares": func(h *heap, n int) {
		AxisSquares(h.floats(n), h.floats(n), h.floats(n), 0.3, 1.7, (*Squares)(h.floats(8)), (*Squares)(h.floats(8)))
	},
	"CrossSquares": func(h *heap, n int) {
		CrossSquares(h.floats(n), h.floats(n), h.floats(n), h.floats(n), 0.3, (*Squares)(h.floats(8)))
	},
	"SubtractTridiagonal": func(h *heap, n int) {
		SubtractTridiagonal(h.floats(n), h.floats(n), h.singles(n), h.singles(n), h.singles(n), h.floats(n+2))
	},
	"SubtractWeighted": func(h *heap, n int) { SubtractWeighted(h.floats(n), h.floats(n), h.singles(n), h.floats(n)) },
	"AddSingles":       func(h *heap, n int) { AddSingles(h.floats(n), h.floats(n), 0.3, h.singles(n)) },
	"Round":            func(h *heap, n int) { Round(h.singles(n), 0.3, h.floats(n), h.floats(n)) },
	"SolveLine":        func(h *heap, n int) { SolveLine(h.floats(n), h.singles(n), h.singles(n), h.singles(n)) },
	"Bounds": func(h *heap, n int) {
		out := h.floats(2)
		out[0], out[1] = Bounds(h.floats(n))
	},
	"Product": func(h *heap, n int) {
		rows, cols := 4*(1+n%3), 16*(1+n%4)
		Product(h.floats(rows*(cols+1)-1), cols+1, h.floats(rows*n), n, 1, h.floats(n*(cols+3)-3), cols+3, rows, cols, n)
		Product(h.floats(rows*cols), cols, h.floats(rows*n), 1, rows, h.floats(n*cols), cols, rows, cols, n)
	},
	"Transpose": func(h *heap, n int) {
		rows, cols := 8*(1+n%3), 8*(1+n%4)
		Transpose(h.floats(cols*(rows+1)-1), rows+1, h.floats(rows*(cols+3)-3), cols+3, rows, cols)
	},
	"Eliminate": func(h *heap, n int) { Eliminate(h.floats(n*Lanes), h.floats(n*Lanes), point(h.floats(Lanes), 0)) },
	"AddEliminated": func(h *heap, n int) {
		weights := [3][Lanes]float64{*point(h.floats(Lanes), 0), *point(h.floats(Lanes), 0), *point(h.floats(Lanes), 0)}
		AddEliminated(h.floats(n*Lanes), h.floats(n*Lanes), point(h.floats(Lanes), 0), h.floats(n), h.floats(n), &weights)
	},
	"Substitute": func(h *heap, n int) {
		n = 8 * (1 + n%4)
		Substitute(h.floats(Lanes*(n+3)-3), n+3, h.floats(n*Lanes), h.floats(n*Lanes), point(h.floats(Lanes), 0))
		SubstituteEdges(h.floats(n), h.floats(n), point(h.floats(Lanes), 0), h.floats(n*Lanes), h.floats(n*Lanes), point(h.floats(Lanes), 0))
	},
	"Recur": func(h *heap, n int) { Recur(h.floats(n), 0.3, h.floats(n), h.floats(n), h.floats(n), h.floats(n)) },
	"Split": func(h *heap, n int) { Split(h.floats((1+n%2)*4*n*PointSize), h.complexes(3*n), n%3*n/4, n-n%5*n/16) },
	"Merge": func(h *heap, n int) { Merge(h.floats((1+n%2)*4*n*PointSize), h.complexes(3*n)) },
	"Pairs": func(h *heap, n int) { Pairs(h.floats(2 * n * PointSize)) },
	"SplitOdd": func(h *heap, n int) {
		for _, radix := range []int{3, 5} {
			part := 1 + n%20
			SplitOdd(h.floats((1+n%2)*radix*part*PointSize), h.complexes((radix-1)*part), h.complexes(radix), n%3*part/4, part-n%5*part/16)
		}
	},
	"Gather": func(h *heap, n int) {
		pairs := make([][2]int32, n)
		for i := range pairs {
			pairs[i] = [2]int32{h.random.Int32N(9), h.random.Int32N(9)}
		}
		Gather(h.floats(n*PointSize), h.floats(9*PointSize), pairs, -1, 0.3+0.7i)
	},
	"ToModes": func(h *heap, n int) {
		cols := 8 * (1 + n%4)
		ToModes(h.floats(cols*Lanes), h.floats(Lanes*(cols+3)-3), cols+3, (*Mirrored)(h.floats(len(Mirrored{}))), cols)
	},
	"FromModes": func(h *heap, n int) {
		cols := 16 * (1 + n%4)
		FromModes(h.floats(Lanes*(cols+3)-3), cols+3, (*Mirrored)(h.floats(len(Mirrored{}))), h.floats(Lanes*(cols+1)-1), cols+1, cols)
	},
	"Modulate": func(h *heap, n int) { Modulate(h.floats(n*PointSize), h.complexes(n)) },
}

// eachISA runs body with each instruction set that the processor has, plain Go first.
func eachISA(body func()) {
	best := detect()
	for active = plain; active <= best; active++ {
		body()
	}
	active = best
}

func TestAssemblyMatchesGo(t *testing.T) {
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	for name, run := range kernels {
		for _, n := range []int{1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 33, 67} {
			for offset := range 8 {
				var want []float64
				eachISA(func() {
					h := &heap{random: rand.New(rand.NewPCG(uint64(n), uint64(offset))), data: make([]float64, 16<<10), offset: offset}
					run(h, n)
					if slices.ContainsFunc(h.guards, func(i int) bool { return h.data[i] != guard }) {
						t.Errorf("%s, set %d, n = %d, offset %d: wrote outside its arrays", name, active, n, offset)
					}
					if active == plain {
						want = h.data
					} else if !slices.EqualFunc(h.data, want, sameBits) {
						t.Errorf("%s, set %d, n = %d, offset %d: differs from Go", name, active, n, offset)
					}
				})
			}
		}
	}
}

func TestResidualOfAQuadratic(t *testing.T) {
	const n = 11
	var rows [3][n + 2]float64
	for k := range rows {
		for j := range rows[k] {
			x, y := float64(j)/2, float64(k)/4
			rows[k][j] = -2*x*x + 2*x*y - y*y/2 // a = -4, b = -1, c = 2: the eigenvalues are 0 and -5
			rows[k][j] += (x*x + y*y) / 2       // and now 1 and -4
		}
	}
	eachISA(func() {
		for form, want := range map[Form][3]float64{ // the residual, high and low
			Determinant(): {-10, 1, -1.5}, SquareRoot(): {-10, 3.5, -1.5}, Penalised(2): {-14, 1, -4},
		} {
			var e Extrema
			dst := make([]float64, n)
			Residual(dst, rows[0][:], rows[1][:], rows[2][:], slices.Repeat([]float64{6}, n), form, Weights{4, 16, 2}, &e)
			if rho, high, low := e.Reduce(); rho != 10 || [3]float64{slices.Max(dst), high, low} != want {
				t.Errorf("set %d, %v: got %v, with extrema %g, %g, %g", active, form, dst, rho, high, low)
			}
		}
	})
}

func TestReductionsKeepWhatIsNotFinite(t *testing.T) {
	const n = 21
	eachISA(func() {
		for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			for i := range n {
				var e Extrema
				zeros, row := make([]float64, n+2), make([]float64, n+2)
				row[i] = bad
				Residual(make([]float64, n), zeros, zeros, zeros, row, Determinant(), Weights{1, 1, 1}, &e)
				Residual(make([]float64, n), zeros, zeros, zeros, zeros, Determinant(), Weights{1, 1, 1}, &e)
				rho, _, _ := e.Reduce()
				if lo, hi := Bounds(row); !math.IsNaN(rho) || !math.IsNaN(lo) || !math.IsNaN(hi) {
					t.Errorf("set %d, %g at %d: max |ρ| = %g, bounds %g and %g", active, bad, i, rho, lo, hi)
				}
			}
		}
	})
}

func TestSplitIsAFourierTransform(t *testing.T) {
	x := []complex128{1 + 2i, -3, 0.5i, 4 - 1i}
	data := make([]float64, 4*PointSize)
	for j, z := range x {
		put(point(data, j), 5, z)
	}
	Split(data, []complex128{1, 1, 1}, 0, 1)
	for k := range x {
		var want complex128
		for j, z := range x {
			want += z * cmplx.Rect(1, -math.Pi*float64(j*k)/2)
		}
		if got := get(point(data, k), 5); cmplx.Abs(got-want) > 1e-14 {
			t.Errorf("X[%d] = %v, want %v", k, got, want)
		}
	}
}
