package coordinator

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"
)

// forecast is the work that lies before the workers, in the estimated seconds of [store.Pending].
// It is made when a job's threads are to be chosen, takes in each new assignment, and lasts until the next tick.
type forecast struct {
	cores  int               // of the workers that can be sent orders
	held   []heldCores       // by their assignments, the soonest free first
	queued map[int64]float64 // by sweep: the seconds on one core of the jobs that are not assigned
	stale  bool              // an assignment has ended since it was made
}

// heldCores are cores that come free after so many seconds.
type heldCores struct {
	cores   int
	seconds float64
}

func (s *scheduler) currentForecast(ctx context.Context) (*forecast, error) {
	if s.queue.forecast != nil {
		return s.queue.forecast, nil
	}
	summaries, err := s.db.Sweeps(ctx)
	if err != nil {
		return nil, err
	}
	f := &forecast{queued: map[int64]float64{}}
	for _, summary := range summaries {
		f.queued[summary.ID] = summary.WorkLeft
	}
	for _, w := range s.workers {
		available := w.available()
		if available {
			f.cores += w.budget.Cores
		}
		for _, a := range w.assignments() {
			f.queued[a.entry.Sweep] -= a.entry.Seconds
			if available {
				f.hold(a.Resources.Cores, s.secondsLeft(a))
			}
		}
	}
	s.queue.forecast = f
	return f, nil
}

// hold adds busy cores. Those that come free at nearly the same time share an element, which keeps the list short.
func (f *forecast) hold(cores int, seconds float64) {
	const nearly = 1.05
	i, _ := slices.BinarySearchFunc(f.held, seconds/nearly, func(h heldCores, least float64) int { return cmp.Compare(h.seconds, least) })
	if i < len(f.held) && f.held[i].seconds <= seconds*nearly {
		f.held[i].cores += cores
		return
	}
	f.held = slices.Insert(f.held, i, heldCores{cores, seconds})
}

// timeFor returns when the workers would have done so many more core-seconds, if each core were used once it is free.
func (f *forecast) timeFor(work float64) float64 {
	free := f.cores
	for _, h := range f.held {
		free -= h.cores
	}
	now := 0.0
	for _, h := range f.held {
		done := float64(free) * (h.seconds - now) // negative while orders that were sent ahead wait
		if free > 0 && done >= work {
			break
		}
		work -= done
		now = h.seconds
		free += h.cores
	}
	return now + work/float64(max(free, 1))
}

// workBeside returns the queued work, other than the job's own, that is due before its sweep ends.
// Sweeps of one priority share the workers equally, so none of them does more by then than this one.
func (f *forecast) workBeside(e *entry, q *queue) float64 {
	own := max(f.queued[e.Sweep], e.Seconds)
	work := own - e.Seconds
	sweep := q.find(e.Sweep)
	for _, other := range q.sweeps {
		queued := max(f.queued[other.id], 0)
		switch {
		case sweep == nil || other == sweep:
		case other.priority > sweep.priority:
			work += queued
		case other.priority == sweep.priority:
			work += min(queued, own)
		}
	}
	return work
}

// secondsLeft guesses for how long an assignment will still run. One that has outlasted its estimate
// is given as long again as it is late, so that no job waits for it without end.
func (s *scheduler) secondsLeft(a *assignment) float64 {
	if a.started.IsZero() {
		return a.seconds
	}
	return math.Abs(a.seconds - s.queue.pace.estimated(s.now().Sub(a.started)))
}

// pace compares the time that solves have lately taken with their estimates.
type pace struct{ taken, expected float64 }

func (p *pace) observe(taken time.Duration, expected float64) {
	const (
		shortest = 0.01 // seconds; the time of a shorter job is mostly overhead
		kept     = 0.9  // of the weight of earlier solves
	)
	if expected >= shortest && taken > 0 {
		p.taken = kept*p.taken + taken.Seconds()
		p.expected = kept*p.expected + expected
	}
}

// estimated converts real time to estimated seconds.
func (p *pace) estimated(d time.Duration) float64 {
	if p.taken == 0 {
		return d.Seconds()
	}
	return d.Seconds() * p.expected / p.taken
}
