package e2e

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// runExample runs an example on the given meshes. All its jobs must converge without a remark.
func runExample(t *testing.T, name, cells string) *study {
	t.Parallel()
	s := newStudy(t)
	file := example(t, name)
	s.run(0, "plan", file)
	text := s.run(0, "run", file, "--set", "cells="+cells).text()
	if strings.Contains(text, name) || strings.Contains(text, "dropped") {
		t.Errorf("the run warns of the file:\n%s", text)
	}
	s.expect("select distinct status, reasons from results", "converged,")
	return s
}

func TestThreeDimensionsExample(t *testing.T) {
	s := runExample(t, "three-dimensions.yaml", "[8, 16]")
	s.expect("select problem, dim, scheme, h, round(order_l2) from convergence where cells = 16 order by 1, 2",
		"brick,3,centred,0.078125,2\ngaussian,2,centred,0.0625,2\ngaussian,3,centred,0.0625,2")
}

func TestCurvedDomainExample(t *testing.T) {
	s := runExample(t, "curved-domain.yaml", "[16, 32]")
	// With f = 1 the depth is b/2, and f lies between 1 and 2.
	s.expect(`select count(*), sum(-value / (constants ->> 'b') between 0.5 and sqrt(2) / 2) from outputs join results using (job)`, "6,6")
}

func TestMonotoneExample(t *testing.T) {
	s := runExample(t, "monotone.yaml", "32")
	s.expect("select scheme, stencil_width, error_max < 3e-4, error_max > 1e-2 from results order by 1, 2", "centred,,0,1\nmonotone,2,1,0")
}

func TestDiskAndBallExample(t *testing.T) {
	s := runExample(t, "disk-and-ball.yaml", "[16, 24]")
	s.expect("select problem, dim, max(iterations) < 1.25 * min(iterations), round(max(order_l2)) from convergence group by 1 order by 1",
		"ball,3,1,2\ndisk,2,1,2")
}

func TestRerunWithTheMonotoneScheme(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {problem: exp, cells: 8}")
	s.run(0, "run", "s.yaml")
	s.run(0, "rerun", "--where", "1", "--set", "scheme=monotone")
	s.expect("select scheme, stencil_width, method, status from results order by 1", "centred,,lscheme,converged\nmonotone,3,auto,converged")
}

func TestPlanSaysWhyCombinationsAreDropped(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: 8, dim: [2, 3], method: local}\ncases: [{scheme: monotone}, {linear: green}]")
	plan := s.run(0, "plan", "s.yaml")
	plan.says("2 jobs.*dropped 2 impossible pairs")
	plan.says("dropped: .*monotone")
	plan.says("dropped: .*Green")
}

// The values come from an independent program.
func TestReferenceValuesThroughASweepFile(t *testing.T) {
	t.Parallel()
	const square, cube = `exact: "exp((x^2+y^2)/2)"`, `exact: "exp((x^2+y^2+z^2)/2)"`
	cases := []struct {
		problem, params, column string
		want                    float64
	}{
		{cube + ", domain: [0, 1, 0, 1, 0, 1]", "n: 7, method: newton-sqrt", "error_max", 0.001157382},
		{`exact: "-sqrt(3-x^2-y^2-z^2)", domain: [0, 1, 0, 0.5, -0.25, 1]`, "n: 14, method: local", "error_h2", 0.0009376322},
		{square + `, domain: [-1, 1, -1, 1], inside: "x^2+y^2 < 1"`, "n: 31, method: lscheme", "error_max", 0.0006741444},
		{square + `, inside: "y < 1.7*x && x+0.6*y < 1"`, "n: 63, method: local", "error_l2", 1.799976e-06},
		{cube + `, domain: [-1, 1, -1, 1, -1, 1], inside: "x^2+y^2+z^2 < 1"`, "n: 13, method: local", "error_max", 0.003388204},
		{"f: 1, boundary: 0", "n: 49, scheme: monotone, stencil_width: 2", "u_min", -0.1836934},
		{square + `, domain: [-1, 1, -1, 1], inside: "x^2+y^2 < 1"`, "n: 63, method: local, scheme: monotone, stencil_width: 2",
			"error_max", 0.000183707},
	}
	var problems, params strings.Builder
	for i, c := range cases {
		fmt.Fprintf(&problems, "  p%d: {%s}\n", i, c.problem)
		fmt.Fprintf(&params, "  - {problem: p%d, %s}\n", i, c.params)
	}
	s := newStudy(t)
	s.write("s.yaml", "save_solution: true\nproblems:\n"+problems.String()+"cases:\n"+params.String())
	s.run(0, "run", "s.yaml")
	for i, c := range cases {
		got := s.number(fmt.Sprintf("select %s from results where problem = 'p%d'", c.column, i))
		if math.Abs(got/c.want-1) > 1e-4 {
			t.Errorf("{%s} with %s: %s is %g, want %g", c.problem, c.params, c.column, got, c.want)
		}
	}
	s.expect("select count(*), sum(bytes = 8 * pow(n + 2, dim)) "+
		"from job join (select job as id, sum(length(data)) as bytes from solution group by 1) using (id)", "7,7")
}

func TestSolutionOnABallIsMergedWhole(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.run(0, "run", example(t, "disk-and-ball.yaml"), "--set", "cells=6", "--set", "save_solution=true", "--db", "other.db")
	s.run(0, "merge", "other.db")
	// The first node is a corner of the box, so its value is a NaN, whose last two bytes these are.
	s.expect("select dim, length(data), hex(substr(data, 7, 2)) in ('F87F', 'F8FF') from solution join job on job.id = job order by 1",
		"2,392,1\n3,2744,1")
}
