package launch

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"
)

// slurmJob is one of the launcher's workers, from its submission until Slurm has ended it.
type slurmJob struct {
	slurmStatus
	id        string
	adopted   bool      // an earlier coordinator submitted it, perhaps with other options
	since     time.Time // when it came to be in this state
	joined    time.Time // zero until its worker has connected
	busy      time.Time // when its worker was last seen to hold a job
	connected bool
	cancelled bool
}

// coming reports whether its worker has yet to join.
func (j *slurmJob) coming() bool { return j.joined.IsZero() && !j.cancelled && j.state != "COMPLETING" }

// jobsWhere returns jobs in the order of their submission.
func (s *slurm) jobsWhere(keep func(*slurmJob) bool) []*slurmJob {
	return slices.DeleteFunc(slices.Clone(s.jobs), func(j *slurmJob) bool { return !keep(j) })
}

// noteWorkers matches the connected workers with the jobs.
func (s *slurm) noteWorkers(workers []Worker) {
	now := time.Now()
	for _, j := range s.jobs {
		i := slices.IndexFunc(workers, func(w Worker) bool { return w.SlurmJob == j.id })
		if i < 0 {
			if j.connected {
				j.connected = false
				s.pollSoon()
			}
			continue
		}
		if j.joined.IsZero() {
			j.joined, j.busy, j.state = now, now, "RUNNING"
			if s.dying {
				s.trouble, s.dying = "", false
			}
			if !j.adopted {
				s.learn(workers[i])
			}
		}
		if j.connected = true; workers[i].Running > 0 {
			j.busy = now
		}
	}
}

// pollSoon is for when a change is to be expected.
func (s *slurm) pollSoon() { s.pollEvery = shortestPoll }

// poll brings the jobs into line with Slurm's list, and adopts those that it does not know.
func (s *slurm) poll(ctx context.Context) {
	listed, err := s.squeue(ctx)
	now := time.Now()
	s.polled, s.pollEvery, s.listed, s.listError = now, min(max(2*s.pollEvery, shortestPoll), longestPoll), err == nil, err
	if err != nil {
		return
	}
	var death string
	s.jobs = slices.DeleteFunc(s.jobs, func(j *slurmJob) bool {
		status := listed[j.id]
		delete(listed, j.id)
		if status.state != j.state {
			j.since = now
			s.pollSoon()
		}
		if j.slurmStatus = status; j.pending() && !j.connected { // Slurm may have requeued it
			j.joined = time.Time{}
		}
		if j.ended() && !j.cancelled {
			ending := strings.ToLower(strings.ReplaceAll(status.state, "_", " "))
			if ending == "" {
				ending = "ended"
			}
			if j.joined.IsZero() && !j.stopped() || j.crashed() && now.Sub(j.joined) < earlyDeath {
				death = fmt.Sprintf("the worker in job %s ended early (%s); %s", j.id, ending, s.describeLog(j.id))
			} else {
				s.Log.Printf("Slurm job %s has ended: %s", j.id, ending)
			}
		}
		return j.ended()
	})
	if death != "" {
		s.dying = true
		s.backOff(death)
	}
	known := len(s.jobs)
	for _, id := range slices.Sorted(maps.Keys(listed)) {
		if !listed[id].ended() {
			s.jobs = append(s.jobs, &slurmJob{slurmStatus: listed[id], id: id, adopted: true, since: now})
		}
	}
	if len(s.jobs) > known {
		s.Log.Printf("adopted %s that Slurm already had", english.Plural(len(s.jobs)-known, "worker", ""))
	}
}

// pendingWorkers describes the jobs whose workers have yet to join, those alike together, and any trouble.
func (s *slurm) pendingWorkers(unfit string) (report []Pending) {
	var ids [][]string
	for _, j := range s.jobsWhere((*slurmJob).coming) {
		p := Pending{Cause: "its worker is starting"}
		switch {
		case j.pending() && (j.reason == "" || j.reason == "None"):
			p.Cause = "in Slurm's queue"
		case j.pending():
			p.Cause = "in Slurm's queue (" + j.reason + ")"
			if p.Failing = strings.HasPrefix(j.reason, "Partition") || strings.Contains(j.reason, "PerJob") || j.reason == "BadConstraints"; p.Failing {
				p.Cause += ", where it may stay for ever: check the options in --slurm"
			}
		case j.state != "RUNNING":
			p.Cause = "Slurm has it as " + j.state
		case time.Since(j.since) > joinWithin:
			p.Failing, p.Cause = true, fmt.Sprintf("it runs but has not reached %s; %s", s.Remote, s.describeLog(j.id))
		}
		i := slices.IndexFunc(report, func(other Pending) bool { return other == p || other.Failing && p.Failing && !j.pending() })
		if i < 0 {
			i, report, ids = len(report), append(report, p), append(ids, nil)
		}
		ids[i] = append(ids[i], j.id)
	}
	for i := range report {
		if report[i].Name = "Slurm job " + ids[i][0]; len(ids[i]) > 1 {
			report[i].Name += fmt.Sprintf(" (and %d more)", len(ids[i])-1)
		}
	}
	troubles := []string{s.trouble, unfit}
	if s.listError != nil {
		troubles = append(troubles, fmt.Sprintf("nothing is submitted until squeue works: %v", s.listError))
	}
	for _, trouble := range troubles {
		if trouble != "" {
			report = append(report, Pending{Name: "Slurm", Failing: true, Cause: trouble})
		}
	}
	return report
}
