package e2e

import (
	"html"
	"strings"
	"testing"
)

func TestSingularProblemsAreSentToTheMonotoneScheme(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", `params: {problem: [sphere, corners, exp], cells: [8, 16, 32], method: guarded, max_iterations: 5000}
problems: {corners: {f: 1, boundary: 0}}`)
	run := s.run(0, "run", "s.yaml")
	command := run.says(`low_order: in 2 series of corners and sphere .*scheme: monotone.*\n  (.*)`)
	s.run(0, "report", "--out", "r.html")
	if !strings.Contains(html.UnescapeString(s.read("r.html")), command) {
		t.Errorf("the report does not suggest %s", command)
	}
	s.follow(run, 0)
	s.expect("select count(*) from results where scheme = 'monotone' and status = 'converged'", "6")
	s.expect(`select max(error_max) > 20 * min(error_max) from results where problem = 'sphere' and cells = 32`, "1")
	if text := s.run(0, "table").text(); strings.Contains(text, "low_order") {
		t.Errorf("the advice is repeated after it was followed:\n%s", text)
	}
}

func TestOtherProblemsKeepTheirScheme(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", `params: {method: auto}
cases:
  - {problem: [exp, steep, wave, bump, wrong, disk], cells: [8, 16, 32]}
  - {problem: [steep, wave, bump], cells: 64}
  - {problem: oscillating, l: [7, 12, 25, 40], cells: [8, 16, 32]}
  - {problem: sphere, dim: 3, cells: [8, 16, 32]}
problems:
  steep: {exact: "-sqrt(2.05 - x^2 - y^2)"}
  wave: {f: "1 + 0.9*sin(70*x)*sin(50*y)", boundary: "(x^2 + y^2)/2"}
  bump: {f: "1 + 50*exp(-((x-0.43)^2 + (y-0.52)^2)/0.0005)", boundary: "(x^2 + y^2)/2"}
  wrong: {exact: "x^2 + y^2", f: 1}
  disk: {f: "1 + x^2", boundary: 0, domain: [-1, 1, -1, 1], inside: "x^2 + y^2 < 1"}`)
	s.run(0, "run", "s.yaml")
	for _, where := range []string{"cells <= 32", "cells >= 16", "cells > 0"} {
		if text := s.run(0, "table", "--where", where).text(); strings.Contains(text, "monotone") {
			t.Errorf("where %s:\n%s", where, text)
		}
	}
}

func TestANarrowStencilIsWidened(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", `params: {problem: skew, cells: 24, scheme: monotone, stencil_width: 1}
problems: {skew: {exact: "(x - 2*y)^2 + 0.05*(x^2 + y^2)"}}`)
	run := s.run(0, "run", "s.yaml")
	run.says("narrow_stencil: .*\n.*stencil_width=9")
	s.follow(run, 0)
	s.expect("select stencil_width from results where error_max < 1e-9", "9")
}

func TestASkewedHessianIsSentToTheCentredScheme(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", `params: {problem: skew, cells: 24, scheme: monotone, stencil_width: 3}
problems: {skew: {exact: "(x - 14*y)^2 + 0.05*(x^2 + y^2)"}}`)
	run := s.run(0, "run", "s.yaml")
	run.says("skewed_hessian: .*\n.*scheme=centred")
	s.follow(run, 0)
	s.expect("select scheme from results where error_max < 1e-8", "centred")
}
