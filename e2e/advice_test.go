package e2e

import (
	"regexp"
	"strings"
	"testing"
)

var printedCommand = regexp.MustCompile(`(?m)(?:^  |: )(coordinator \w+.*)$`)

// follow runs, as a shell would, every command that a process suggested.
func (s *study) follow(p *process, status int) (followed []*process) {
	s.t.Helper()
	for _, match := range printedCommand.FindAllStringSubmatch(p.text(), -1) {
		followed = append(followed, s.with("PATH="+bin).start("/bin/sh", "-c", match[1]).exits(status))
	}
	if followed == nil {
		s.t.Fatalf("no command was suggested:\n%s", p.text())
	}
	return followed
}

func TestSuggestedRerunsHelp(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ params, advice string }{
		{"guess: saddle", "diverged: .*\n.*method=auto"},
		{"guess: saddle, max_iterations: 200, method: [lscheme, newton]", "method=auto"},
		{"max_iterations: 5", "iteration_limit: .*\n.*max_iterations=1500"},
		{"method: auto, max_iterations: 1", "max_iterations="},
		{"tol: 1e-25", "rounding_floor: .*\n.*tol=default"},
		{"tol: 1e-2", "loose_tol: .*\n.*tol=default"},
		{"tol: 1e-3, problem: flat", "loose_tol: .*\n.*method=auto"},
		{"eta: [1e13, 1e14]", "method=auto"},
		{"method: guarded, eta: 0.4", "method=auto"},
		{"method: newton, linear: [direct, pcg-amg], guess: convex", "wrong_branch: .*\n.*method=auto"},
		{"linear: green, green_m: 10, guess: convex", "truncated_series: .*\n.*green_m=default"},
		{"problem: flat, n: 63, guess: poisson", "slow_progress: .*\n.*method=auto"},
		{"problem: dome, method: [lscheme, auto]", "other_branch: 2 jobs .*\n.*branch=concave"},
		{"problem: large, tol: 1e-12", "rounding_floor: .*\n.*tol=default"},
		{"problem: bowl, branch: concave", "other_branch: .*\n.*branch=convex"},
	} {
		t.Run(c.params, func(t *testing.T) {
			t.Parallel()
			s := newStudy(t)
			file := "name: it's $far\nparams: {n: 30}\ncases: [{" + c.params + "}]\n"
			if regexp.MustCompile("dome|bowl|large").MatchString(c.params) {
				file += `problems: {dome: {exact: "sqrt(9-x^2-y^2)"}, bowl: {exact: "exp((x^2+y^2)/2)"}, large: {exact: "1e6*exp((x^2+y^2)/2)"}}`
			}
			s.write("s.yaml", file)
			summary := s.run(0, "run", "s.yaml")
			summary.says(c.advice)
			s.follow(summary, 0)
			s.expect("select distinct status, reasons from results where rerun_of is not null", "converged,")
			if again := s.run(0, "status").text(); printedCommand.MatchString(again) {
				t.Errorf("the advice is repeated:\n%s", again)
			}
		})
	}
}

func TestOneRerunServesAWholeSeries(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", `params: {problem: [corners, exp], cells: [8, 16, 32, 64, 128], guess: poisson}
problems: {corners: {f: 1, boundary: 0}}`)
	run := s.run(0, "run", "s.yaml")
	run.says(`--where "problem = 'corners'" --set method=auto`)
	if followed := s.follow(run, 0); len(followed) != 1 {
		t.Errorf("%d commands were suggested:\n%s", len(followed), run.text())
	}
	s.expect("select problem, method, status, count(*) from results where rerun_of is not null group by 1, 2, 3", "corners,auto,converged,5")
}

func TestOneEditMendsAFileWithoutAMethod(t *testing.T) {
	t.Parallel()
	for _, cells := range []string{"[16, 32, 64]", "[8, 16, 32, 64, 128]"} {
		s := newStudy(t)
		file := "problems: {mine: {f: 1, boundary: 0}}\nparams:\n  problem: mine\n  cells: " + cells + "\n"
		s.write("s.yaml", file)
		line := s.run(0, "run", "s.yaml").says(`jobs done .*max_iterations\)\n.* add "(.*)" under params.*\n`)
		if text := s.run(0, "status").text(); strings.Count(text, "auto") != 1 || printedCommand.MatchString(text) {
			t.Errorf("there is more than one hint:\n%s", text)
		}
		s.run(0, "run", "s.yaml", "--set", "method=auto").says(`so add "method: auto" under params`)
		s.write("s.yaml", file+"  "+line)
		s.run(0, "run", "s.yaml")
		s.expect("select distinct method, status from results where in_file", "auto,converged")
		if text := s.run(0, "table").stdout.String(); strings.Contains(text, "lscheme") || strings.Contains(text, "max_iterations") {
			t.Errorf("the old series is still shown:\n%s", text)
		}
	}
}

func TestNoRerunIsSuggestedWhereNoneHelps(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", `
params: {n: 30, method: [lscheme, auto]}
cases: [{problem: wave}, {problem: oscillating, eps: 0.01}]
problems: {wave: {exact: "sin(pi*x)*sin(pi*y)"}}`)
	summary := s.run(0, "run", "s.yaml")
	summary.says("exact_not_elliptic: 2 jobs")
	summary.says("negative_f: .* did not converge")
	if text := summary.text(); strings.Contains(text, "branch=") || printedCommand.MatchString(text) {
		t.Errorf("the summary is:\n%s", text)
	}
}

func TestAdviceOnFailuresHelps(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	const file = `
timeout: 1ns
cases: [{n: 250, eta: 100001, max_iterations: 2000}, {n: 5, problem: broken}]
problems: {broken: {f: "sqrt(x - 2)", boundary: "0"}}`
	s.write("s.yaml", file)
	s.run(1, "run", "s.yaml")
	s.run(1, "rerun", "--where", "n = 5", "--timeout", "1d")
	status := s.run(0, "status")
	status.says("Correct the problem")
	s.follow(status, 1)
	s.expect("select n, state, attempts from results order by n", "5,failed,2\n250,done,2")
	s.write("s.yaml", strings.NewReplacer("x - 2", "x + 2", "1ns", "1h").Replace(file))
	s.run(0, "run", "s.yaml")
}

func TestHintsOfTheOtherCommandsHelp(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("a.yaml", "params: {n: 30, guess: saddle}")
	s.write("b.yaml", "name: second\nparams: {n: 5}")
	s.run(0, "run", "a.yaml")
	s.follow(s.run(0, "rerun"), 0)[0].says("method=auto")
	s.follow(s.run(0, "rerun", "--set", "method=local"), 0)[0].says("1 converged")
	s.follow(s.run(0, "rerun", "--where", "n = 7"), 0)[0].says("error_max")
	s.follow(s.run(2, "status", "b.yaml"), 0)
	s.run(0, "status", "b.yaml").says("second +1 ")

	s.follow(s.run(0, "report", "--out", "fig.pdf"), 0)
	if !strings.HasPrefix(s.read("fig-plots/history.pdf"), "%PDF") || !strings.HasPrefix(s.read("fig.pdf"), "<!doctype") {
		t.Error("the plot is no PDF, or the report no HTML")
	}
}

func TestWarningsAreShownWhereverResultsAre(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", `
params: {cells: [8, 16], method: auto}
cases: [{problem: [dome, clipped, wrong, quadratic, fine]}]
problems:
  dome: {exact: "sqrt(9-x^2-y^2)"}
  clipped: {f: "x-0.3", boundary: "x^2+y^2"}
  wrong: {exact: "exp((x^2+y^2)/2)", f: "(1+x^2+y^2)*exp((x^2+y^2)/2)"}
  quadratic: {exact: "1+x^2+2*y^2"}
  fine: {exact: "exp((x^2+y^2)/2)"}`)
	summary := s.run(0, "run", "s.yaml", "--set", "cells=[16, 32]")
	for _, row := range []string{
		`dome:\n +16 .* other_branch\n`, `clipped:\n.*\n +32 .* negative_f\n`,
		`wrong:\n.*\n +32 .* inconsistent_f error_not_falling\n`,
		`quadratic:\n.*\n +32 .* error_at_floor\n`, `fine:\n.*\n +32 .*\d\n`,
	} {
		summary.says(row)
	}
	s.run(0, "report")
	d := s.start("coordinator", "serve", "--http", "127.0.0.1:0").dashboard()
	places := map[string]string{
		"summary": summary.text(), "status": s.run(0, "status").text(), "export": s.run(0, "export", "--out", "out").text(),
		"report": s.read("report.html"), "overview": d.shows("", "negative_f").body, "sweep": d.shows("sweep?name=s", "negative_f").body,
	}
	for place, text := range places {
		for _, note := range []string{
			"other_branch: 2 jobs", "negative_f: 2 jobs", "inconsistent_f: 2 jobs", "error_at_floor: 2 jobs", "error_not_falling: 2 jobs",
		} {
			if !strings.Contains(text, note) {
				t.Errorf("the %s lacks %q", place, note)
			}
		}
		if (place == "report" || place == "sweep") && !strings.Contains(text, "--set &#39;cells=[16, 32]&#39;") {
			t.Errorf("the %s does not show the override", place)
		}
	}
	job := s.query("select job from results where problem = 'wrong' and n = 31")
	d.get("job?id="+job).is(200, "inconsistent_f: this job", "error_not_falling: this job")
}
