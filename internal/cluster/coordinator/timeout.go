package coordinator

import (
	"context"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/store"
)

// A timeout belongs to a sweep, and several sweeps may await one job. The attempt runs under the
// longest of their limits, and the job fails in each sweep when that sweep's own limit has passed.

// setLimits gives an assignment the limits of the sweeps that await its job. Sweeps that are not
// being scheduled are ignored, or an abandoned one could keep a core for ever.
func (s *scheduler) setLimits(ctx context.Context, a *assignment) error {
	limits, err := s.db.Limits(ctx, a.Job)
	limits = slices.DeleteFunc(limits, func(l store.Limit) bool { return s.queue.find(l.Sweep) == nil })
	a.shorterLimit, a.sweeps = 0, nil
	for _, l := range limits {
		a.sweeps = append(a.sweeps, l.Sweep)
	}
	if len(limits) > 0 {
		a.Timeout = limits[len(limits)-1].Timeout
		if limits[0].Timeout != a.Timeout {
			a.shorterLimit = limits[0].Timeout
		}
	}
	return err
}

// enforceShorterLimit fails a running job in the sweeps whose limit it has passed. It goes on for the others.
func (s *scheduler) enforceShorterLimit(ctx context.Context, a *assignment) error {
	if a.shorterLimit == 0 || a.ran < a.shorterLimit {
		return nil
	}
	if err := s.db.TimeOut(ctx, a.Job, a.shorterLimit); err != nil {
		return err
	}
	return s.setLimits(ctx, a)
}

// timedOut is a job whose attempt reached this limit.
type timedOut struct {
	job   string
	limit time.Duration
}

// blameTimeout returns a sweep in which an attempt that timed out fails its job, and whether there
// are more. It is zero if every limit has been raised meanwhile, and the job is then queued again.
func (s *scheduler) blameTimeout(ctx context.Context, o *bus.Completion) (sweep int64, more bool, err error) {
	limits, err := s.db.Limits(ctx, o.Job)
	limits = slices.DeleteFunc(limits, func(l store.Limit) bool { return l.Timeout == 0 || l.Timeout > o.Timeout })
	if len(limits) == 0 {
		return 0, false, err
	}
	return limits[len(limits)-1].Sweep, len(limits) > 1, err
}
