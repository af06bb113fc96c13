package stats

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestObservedOrderRecoversAnyPower(t *testing.T) {
	random := rand.New(rand.NewPCG(22, 1))
	refinement := func() float64 { return leastRefinement * math.Pow(50, random.Float64()) }
	for trial := range 20000 {
		h := [3]float64{refinement(), 1, 1 / refinement()}
		if trial%4 == 0 {
			h = [3]float64{2, 1, 0.5}
		}
		p := 2 * greatestOrder * math.Pow(1e-6, random.Float64())
		ratio := math.Expm1(p*math.Log(h[0])) / -math.Expm1(p*math.Log(h[2]))
		if got := observedOrder(h, ratio); !(math.Abs(got-min(p, greatestOrder)) < 1e-11) {
			t.Fatalf("on %v the order %g is found as %g", h, p, got)
		}
	}
	for _, c := range []struct{ ratio, want float64 }{{0, 0}, {0.5, 0}, {math.NaN(), 0}, {math.Inf(1), greatestOrder}} {
		if got := observedOrder([3]float64{5, 2, 1}, c.ratio); got != c.want {
			t.Errorf("the ratio %g gives %g", c.ratio, got)
		}
	}
}
