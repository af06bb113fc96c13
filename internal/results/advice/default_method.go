package advice

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
)

// iterationKeys show, in a sweep's file, that its author has chosen how to iterate.
var iterationKeys = []string{"method", "guess", "guess_c", "linear", "eta", "lambda_max", "anderson", "max_iterations"}

// curedByAuto are the ways in which the default method falls short where auto does not.
var curedByAuto = slices.Concat(breakdowns, []solver.Reason{solver.ReasonSmallSteps, solver.ReasonIterationLimit})

var addAuto = fmt.Sprintf(`the default method does not suit this problem, so add "method: %s" under params in the sweep's file, `+
	"and run that again", solver.Auto)

// forDefaultMethod advises one edit of the file in place of the reruns, if the file leaves the method open
// and the default fails on each of its problems. A rerun would leave the old series beside the new ones.
func (m meshSeries) forDefaultMethod(ctx context.Context, list []Advice) ([]Advice, error) {
	if !m.leavesMethodOpen() {
		return list, nil
	}
	var cured, others []Advice
	for _, a := range list {
		switch {
		case !slices.Contains(a.Rerun, "--set"):
			others = append(others, a)
		case slices.Contains(curedByAuto, a.Reason):
			cured = append(cured, a)
		case a.Reason != lowOrder: // which is judged again once every mesh has converged
			return list, nil
		}
	}
	everyProblem, err := m.touchesEveryProblem(ctx, cured)
	if err != nil || !everyProblem {
		return list, err
	}
	edit := Advice{Reason: cured[0].Reason, Jobs: cured[0].Jobs, remedy: addAuto}
	findings := []string{cured[0].finding}
	for _, a := range cured[1:] {
		edit.Jobs += a.Jobs
		findings = append(findings, fmt.Sprintf("%s: %s", a.Reason, a.finding))
	}
	edit.finding = strings.Join(findings, "; ")
	return append(others, edit), nil
}

// leavesMethodOpen reports whether all the jobs have the default method, and nobody asked for it.
func (m meshSeries) leavesMethodOpen() bool {
	methods := m.Parameter("method").Values(m.Jobs)
	return len(methods) == 1 && methods[0].Exact() == string(defaults.Method) && !slices.ContainsFunc(iterationKeys, m.Gives)
}

func (m meshSeries) touchesEveryProblem(ctx context.Context, list []Advice) (bool, error) {
	var jobs []*study.Job
	for _, a := range list {
		touched, _, err := m.pickedBy(ctx, a.where)
		if err != nil {
			return false, err
		}
		for series := range touched {
			jobs = append(jobs, m.series[series][0])
		}
	}
	problem := m.Parameter("problem")
	return len(problem.Values(jobs)) == len(problem.Values(m.Jobs)), nil
}
