package e2e

import (
	"strings"
	"testing"
)

// The scheme reproduces this quadratic solution, so each output has a known value.
const quadratic = `problems: {bowl: {exact: "a*x^2 + y^2", domain: [0, 2, 0, 1]}}
params: {problem: bowl, cells: [8, 12]}
sample: {count: 2, ranges: {a: {from: 1, to: 2}}}
outputs:
  point: {at: [1/3, 0.5]}
`

func TestOutputsAreTakenFromEachJob(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	expect := func(query, want string) {
		t.Helper()
		if got := s.query(query); got != want {
			t.Errorf("%s gives %q, want %q", query, got, want)
		}
	}
	const right = `select count(*) from (select name, value, constants ->> 'a' as a from outputs join results using (sweep, job))
		where abs(value - case name when 'slope' then 4*a*a when 'mass' then (8*a + 2)/3 else a/9 + 0.25 end) < 1e-8`
	s.write("s.yaml", quadratic)
	s.run(0, "run", "s.yaml")
	expect(right, "4")

	s.write("s.yaml", strings.Replace(quadratic, "point", "renamed", 1))
	s.run(0, "run", "s.yaml").says("0 new, 4 already done")

	s.write("s.yaml", quadratic+"  slope: {at: [2, 1], of: a*ux}\n  mass: {integral: u}\n")
	s.run(0, "run", "s.yaml").says("4 new, 0 already done")
	expect(right, "12")
	expect("select count(*) from attempts", "8")

	// The unit square lacks the point of slope, and the problem lacks its constant.
	s.run(0, "rerun", "--where", "cells = 8", "--set", "problem=gaussian")
	expect("select name from outputs where value is null", "slope")

	s.run(0, "export", "--out", "out")
	if csv := s.read("out/outputs.csv"); !strings.HasPrefix(csv, "sweep,job,name,value\n") || strings.Count(csv, "\n") != 16 {
		t.Errorf("outputs.csv holds\n%s", csv)
	}

	s.write("other.yaml", "{name: s, params: {n: 3}}")
	s.run(0, "run", "other.yaml").says("was last run from another file")
}
