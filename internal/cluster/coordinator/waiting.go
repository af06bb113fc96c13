package coordinator

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/store"
)

const (
	// needsSample bounds the jobs that WhyWaiting looks at, so that it stays quick for any sweep.
	needsSample = 20_000

	// explainAfter is how long a wait may last before it needs a reason.
	explainAfter = 5 * time.Second

	unexplained = "for no reason that the coordinator knows"
)

// WhyWaiting explains what keeps a sweep's jobs from running, other than busy workers. A nil Live
// stands for no coordinator.
func (l *Live) WhyWaiting(ctx context.Context, db *store.DB, s store.Summary) ([]string, error) {
	state, scheduled := l.Sweep(s.ID)
	switch {
	case l != nil && (l.Blocked != "" || l.OtherRelease != ""):
		return []string{l.WhyBlocked()}, nil
	case s.Left() == 0 || l != nil && l.Storing != "":
		return nil, nil
	case l == nil:
		return []string{"No coordinator is running: 'coordinator run' on the sweep's file resumes it, and so does 'coordinator serve'."}, nil
	case l.Silent:
		return []string{l.WhyBlocked()}, nil
	case !l.Connected:
		return []string{l.WhyDisconnected()}, nil
	case !scheduled:
		return []string{"The coordinator is running another sweep: 'coordinator run' on this one's file adds it."}, nil
	}
	var reasons []string
	var err error
	if s.Queued > 0 {
		var needs []store.Need
		needs, err = db.Needs(ctx, s.ID, needsSample)
		reasons = append(l.whyQueued(needs, state, s.Queued > needsSample), whyTooLong(state.TooLong)...)
	}
	if state.CutShort != "" {
		reasons = append(reasons, state.CutShort)
	}
	return slices.Concat(reasons, l.WorkerTroubles, l.PendingNotes()), err
}

// WhyBlocked says why the coordinator does nothing at all, or returns "".
func (l *Live) WhyBlocked() string {
	switch {
	case l.OtherRelease != "":
		return fmt.Sprintf("The workers cannot be seen, as %s.", l.OtherRelease)
	case l.Elsewhere != "":
		return fmt.Sprintf("The database is claimed by a coordinator on %s, and its workers can be seen only there.", l.Elsewhere)
	case l.Silent && l.Process != 0:
		return fmt.Sprintf("The coordinator does not answer. If it is suspended, 'fg' in its terminal or 'kill -CONT %d' resumes it.", l.Process)
	case l.Silent:
		return "The coordinator does not answer."
	case l.Blocked != "":
		return fmt.Sprintf("The coordinator is held up: %s.", l.Blocked)
	}
	return ""
}

// WhyDisconnected explains a coordinator that is not Connected.
func (l *Live) WhyDisconnected() string {
	return fmt.Sprintf("Jobs wait for NATS: %s.", cmp.Or(l.Trouble, "the coordinator has no connection, or JetStream is not ready"))
}

// whyQueued compares what queued jobs need with what the workers have. With partial, there are more jobs.
func (l *Live) whyQueued(needs []store.Need, state SweepState, partial bool) (reasons []string) {
	if len(needs) == 0 {
		return nil
	}
	if len(l.Workers) == 0 {
		return []string{fmt.Sprintf("Jobs wait for a worker: none is connected. The largest needs %s.%s", needs[0], l.howToAddWorker())}
	}
	all, idle := capacity{}, capacity{}
	for _, w := range l.Workers {
		all.add(w)
		if w.Idle > explainAfter {
			idle.add(w)
		}
	}
	ignored := false
	for _, n := range needs {
		ignored = ignored || idle.fits(n) && n.Jobs > countLike(state.TooLong, n)
		if !all.fits(n) {
			jobs := english.Plural(n.Jobs, "job needs", "jobs need")
			if partial {
				jobs = "At least " + jobs
			}
			reasons = append(reasons, fmt.Sprintf("%s a worker with %s; no connected worker has that.", jobs, n))
		}
	}
	if slices.ContainsFunc(l.Sweeps, func(other SweepState) bool { return other.Priority > state.Priority }) {
		reasons = append(reasons, "A sweep of higher priority goes first.")
	}
	if ignored && state.Queued > explainAfter && len(l.WorkerTroubles) == 0 {
		reasons = append(reasons, fmt.Sprintf("Jobs have been queued for %v beside an idle worker that fits them, %s. "+
			"Restarting it loses no result.",
			state.Queued.Round(time.Second), unexplained))
	}
	return reasons
}

func (l *Live) howToAddWorker() string {
	switch {
	case l.LocalCores > 0 || len(l.Pending) > 0:
		return ""
	case l.Private:
		return " None can join this coordinator, but 'coordinator run FILE --cores K' on the sweep's file lends it one."
	}
	return " Start 'worker' on this coordinator's NATS, or lend it one with 'coordinator run FILE --cores K'."
}

// capacity maps a number of cores to the most memory of any worker that has so many.
type capacity map[int]int64

func (c capacity) add(w WorkerState) { c[w.Budget.Cores] = max(c[w.Budget.Cores], w.Budget.Memory) }

func (c capacity) fits(n store.Need) bool {
	for cores, memory := range c {
		if n.Cores <= cores && n.Memory <= memory {
			return true
		}
	}
	return false
}
