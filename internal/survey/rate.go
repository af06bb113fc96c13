package survey

import "fmt"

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
