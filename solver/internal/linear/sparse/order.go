package sparse

import "github.com/masweep/masweep/solver/internal/team"

// An order is that of a parallel Gauss-Seidel sweep over pieces that touch only the next and
// the previous one: the even pieces, then the odd ones, or all of that in reverse.
type order struct {
	backward bool
	parity   int
}

func (o *order) sweep(t *team.Team, pieces int, backward bool, job team.Job) {
	o.backward = backward
	for half := range 2 {
		o.parity = o.within(half, 0, 2)
		t.Run(WithParity(pieces, o.parity), job)
	}
}

// WithParity returns how many of the numbers from 0 to count-1 are even, for parity 0, or odd, for 1.
func WithParity(count, parity int) int { return (count + 1 - parity) / 2 }

func (o *order) piece(task int) int { return 2*task + o.parity }

// within mirrors i in [from, to) if the sweep is backward.
func (o *order) within(i, from, to int) int {
	if o.backward {
		return from + to - 1 - i
	}
	return i
}
