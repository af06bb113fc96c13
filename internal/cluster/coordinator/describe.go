package coordinator

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
)

// refreshLive rebuilds the live view, and stops scheduling sweeps that have finished.
func (s *scheduler) refreshLive(ctx context.Context) error {
	now := s.now()
	live := &Live{Connected: s.hub.Ready(), Trouble: s.hub.Trouble(), Private: s.private(), LocalCores: s.Local.Cores, at: now}
	cores := s.describeWorkers(live)
	if len(s.queue.sweeps) > 0 {
		summaries, err := s.db.Sweeps(ctx)
		if err != nil {
			return err
		}
		for _, summary := range summaries {
			switch a := s.queue.find(summary.ID); {
			case a != nil && summary.Left() > 0:
				if summary.Queued == 0 || !live.Connected {
					a.queuedSince = now
				}
				live.waiting = live.waiting || summary.Queued > 0
				live.Sweeps = append(live.Sweeps, SweepState{
					ID: a.id, Priority: a.priority, ETA: a.etaEstimator.eta(summary, cores, now), Queued: now.Sub(a.queuedSince),
					CutShort: a.deferredJobs.describe(), TooLong: s.tooLong(a.id),
				})
			case a != nil && s.Serve:
				s.log.Printf("sweep %q %s: %d done, %d failed, %d cancelled",
					summary.Name, Ending(summary), summary.Done, summary.Failed, summary.Cancelled)
			}
		}
	}
	s.queue.sweeps = slices.DeleteFunc(s.queue.sweeps, func(a *activeSweep) bool {
		_, unfinished := live.Sweep(a.id)
		return !unfinished
	})
	s.live.Store(live)
	return nil
}

// describeWorkers adds the workers to a view, and counts their cores.
func (s *scheduler) describeWorkers(live *Live) (cores int) {
	const named = 3
	troubled := 0
	for _, w := range s.workers {
		if w.gone {
			continue
		}
		live.Solves = w.appendSolves(live.Solves)
		state := WorkerState{
			Identity: w.Identity, Budget: w.budget, BusyCores: w.busyCores(), Running: len(w.running),
			Solved: w.solved, Heard: w.heardAt, Life: w.life, SlurmJob: w.slurmJob,
		}
		if trouble := s.troubleOf(w); trouble != "" {
			troubled++
			if troubled <= named {
				live.WorkerTroubles = append(live.WorkerTroubles, fmt.Sprintf("Worker %s %s.", w.Name, trouble))
			}
		} else if w.holds() == 0 && w.available() {
			state.Idle = live.at.Sub(w.idleSince)
		}
		if w.joined() {
			cores += w.budget.Cores
			live.Workers = append(live.Workers, state)
		}
	}
	if troubled > named {
		live.WorkerTroubles = append(live.WorkerTroubles, english.Plural(troubled-named, "more worker is", "more workers are")+" held up too.")
	}
	return cores
}

// troubleOf says how a worker holds up jobs or why it takes none, in words that follow its name,
// or returns "".
func (s *scheduler) troubleOf(w *workerState) string {
	const triedFor = 2 * missingAfter // for so long after retryAt, the next orders may yet prove to be missing
	switch silence := s.clock.now - w.lastHeartbeat; {
	case !w.joined():
		return fmt.Sprintf("had %s when the last coordinator stopped, and gets %v to come back", english.Plural(w.holds(), "job", ""), s.Lease)
	case silence > explainAfter:
		return fmt.Sprintf("has been silent for %v; after %v (--lease) its jobs are queued again", silence.Round(time.Second), s.Lease)
	case w.trouble != "":
		return fmt.Sprintf("takes no jobs: %.300s", w.trouble)
	case w.fetching && w.download.Size > 0:
		return fmt.Sprintf("waits for a data file from the coordinator: %s of %s so far",
			humanize.Bytes(uint64(w.download.Sent)), humanize.Bytes(uint64(w.download.Size)))
	case w.fetching:
		return "waits for a data file from the coordinator"
	case w.backlogged && w.upload.Size > 0:
		return fmt.Sprintf("takes no jobs until it has sent its results: %s of %s so far",
			humanize.Bytes(uint64(w.upload.Sent)), humanize.Bytes(uint64(w.upload.Size)))
	case w.backlogged || w.overdue != 0:
		return "takes no jobs until it has sent its results"
	case w.missed > 0 && w.lastHeartbeat <= w.retryAt+triedFor:
		return "did not receive its last orders, so it is tried less often; its own log may say why"
	case len(w.waiting) > 0 && s.now().Sub(w.waiting[0].sent) > explainAfter-time.Second: // a sound worker hands them back sooner
		return fmt.Sprintf("has neither started nor handed back %s", english.Plural(len(w.waiting), "job", ""))
	}
	return ""
}

// describe explains the deferred jobs of a sweep, if there are any.
func (d deferredJobs) describe() string {
	if d.jobs == 0 {
		return ""
	}
	return fmt.Sprintf("%s cut short by workers that stopped (up to %d times, after at most %v). "+
		"A solve cannot resume, so other jobs go first until a worker stays longer.",
		english.Plural(d.jobs, "job keeps being", "jobs keep being"), d.times, d.longest.Round(100*time.Millisecond))
}
