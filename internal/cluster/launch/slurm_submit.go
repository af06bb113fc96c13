package launch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"
)

const (
	// submitAtOnce bounds the workers that are submitted at one look.
	submitAtOnce = 10

	// firstAloneFor is how long the first worker has to show its size before others queue beside it.
	firstAloneFor = 10 * time.Second

	// largeNode is the cores that a whole node is taken to have until a worker has joined.
	largeNode = 256

	// limitsHoldFor bounds the harm of a refusal that had a passing cause.
	limitsHoldFor = 30 * time.Minute
)

// mayBeComing returns how many workers to have on their way. It is cautious until one has joined, since Slurm may grant
// each far more than it asks for.
func (s *slurm) mayBeComing(d demand, coming []*slurmJob) int {
	switch {
	case s.dying:
		return min(d.workers, 1)
	case s.mostCores > 0:
		return d.workers
	case len(coming) == 0 || time.Since(coming[0].since) < firstAloneFor:
		return min(d.workers, 1)
	case coming[0].wholeNode && s.options.cores == 0:
		return min(d.workers, (d.cores+largeNode-1)/largeNode)
	}
	return d.workers
}

func (s *slurm) submit(ctx context.Context, count int, state State) {
	var ids []string
	for range count {
		id, size, err := s.submitOne(ctx, state)
		if err != nil {
			if ctx.Err() == nil && !errors.Is(err, errNothingFits) {
				s.backOff(fmt.Sprintf("sbatch refuses: %v", err))
			}
			break
		}
		if !s.dying {
			s.trouble = ""
		}
		s.use(id.cluster)
		ids = append(ids, id.String())
		s.jobs = append(s.jobs, &slurmJob{slurmStatus: slurmStatus{state: "PENDING"}, id: s.canonical(id), size: size, since: time.Now()})
	}
	if len(ids) == 0 {
		return
	}
	workers, jobs := english.Plural(len(ids), "worker", ""), english.PluralWord(len(ids), "job", "")
	s.Log.Printf("submitted %s to Slurm: %s %s", workers, jobs, strings.Join(ids, ", "))
	if s.mostCores == 0 { // a worker of the wrong size is best replaced before it starts
		s.poll(ctx)
	}
	s.pollSoon()
}

// submitOne asks for less after each refusal, and at last for nothing beyond the user's options.
// If even they are refused, the size was not at fault.
func (s *slurm) submitOne(ctx context.Context, state State) (slurmID, workerSize, error) {
	before := s.limits
	for {
		d := s.plan(state)
		if d.workers == 0 {
			return slurmID{}, d.size, errNothingFits
		}
		id, err := s.sbatch(ctx, d.size)
		if err == nil {
			s.plainRefusal = ""
			return id, d.size, nil
		}
		adopted := s.poll(ctx) // an sbatch that timed out may have submitted the job all the same
		if adopted > 0 || !s.listed {
			s.limits = before
			return id, d.size, err
		}
		if err.Error() == s.plainRefusal || !s.limits.lower(d.size) {
			s.limits, s.plainRefusal = before, err.Error()
			return id, d.size, err
		}
	}
}

// errNothingFits needs no report, as the plan explains it.
var errNothingFits = errors.New("no queued job fits a worker that Slurm accepts")

// replaceMisfits cancels the workers that Slurm has accepted, but whose size it shows to be wrong: those that it would
// keep pending for ever, and one that would hold a whole node with a part of its memory.
func (s *slurm) replaceMisfits(ctx context.Context) {
	if time.Since(s.limits.learnt) > limitsHoldFor {
		s.limits = siteLimits{}
	}
	anyRuns := slices.ContainsFunc(s.jobs, func(j *slurmJob) bool { return !j.pending() })
	knownWhole := s.wholeNodes
	var misfits []*slurmJob
	for _, j := range s.jobsWhere(func(j *slurmJob) bool { return j.seen && !j.adopted && !j.cancelled }) {
		s.wholeNodes = j.wholeNode
		overLimit := j.pending() && (wrongSize.MatchString(j.reason) || memoryQuota.MatchString(j.reason) && !anyRuns)
		switch {
		case overLimit && len(j.size.words()) > 0:
			s.limits.lower(j.size)
			s.Log.Printf("Slurm would not start job %s with %s (%s); asking for less", j.id, strings.Join(j.size.words(), " "), j.reason)
			misfits = append(misfits, j)
		case j.wholeNode && !knownWhole && j.coming() && j.size.mebibytes > 0 && !s.limits.noAllMemory:
			s.Log.Printf("Slurm gives job %s a whole node; asking for all its memory instead", j.id)
			misfits = append(misfits, j)
		}
	}
	s.cancel(ctx, misfits)
}
