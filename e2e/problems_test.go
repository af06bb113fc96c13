package e2e

import "testing"

func TestOwnProblems(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	file := example(t, "own-problem.yaml")
	s.run(0, "run", file).says(`16 of 16 jobs done \(16 converged\)`)
	s.expect("select problem, constants ->> 'a', constants ->> 'k', h, sigma is null, error_max is null "+
		"from results where n = 15 order by 1, 2, 3",
		"bowl,0.25,,0.1875,1,0\nbowl,0.5,,0.1875,1,0\ndome,,0.25,0.0625,1,1\ndome,,0.5,0.0625,1,1")
	s.expect(`select count(*) from results coarse join results fine using (problem, constants)
		where coarse.h = 2 * fine.h and abs(coarse.error_max / fine.error_max - 4) < 0.2`, "6")
	s.run(0, "run", file, "--set", "a=[0.5, 0.75]").says("4 new, 12 already done")
}

func TestEditedFormulaGivesNewJobs(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	for _, exact := range []string{"exp(x^2+y^2)", "EXP(x**2 + y**2)", "exp((x^2+y^2)/2)"} {
		s.write("s.yaml", "params: {problem: p, cells: [16, 32]}\nproblems: {p: {exact: "+exact+"}}")
		s.run(0, "run", "s.yaml")
	}
	s.doneOnce(4)
	s.expect("select count(distinct error_max) from results where problem = 'p'", "4")
}

func TestWorkerNeedsOnlyTheJob(t *testing.T) {
	t.Parallel()
	s := newStudy(t).with("MASWEEP_TOKEN=a-token-for-this-test")
	s.write("s.yaml", `
params: {problem: [cone, mine, gaussian], n: [3, 4], sigma: 2}
problems:
  cone: {exact: "hypot(x - 0.5, y - 0.5)"}
  mine: {exact: "-exp(-((x-mu_x)^2 + (y-mu_y)^2) / (2*sigma^2))"}`)
	run := s.start("coordinator", "run", "s.yaml", "--cores", "0", "--listen", "127.0.0.1:0")
	s.start("worker", "--nats", serverURL(run))
	run.exits(1)
	s.expect("select problem, n, message from results where state = 'failed'", "cone,3,f is NaN at (x, y) = (0.5, 0.5)")
	s.expect(`select count(*) from results a join results b using (n, sigma, mu_x, iterations)
		where a.problem = 'mine' and b.problem = 'gaussian' and abs(a.error_max - b.error_max) < 1e-14`, "2")
}

func TestPlanRefusesABadFormula(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {problem: p, n: 5}\nproblems:\n  p:\n    exact: x^2 + 2y")
	s.run(2, "plan", "s.yaml").says(`s.yaml:4: problem p: exact, at character 8: .*write a product with \*`)
}
