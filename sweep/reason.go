package sweep

import "github.com/masweep/masweep/solver"

// The reasons, beside the solver's, for which a job or an attempt has no result.
const (
	ReasonTimeout       solver.Reason = "timeout"
	ReasonPanic         solver.Reason = "panic"
	ReasonTooLarge      solver.Reason = "too_large"     // for every worker that the run can have, or for save_solution
	ReasonUndeliverable solver.Reason = "undeliverable" // the result cannot reach the coordinator
	ReasonLost          solver.Reason = "lost"          // its worker died or fell silent
	ReasonInterrupted   solver.Reason = "interrupted"
	ReasonCancelled     solver.Reason = "cancelled"
	ReasonOldRevision   solver.Reason = "old_revision" // the job belongs to an earlier [solver.Revision]
)

// ReasonPaused warns that the worker was suspended during a solve, so that its times are doubtful.
const ReasonPaused solver.Reason = "paused"
