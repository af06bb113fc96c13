package sweep

import (
	"time"

	"github.com/masweep/masweep/solver"
)

// MaxSavedN is the largest n at which a solution is saved in 2-D.
const MaxSavedN = 16384

// maxSavedN3 gives about as many nodes in 3-D.
const maxSavedN3 = 640

func maxSavedN(dim int) int {
	if dim == 3 {
		return maxSavedN3
	}
	return MaxSavedN
}

// MaxSavedN returns the largest n at which a solution is saved in the job's dimension.
func (c Config) MaxSavedN() int { return maxSavedN(c.point.dim()) }

// Result is what a worker reports of a job that it solved.
type Result struct {
	solver.Result // U is empty unless the sweep saves solutions

	OutputValues []OutputValue // of the outputs that were asked for

	Started, Finished time.Time
}
