package e2e

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// withheld is solved by exp((x² + y²)/2), which the file does not say.
const withheld = `
problems: {bowl: {f: "(1 + x^2 + y^2)*exp(x^2 + y^2)", boundary: "exp((x^2 + y^2)/2)"}}
params: {problem: bowl, cells: [10, 16, 28, 40]}
outputs:
  middle: {at: [0.5, 0.5]}
  slope: {at: [0.25, 0.5], of: ux}
`

func TestTableGivesLimitsWithoutAnExactSolution(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", withheld)
	summary := s.run(0, "run", "s.yaml")
	summary.says(`(?s)u_mean.*order.*limit.*error.*middle.*slope`)
	fitsTerminal(t, summary.stdout.String())
	const integral = 1.1949576619102276 // of exp(t²/2) from 0 to 1
	for name, truth := range map[string]float64{"u_mean": integral * integral, "middle": math.Exp(0.25), "slope": 0.25 * math.Exp(0.15625)} {
		rows := s.run(0, "table", "--columns", fmt.Sprintf("%s,%[1]s_order,%[1]s_limit,%[1]s_error", name), "--format", "csv").records()
		var finest [4]float64
		for i := range finest {
			var err error
			finest[i], err = strconv.ParseFloat(rows[4][i], 64)
			must(t, err)
		}
		value, order, limit, bar := finest[0], finest[1], finest[2], finest[3]
		if math.Abs(order-2) > 0.2 || math.Abs(value-truth) > bar || math.Abs(limit-truth) > math.Abs(value-truth)/5 {
			t.Errorf("%s is %g, but the table has %q", name, truth, rows)
		}
	}
	s.run(2, "table", "--columns", "midle_limit").says("did you mean middle_limit")
	s.run(2, "table", "--where", "cels > 1").says("cells")
	s.run(2, "table", "--digits", "0").says("from 1 to 17")
	s.run(0, "table", "--where", "n > 99").says("No job of s meets")
}

func fitsTerminal(t *testing.T, text string) {
	t.Helper()
	for line := range strings.Lines(text) {
		if len([]rune(strings.TrimRight(line, "\n"))) > 80 {
			t.Errorf("wider than 80 columns: %s", line)
		}
	}
}

func TestCorrectedFormulaLeavesTheTable(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	const file = "problems: {p: {exact: %s}}\nparams: {problem: p, n: [5, 10]}"
	s.write("s.yaml", fmt.Sprintf(file, "-exp(x^2+y^2)"))
	s.run(0, "run", "s.yaml").says("other_branch")
	s.write("s.yaml", fmt.Sprintf(file, "exp(x^2+y^2)"))
	for _, command := range [][]string{{"run", "s.yaml"}, {"table"}} {
		p := s.run(0, command...)
		p.says("Left out: 2 older jobs")
		if strings.Contains(p.text(), "other_branch") {
			t.Errorf("%s shows older jobs:\n%s", command[0], p.text())
		}
		p = s.run(0, append(command, "--all")...)
		p.says(`(?s)exact = -exp\(x\^2\+y\^2\).*other_branch: 2 jobs`)
		if strings.Contains(p.text(), "{") {
			t.Errorf("%s shows JSON:\n%s", command[0], p.text())
		}
	}
	rows := s.run(0, "run", "s.yaml", "--format", "csv").records()
	released := strings.Fields("definition n status iterations error_max order_max error_l2 order_l2 seconds warning")
	first := slices.Index(rows[0], "definition")
	if len(rows) != 5 || first < 0 || !slices.Equal(rows[0][first:][:len(released)], released) {
		t.Errorf("the summary's CSV is %q", rows)
	}
}

func TestLaTeXTablesFitAnArticle(t *testing.T) {
	t.Parallel()
	if exec.Command("kpsewhich", "booktabs.sty").Run() != nil {
		if os.Getenv("MASWEEP_TEST_LATEX") != "" {
			t.Fatal("pdflatex with booktabs is not installed")
		}
		t.Skip("pdflatex with booktabs is not installed")
	}
	s := newStudy(t)
	s.write("errors.yaml", "params: {problem: oscillating, n: [20, 30, 100], l: [2, 4], eta: [1.1, 1.5], guess: [poisson, convex]}")
	s.write("outputs.yaml", withheld+`
  energy: {integral: "ux^2 + uy^2"}
  a_very_long_name_for_the_mean_curvature_of_the_graph_there: {at: [0.9, 0.9], of: "-1e-7*(uxx + uyy)"}`)
	s.write("parameters.yaml", `
problems: {my_bowl: {exact: "alpha*x^2 + b*y^2 + exp(weight*x)"}}
params: {problem: my_bowl, n: 8}
cases:
  - {alpha: 1, b: 2.25, weight: 1e-7, eta: 1.5, tol: 1e-9, max_iterations: 2, guess: convex, anderson: 2}
  - {alpha: 2, b: 1, weight: 0.5, method: newton, linear_tol: 1e-4, tol: 1e-3}
  - {alpha: 3, b: 1, weight: 1, linear: green, green_m: 3, lambda_max: 100}`)
	s.write("long.yaml", "params: {n: 5, eta: {from: 1, to: 2.5, count: 61}}")
	document := `\documentclass{article}\usepackage{booktabs}\begin{document}`
	for i, args := range [][]string{
		{"errors"}, {"outputs"}, {"parameters"}, {"long", "--columns", "eta,iterations,seconds"},
		{"errors", "--digits", "12", "--where", "l = 2 and eta = 1.1"},
		{"outputs", "--columns", "cells,job,definition,constants,cpu,order_h2,residual_max,slope_limit"},
	} {
		s.run(0, "run", args[0]+".yaml")
		latex := s.run(0, append([]string{"table", "--format", "latex"}, args...)...)
		if i == 0 {
			latex.says(`\$n\$ & \$h\$ & iter. & \$\\\|u-u_h\\\|_\\infty\$ & order`)
			latex.says(`\{\$l\$ \$=\$ \$2\$, guess \$=\$ convex, \$\\eta\$ \$=\$ \$1.1\$\}.*\n` +
				`\$20\$ & \$1/21\$ & \$\d+\$ & \$\d\.\d\d\{\\times\}10\^\{-\d\}\$`)
		}
		document += latex.stdout.String() + "\\bigskip\n"
	}
	s.write("paper.tex", document+`\end{document}`)
	log := s.start("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex").exits(0).text()
	if overfull := regexp.MustCompile(`Overfull.*`).FindAllString(log, -1); overfull != nil {
		t.Errorf("%q in:\n%s", overfull, document)
	}
}
