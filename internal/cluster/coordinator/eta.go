package coordinator

import (
	"time"

	"github.com/masweep/masweep/store"
)

// jobOverhead is about what a job costs, in seconds, beside its solve.
const jobOverhead = 1e-4

// etaEstimator calibrates a sweep's estimated costs against the cores and time that they have really taken.
type etaEstimator struct {
	lastTick time.Time
	done     float64 // estimated seconds of the jobs solved
	spent    float64 // core-seconds that passed up to the last of them
	since    float64 // and after it
}

func (p *etaEstimator) finished(estimate float64) {
	p.done += estimate + jobOverhead
	p.spent += p.since
	p.since = 0
}

func (p *etaEstimator) eta(s store.Summary, cores int, now time.Time) time.Duration {
	p.since += now.Sub(p.lastTick).Seconds() * float64(cores)
	p.lastTick = now
	if p.spent == 0 || cores == 0 {
		return 0
	}
	needed := (max(s.WorkLeft, 0) + jobOverhead*float64(s.Left())) * p.spent / p.done
	const leastShareLeft = 0.25 // however long the running jobs overrun
	const mostSeconds = 1e9     // a Duration holds them
	seconds := max(needed-p.since, leastShareLeft*needed) / float64(cores)
	return max(time.Duration(min(seconds, mostSeconds)*float64(time.Second)), time.Millisecond)
}
