package sweep

import (
	"time"

	"github.com/masweep/masweep/solver"
)

// MaxSavedN is the largest n at which a solution is saved.
const MaxSavedN = 16384

// Result is what a worker reports of a job that it solved.
type Result struct {
	solver.Result // U is empty unless the sweep saves solutions

	OutputValues []OutputValue // of the outputs that were asked for

	Started, Finished time.Time
}
