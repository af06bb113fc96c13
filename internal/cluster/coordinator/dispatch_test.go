package coordinator

import (
	"fmt"
	"testing"

	"github.com/masweep/masweep/store"
)

// endless describes jobs of one core that run until they are cancelled, and look too long to be sent ahead.
func endless(jobs int) string {
	return fmt.Sprintf("params: {n: 250, linear: cg, eta: {from: 100001, to: %d, step: 1}, max_iterations: 500000}", 100000+jobs)
}

func (f fixture) cancel(sweep, where string) int {
	f.t.Helper()
	cancelled, err := f.Cancel(f.t.Context(), Jobs{sweep, store.Filter{Unfinished: true, Where: where}})
	must(f.t, err)
	return cancelled
}

// overlaps counts the pairs of a job of sweep a and another job that ran at the same time.
const overlaps = `select count(*) from results a join results b on a.job <> b.job
	and a.started_at < b.finished_at and b.started_at < a.finished_at where a.sweep = 'a'`

func TestJobsShareAWorkerAndALoneOneTakesEveryCore(t *testing.T) {
	f := start(t, twoCores)
	f.submit("small", endless(3))
	f.await("select running || ' ' || queued from sweeps", "2 1")
	f.cancel("small", "")
	f.submit("a", "params: {n: 420, max_iterations: 2}")
	f.await("select done from sweeps where name = 'a'", "1")
	f.submit("given", "params: {n: 430, max_iterations: 2, threads: [1, 2]}")
	f.finish()
	f.expect("select group_concat(threads) from (select threads from results where state = 'done' order by n, threads_requested)", "2,1,2")
	f.expect(overlaps, "0")
}

func TestExclusiveJobsRunAlone(t *testing.T) {
	f := start(t, twoCores)
	f.submit("b", "params: {n: 20}\nrepeats: 200")
	f.submit("a", "params: {n: 20}\nrepeats: 20\nexclusive: true")
	f.finish()
	f.expect(overlaps, "0")
}

func TestMemoryLimitsWhatRunsTogether(t *testing.T) {
	budget := twoCores
	budget.Memory = 2 << 20
	f := start(t, budget)
	f.submit("a", "params: {n: 200, max_iterations: 3}\nrepeats: 10")
	f.finish()
	f.expect("select done from sweeps", "10")
	f.expect(overlaps, "0")
}

func TestBigJobIsNotStarved(t *testing.T) {
	f := start(t, twoCores)
	f.submit("small", endless(50))
	f.await("select running from sweeps", "2")
	f.submit("big", "params: {n: 410, max_iterations: 2, threads: 2}")
	// The cores come free one at a time, and small jobs are there to fill each.
	for freed := 0; freed < 3; {
		freed += f.cancel("small", "job = (select min(job) from results where state = 'running')")
	}
	f.await("select done from sweeps where name = 'big'", "1")
}

func TestPriorityThenFairShares(t *testing.T) {
	f := start(t, twoCores)
	f.submit("blocker", endless(2))
	f.await("select running from sweeps", "2")
	for _, s := range []struct{ name, more string }{{"a", "sigma: 1}"}, {"b", "sigma: 2}"}, {"urgent", "sigma: 3}\npriority: 1"}} {
		f.submit(s.name, "exclusive: true\nrepeats: 10\nparams: {n: 20, "+s.more)
	}
	f.cancel("blocker", "")
	f.finish()
	const order = "(select sweep, row_number() over (order by started_at) place from results where state = 'done')"
	f.expect("select max(place) from "+order+" where sweep = 'urgent'", "10")
	f.expect("select sum(sweep = 'a') between 4 and 6 from "+order+" where place between 11 and 20", "1")
}
