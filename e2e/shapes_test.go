package e2e

import (
	"math"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npy"
)

// shapes has quadratic solutions, which the scheme reproduces, on domains without symmetry.
const shapes = `name: shapes
save_solution: true
params: {problem: [rectangle, ellipse, box, ellipsoid], cells: 12, method: auto}
problems:
  rectangle: {exact: "(x-1)^2 + 2*(y-0.25)^2", domain: [-1, 2, 0, 1.5]}
  ellipse: {exact: "(x-1)^2 + 2*(y-0.25)^2", domain: [-1, 2, 0, 1.5], inside: "(x-0.4)^2 + 4*(y-0.7)^2 < 1.7"}
  box: {exact: "(x-1)^2 + 2*(y-0.25)^2 + 3*z^2 + x*z", domain: [-1, 2, 0, 1.5, 1, 2]}
  ellipsoid: {exact: "(x-1)^2 + 2*(y-0.25)^2 + 3*z^2 + x*z", domain: [-1, 2, 0, 1.5, 1, 2],
    inside: "(x-0.4)^2 + 4*(y-0.7)^2 + 9*(z-1.5)^2 < 1.7"}
`

func TestExportOfACurvedDomainIn3D(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", shapes)
	s.run(0, "run", "s.yaml", "--set", "problem=ellipsoid")
	s.run(0, "export", "--out", "out")
	job := s.query("select job from results")
	s.holds("out", slices.Concat(exportedViews, []string{"solutions.csv", job + ".npy", job + ".vti"})...)
	if got, want := s.read("out/solutions.csv"), "job,file,n,x0,x1,y0,y1,z0,z1,map\n"+job+","+job+".npy,11,-1,2,0,1.5,1,2,\n"; got != want {
		t.Errorf("solutions.csv holds\n%s", got)
	}
	array, err := npy.NewReader(strings.NewReader(s.read("out/" + job + ".npy")))
	must(t, err)
	var u []float64
	must(t, array.Read(&u))
	if !slices.Equal(array.Header.Descr.Shape, []int{13, 13, 13}) {
		t.Fatalf("the shape is %v", array.Header.Descr.Shape)
	}
	for i, got := range u {
		x, y, z := -1+float64(i%13)/4, float64(i/13%13)/8, 1+float64(i/169)/12
		inside := (x-0.4)*(x-0.4)+4*(y-0.7)*(y-0.7)+9*(z-1.5)*(z-1.5) < 1.7
		want := (x-1)*(x-1) + 2*(y-0.25)*(y-0.25) + 3*z*z + x*z
		if math.IsNaN(got) == inside || math.Abs(got-want) > 1e-8 {
			t.Fatalf("u(%v, %v, %v) = %v, want %v if inside (%t)", x, y, z, got, want, inside)
		}
	}
}
