package plot

import (
	"math"
	"testing"

	"github.com/masweep/masweep/solver"
)

// quadratic samples a function with the Hessian [2 1 ½; 1 4 1; ½ 1 6] within a ball of the given radius in nodes.
func quadratic(dim, n, radius int) solution {
	u := solution{solver.Field{N: n, Stride: n + 2, Dim: dim}, []float64{-1, 0, 1}[:dim], []float64{2, 1.5, 2}[:dim]}
	for r := range u.Rows() {
		for j := range n + 2 {
			var x [3]float64
			p, squared := node{j, r % (n + 2), r / (n + 2)}, 0
			for i := range dim {
				offset := p[i] - n/2 - i
				x[i] = u.coordinate(i, p)
				squared += offset * offset
			}
			v := x[0]*x[0] + 2*x[1]*x[1] + 3*x[2]*x[2] + x[0]*x[1] + x[0]*x[2]/2 + x[1]*x[2]
			if squared > radius*radius {
				v = math.NaN()
			}
			u.Data = append(u.Data, v)
		}
	}
	return u
}

func TestDeterminantHasNoRim(t *testing.T) {
	for _, c := range []struct {
		dim, n, radius int
		want           float64
	}{{2, 20, 99, 7}, {2, 20, 7, 7}, {2, 400, 190, 7}, {3, 20, 99, 40}, {3, 20, 7, 40}} {
		u := quadratic(c.dim, c.n, c.radius)
		for _, on := range u.planes() {
			blank, shown := 0, 0
			for _, row := range u.slice(on, u.centre(), u.determinant) {
				for _, v := range row {
					if math.IsNaN(v) {
						blank++
						continue
					}
					shown++
					if math.Abs(v-c.want) > 1e-6 {
						t.Fatalf("%+v: the determinant is %v", c, v)
					}
				}
			}
			if shown < 80 || (blank > 0) != (c.radius < c.n) {
				t.Errorf("%+v: %d pixels are shown and %d blank", c, shown, blank)
			}
		}
	}
}

func TestSlicesPassThroughTheirNode(t *testing.T) {
	u, peak := quadratic(3, 20, 7), node{8, 12, 15}
	if got := u.centre(); got != (node{10, 11, 12}) {
		t.Errorf("the centre is %v", got)
	}
	e := u.errorAgainst(func(dst []float64, r int) {
		copy(dst, u.Row(r))
		if r == u.row(peak) {
			dst[8]++
		}
	})
	if got := u.largest(e); got != peak {
		t.Fatalf("the error is largest at %v", got)
	}
	for _, on := range u.planes() {
		if got := u.slice(on, peak, e)[peak[on.y]][peak[on.x]]; math.Abs(got+1) > 1e-12 {
			t.Errorf("the slice %v shows %v at the peak", on, got)
		}
	}
}
