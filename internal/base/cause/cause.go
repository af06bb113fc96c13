// Package cause declares the codes by which a coordinator tells, after a restart, why earlier attempts ended without a result.
//
// A code travels as the attempt's reason. The database keeps it in a private column, and its views show
// "interrupted" or "lost". Codes are stored, so they never change.
package cause

import "github.com/masweep/masweep/solver"

const (
	// CutShort is an attempt that was solving, without a pause, until its worker stopped. Only such an attempt
	// shows how long its job takes at least.
	CutShort solver.Reason = "cut_short"

	// CoordinatorDied is an attempt that a coordinator was solving itself when it died.
	CoordinatorDied solver.Reason = "coordinator_died"

	// WorkerVanished is an attempt whose worker fell silent when an outage or a lost link could explain that.
	WorkerVanished solver.Reason = "worker_vanished"
)

// Is reports whether a reason is one of these codes.
func Is(reason solver.Reason) bool {
	return reason == CutShort || reason == CoordinatorDied || reason == WorkerVanished
}
