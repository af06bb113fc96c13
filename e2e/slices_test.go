package e2e

import "testing"

func TestPlotSlicesASolidJob(t *testing.T) {
	s := newStudy(t)
	s.write("s.yaml", `
problems: {brick: {domain: [0, 2, 0, 1, 0, 0.5], exact: "exp((x^2 + y^2 + z^2)/4)"}}
params: {problem: brick, cells: 8, method: auto}
save_solution: true`)
	s.run(0, "run", "s.yaml")
	job := s.run(0, "table", "--columns", "job", "--format", "csv").records()[1][0]
	for field, place := range map[string]string{"solution": "z = 0.25", "solution-xz": "y = 0.5", "determinant-yz": "x = 1"} {
		s.run(0, "plot", "--job", job, "--field", field, "--out", "slice.svg").says("This slice, at " + place + ", passes")
	}
}
