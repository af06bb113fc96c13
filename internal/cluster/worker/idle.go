package worker

import (
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
)

const (
	// switchAfterIdle is how long a worker idles before it serves another coordinator that has work.
	switchAfterIdle = 2 * time.Second

	// keepResultsFor is how long a worker outstays its idle timeout for a coordinator to take its results.
	keepResultsFor = 24 * time.Hour
)

// maySwitchTo reports whether the worker should leave its coordinator for the one that sent the beacon.
func (w *worker) maySwitchTo(b bus.Beacon) bool {
	needed := b.Waiting || w.outboxes[b.Namespace] != nil
	free := w.executor.idle() && time.Since(w.lastBusy) >= switchAfterIdle && time.Since(w.outbox.opened) >= switchAfterIdle
	return needed && free
}

// idledOut reports whether the idle timeout has ended the worker. It says so in the log if only its results keep it.
func (w *worker) idledOut() bool {
	overtime := w.executor.clock.since(w.lastBusy) - w.IdleTimeout
	if w.IdleTimeout == 0 || !w.executor.idle() || overtime <= 0 {
		return false
	}
	stay := w.stayForResults()
	if overtime > stay {
		return true
	}
	if !w.loggedStay.Equal(w.lastBusy) {
		w.loggedStay = w.lastBusy
		w.Log.Printf("idle, but waiting up to %v for the coordinator to come back and store this worker's results", stay.Round(time.Second))
	}
	return false
}

// stayForResults is how long the results that no coordinator has stored are worth waiting with. Time in
// Slurm is charged, so there it is as long as they would take to compute again.
func (w *worker) stayForResults() (stay time.Duration) {
	for _, o := range w.outboxes {
		stay = max(stay, o.longestSolve())
	}
	if stay > 0 && w.SlurmJob == "" {
		return keepResultsFor
	}
	return stay
}
