package solver

import "testing"

func TestRoughnessIsThatOfTheRougherDensity(t *testing.T) {
	const smooth, jumping = "exp(x*y)", "2 + abs(x-0.41)/(x-0.41)"
	square := Domain{X1: 1, Y1: 1}
	for _, scheme := range []Scheme{Transport, Laguerre} {
		for _, pair := range [][2]string{{smooth, smooth}, {smooth, jumping}, {jumping, smooth}} {
			family, err := Formulas{Domain: square, TargetDomain: square, Source: pair[0], Target: pair[1]}.Compile()
			if err != nil {
				t.Fatal(err)
			}
			r := mustSolve(t, family.Problem(), Settings{N: 23, Scheme: scheme, Method: Auto})
			if rough := pair[0] != pair[1]; rough && !(r.FRoughness > 1.5) || !rough && !(r.FRoughness < 0.01) {
				t.Errorf("%s, from %s to %s: got %g", scheme, pair[0], pair[1], r.FRoughness)
			}
		}
	}
}

// At zero gradient this f has a ridge that is narrower than a cell. At the solution's it is constant.
func TestAPrescribedCurvatureIsRoughOnlyIfItJumps(t *testing.T) {
	const curvature = "30*((1+ux^2+uy^2)/(1+900*x^2+y^2))^2"
	for f, rough := range map[string]bool{curvature: false, "(y<0.3 ? 1 : 0.9)*" + curvature: true} {
		p := compiled(t, Formulas{Domain: Domain{X0: -1, X1: 1, Y0: -1, Y1: 1}, F: f, Boundary: "(30*x^2+y^2)/2"})
		if r := converged(t, p, Settings{N: 20, Method: Auto}); r.FRoughness > SmoothRoughness != rough {
			t.Errorf("f = %s: got %g", f, r.FRoughness)
		}
	}
}
