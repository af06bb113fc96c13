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
