package store

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

func randomAttempt(random *rand.Rand, jobs []Pending) Attempt {
	outcomes := []Outcome{OutcomeRunning, OutcomeRunning, OutcomeDone, OutcomeDone, OutcomeFailed, OutcomeLost, OutcomeInterrupted}
	a := newAttempt(jobs[random.IntN(len(jobs))], 1+random.Int64N(3), outcomes[random.IntN(len(outcomes))])
	a.Ticket = math.MaxInt64 - a.Ticket // a float64 would not tell them apart
	a.Alone = random.IntN(2) == 0
	if a.Outcome != OutcomeDone {
		return a
	}
	a.Result.Iterations = random.IntN(100)
	a.Result.History = make([]solver.Step, a.Result.Iterations)
	for i := range a.Result.History {
		a.Result.History[i] = solver.Step{UpdateNorm: random.Float64(), InnerIterations: i}
	}
	if random.IntN(2) == 0 {
		a.Result.Status, a.Result.Reasons = solver.MaxIterations, []solver.Reason{solver.ReasonSlowProgress}
	}
	return a
}

func TestAttemptsRecordedTogetherEndAsIfRecordedSingly(t *testing.T) {
	const params = "params: {n: {from: 3, to: 32, count: 30}}"
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 0))
		together, singly := newFixture(t), newFixture(t)
		var jobs []Pending
		for _, f := range []fixture{together, singly} {
			jobs = append(f.submit("plain", params), f.submit("saving", "params: {n: [3, 4, 5, 6, 7, 8]}\nsave_solution: true")...)
		}
		attempts := make([]Attempt, 80)
		for i := range attempts {
			attempts[i] = randomAttempt(random, jobs)
			singly.record(attempts[i])
		}
		together.record(attempts...)
		together.expectWhole()
		for _, query := range []string{
			"select * from member", "select id, result from job", "select * from step",
			"select id, job, number, ticket, outcome, message, reasons, status, iterations from attempt",
		} {
			together.expect(query, rowsOf(t, singly.DB, query))
		}
	}
}

func TestExpandingStopsAtTheFirstRowThatCannotBeStored(t *testing.T) {
	s, err := sweep.Parse("s.yaml", []byte("params: {n: 3}\nrepeats: 1000"), sweep.Options{})
	must(t, err)
	errFull, stored := errors.New("full"), 0
	counts, err := expandToRows(t.Context(), s, func(jobRow) error {
		stored++
		return errFull
	})
	if !errors.Is(err, errFull) || stored != 1 || counts.Jobs == 1000 {
		t.Errorf("%d rows were offered and %d made, and the error is %v", stored, counts.Jobs, err)
	}
}
