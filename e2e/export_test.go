package e2e

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npy"
	"gonum.org/v1/gonum/mat"
)

// tilted has a quadratic solution, which the scheme reproduces, and no symmetry.
const tilted = `name: ../tilted
params: {problem: tilted, n: [5, 8]}
problems: {tilted: {exact: "(x-1)^2 + 2*(y-0.25)^2", domain: [-1, 2, 0, 1.5]}}
`

func (s *study) read(name string) string {
	s.t.Helper()
	data, err := os.ReadFile(s.path(name))
	must(s.t, err)
	return string(data)
}

func (s *study) holds(dir string, want ...string) {
	s.t.Helper()
	inner := s.with()
	inner.dir = s.path(dir)
	if got := inner.files(); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		s.t.Fatalf("%s holds %q, want %q", dir, got, want)
	}
}

var exportedViews = []string{
	".masweep-export", "attempts.csv", "convergence.csv", "history.csv", "outputs.csv", "results.csv", "study.csv",
}

func TestExportKeepsOrientationAndNumbers(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", tilted)
	s.run(0, "run", "s.yaml")
	s.run(0, "export", "--out", "a/out").says("No solution is saved for 2 finished jobs")
	s.run(0, "run", "s.yaml", "--set", "save_solution=true")
	s.run(0, "export", "--out", "a/out").says("2 jobs and 2 solutions")
	s.holds("a", "out")

	for _, view := range []string{"results", "history order by 1, 2", "attempts order by 1, 2", "convergence", "study"} {
		name := strings.Fields(view)[0] + ".csv"
		if got, want := s.read("a/out/"+name), s.run(0, "query", "--format", "csv", "select * from "+view).stdout.String(); got != want {
			t.Errorf("%s holds\n%s\nwant\n%s", name, got, want)
		}
	}
	job := s.query("select job from results where n = 5")
	if grids := s.read("a/out/solutions.csv"); !strings.Contains(grids, job+","+job+".npy,5,-1,2,0,1.5,,,\n") {
		t.Errorf("solutions.csv holds\n%s", grids)
	}
	if start := strings.IndexByte(s.read("a/out/"+job+".npy"), '\n') + 1; start != 128 {
		t.Errorf("the array starts at byte %d", start)
	}
	var u mat.Dense
	must(t, npy.Read(strings.NewReader(s.read("a/out/"+job+".npy")), &u))
	if rows, columns := u.Dims(); rows != 7 || columns != 7 {
		t.Fatalf("the shape is (%d, %d)", rows, columns)
	}
	for k := range 7 {
		for j := range 7 {
			x, y := -1+0.5*float64(j), 0.25*float64(k)
			if want := (x-1)*(x-1) + 2*(y-0.25)*(y-0.25); math.Abs(u.At(k, j)-want) > 1e-9 {
				t.Fatalf("u[%d, %d] = %v, want %v", k, j, u.At(k, j), want)
			}
		}
	}
}

func TestExportReplacesOnlyItsOwnFiles(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", tilted+"save_solution: true")
	s.write("other.yaml", "{name: =1+1, params: {n: 3}}")
	s.run(0, "run", "s.yaml")
	s.run(0, "export", "--out", "out")
	s.write("out/mine.npy", "mine")
	must(t, os.Mkdir(s.path("out/.masweep-partial"), 0o700)) // as a killed export leaves it
	s.write("out/.masweep-partial/results.csv", "swe")
	s.run(0, "run", "other.yaml")
	s.run(0, "export", "--out", "out")
	s.holds("out", slices.Concat(exportedViews, []string{"mine.npy"})...)
	before := s.read("out/results.csv")
	if strings.Count(before, "\n") != 2 || !strings.Contains(before, "\n'=1+1,") || strings.Count(s.read("out/attempts.csv"), "\n") != 2 {
		t.Errorf("results.csv holds\n%s", before)
	}

	s.write("out/history.csv", "edited")
	s.run(2, "export", "../tilted", "--out", "out").says(filepath.Join("out", "history.csv") + " is not from an export")
	if s.read("out/history.csv") != "edited" || s.read("out/results.csv") != before {
		t.Error("a refused export changed the folder")
	}
	s.run(2, "export", "--out", "s.yaml").says("is a file")
	s.run(2, "export").says("--out")
}
