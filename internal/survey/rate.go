package survey

import (
	"context"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Seeds are Count successive ones, from First.
type Seeds struct{ First, Count int }

// A Rate counts the trials of one claim.
type Rate struct {
	Name     string
	Trials   int
	Failures []string // what went wrong in each
}

// Share returns that of the trials in which the claim held.
func (r Rate) Share() float64 { return 1 - float64(len(r.Failures))/float64(r.Trials) }

// Count adds a trial. If the claim did not hold, the format says how.
func (r *Rate) Count(held bool, format string, args ...any) {
	r.Trials++
	if !held {
		r.Failures = append(r.Failures, fmt.Sprintf(format, args...))
	}
}

// each tries the seeds on all cores, and returns what they give in their order.
func each[T any](ctx context.Context, seeds Seeds, try func(seed int) (T, error)) ([]T, error) {
	results := make([]T, seeds.Count)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < seeds.Count && ctx.Err() == nil; i++ {
		group.Go(func() (err error) {
			results[i], err = try(seeds.First + i)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return results, ctx.Err()
}
