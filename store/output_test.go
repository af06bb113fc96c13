package store

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/sweep"
)

// withOutputs returns a result in which each output that was asked for has the value.
func withOutputs(p Pending, ticket int64, value float64) Attempt {
	a := newAttempt(p, ticket, OutcomeDone)
	for definition := range strings.FieldsSeq(p.Outputs) {
		a.Result.OutputValues = append(a.Result.OutputValues, sweep.OutputValue{Definition: definition, Value: value})
	}
	return a
}

func TestOnlyJobsThatLackAnOutputAreComputed(t *testing.T) {
	f := newFixture(t)
	expectNew := func(name, text string, want int) []Pending {
		t.Helper()
		s, err := sweep.Parse(name+".yaml", []byte(text), sweep.Options{})
		must(t, err)
		plan, err := f.Plan(t.Context(), s)
		must(t, err)
		queue := f.submit(name, text)
		if plan.New() != want || len(queue) != want {
			t.Fatalf("%q: planned %d and queued %d, want %d", text, plan.New(), len(queue), want)
		}
		return queue
	}
	f.record(withOutputs(expectNew("a", "{params: {n: 3}, outputs: {m: {at: [0, 0]}}}", 1)[0], 1, 7))
	expectNew("a", "{params: {n: 3}, outputs: {renamed: {at: [0, 0]}}}", 0)
	f.record(withOutputs(expectNew("b", "{params: {n: [3, 4]}, outputs: {shared: {at: [0, 0]}}}", 1)[0], 1, math.Inf(1)))
	f.expect("select sweep, n, name, value from outputs join results using (sweep, job) order by 1, 2",
		"a,3,renamed,7 b,3,shared,7 b,4,shared,")
	expectNew("b", "{params: {n: [3, 4]}, outputs: {shared: {at: [0, 0]}}}", 0)

	f.record(withOutputs(expectNew("a", "{params: {n: 3}, outputs: {m: {at: [0, 1]}}}", 1)[0], 2, 8))
	expectNew("a", "{params: {n: 3}, outputs: {z: {at: [0, 1]}, m: {at: [0, 0]}}}", 0)
	f.expect("select name, value from outputs where sweep = 'a' order by 1", "m,7 z,8")
	if names, err := f.OutputNames(t.Context(), 1); err != nil || !slices.Equal(names, []string{"z", "m"}) {
		t.Errorf("got the names %v (%v)", names, err)
	}
}

func TestOutputAddedDuringASolveIsTakenAfterIt(t *testing.T) {
	f := newFixture(t)
	running := f.submit("a", "params: {n: 3}")[0]
	f.record(newAttempt(running, 1, OutcomeRunning))
	f.submit("b", "{params: {n: 3}, outputs: {m: {at: [0, 0]}}}")
	f.submit("c", "{params: {n: 3}, outputs: {m: {at: [0, 1]}}}")
	f.record(withOutputs(running, 1, 0))
	f.expect("select sweep, state from results order by 1", "a,done b,queued c,queued")
	f.record(withOutputs(f.queue("b")[0], 2, 5))
	f.expect("select sweep, value from outputs order by 1", "b,5 c,5")
}

func TestOutputCannotTakeTheNameOfAColumn(t *testing.T) {
	f := newFixture(t)
	givingWay := []string{"wasserstein_low", "wasserstein_high", "f_roughness"} // as a release let outputs have these names
	for _, column := range slices.Concat(f.columnsOf("results"), f.columnsOf("convergence")) {
		_, err := sweep.Parse("s.yaml", []byte("{params: {n: 3}, outputs: {"+column+": {integral: u}}}"), sweep.Options{})
		if allowed := slices.Contains(givingWay, column); allowed != (err == nil) {
			t.Errorf("an output called %s gives the error %v; see isColumn in package sweep", column, err)
		}
	}
}
