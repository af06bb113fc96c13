package advice

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
)

// expertKeys show, in a sweep's file, that its author is studying the iteration, and wants to see it fail.
var expertKeys = []string{"guess", "guess_c", "linear", "lambda_max", "anderson", "max_iterations"}

// copiedKeys may just have been copied from an example, if each has one value.
var copiedKeys = []string{"method", "eta"}

// curedByAuto are the ways in which the default method falls short where auto does not.
var curedByAuto = slices.Concat(breakdowns, []solver.Reason{solver.ReasonSmallSteps, solver.ReasonIterationLimit})

// forDefaultMethod advises one edit of the file in place of the reruns, if only the default method's failures
// call for them. A rerun would leave the old series beside the new ones.
func (m meshSeries) forDefaultMethod(ctx context.Context, list []Advice) ([]Advice, error) {
	if m.studiesIteration() {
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
	ofDefault, err := m.onlyOfDefaultMethod(ctx, cured)
	if err != nil || !ofDefault {
		return list, err
	}
	edit := Advice{Reason: cured[0].Reason, Jobs: cured[0].Jobs, remedy: m.changeToAuto()}
	findings := []string{cured[0].finding}
	for _, a := range cured[1:] {
		edit.Jobs += a.Jobs
		findings = append(findings, fmt.Sprintf("%s: %s", a.Reason, a.finding))
	}
	edit.finding = strings.Join(findings, "; ")
	return append(others, edit), nil
}

// studiesIteration reports whether the user has chosen how to iterate in a way that an edit should not undo.
func (m meshSeries) studiesIteration() bool {
	chosen := func(key string) bool {
		values := m.Parameter(key).Values(m.Jobs)
		inFile, overridden := m.GivenBy(key)
		if overridden { // to try auto with --set is no study: the file's own series stay until it is edited
			return len(values) != 2 || values[0].Exact() != string(solver.Auto)
		}
		return inFile && len(values) > 1
	}
	return slices.ContainsFunc(expertKeys, m.Gives) || slices.ContainsFunc(copiedKeys, chosen)
}

// onlyOfDefaultMethod reports whether the advice is about some jobs, all of them Dirichlet problems with the default method.
func (m meshSeries) onlyOfDefaultMethod(ctx context.Context, list []Advice) (found bool, err error) {
	for _, a := range list {
		touched, _, err := m.pickedBy(ctx, a.where)
		if err != nil {
			return false, err
		}
		for series := range touched {
			j := m.series[series][0]
			if j.Transport || m.Parameter("method").Of(j).Exact() != string(defaults.Method) {
				return false, nil
			}
			found = true
		}
	}
	return found, nil
}

func (m meshSeries) changeToAuto() string {
	edit := fmt.Sprintf(`add "method: %s" under params in the sweep's file`, solver.Auto)
	var given []string
	for _, key := range copiedKeys {
		if inFile, _ := m.GivenBy(key); inFile {
			given = append(given, key)
		}
	}
	if given != nil {
		edit = fmt.Sprintf(`remove %s from the sweep's file, add "method: %s" under params`, strings.Join(given, " and "), solver.Auto)
	}
	return "the default method does not suit every problem, so " + edit + ", and run that again"
}
