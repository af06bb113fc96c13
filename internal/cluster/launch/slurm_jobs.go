package launch

import (
	"cmp"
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
	id        slurmID
	size      workerSize // what it asked for, unless it is adopted
	seen      bool       // squeue has listed it
	adopted   bool       // an earlier coordinator submitted it, perhaps with other options
	since     time.Time  // when it came to be in this state
	joined    time.Time  // zero until its worker has connected
	busy      time.Time  // when its worker was last seen to hold a job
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
		i := slices.IndexFunc(workers, func(w Worker) bool { return s.runsIn(w, j.id) })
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
				s.learn(j.size, workers[i])
			}
		}
		j.connected = true
		if workers[i].Running > 0 {
			j.busy = now
		}
	}
}

// pollSoon is for when a change is to be expected.
func (s *slurm) pollSoon() { s.pollEvery = shortestPoll }

// poll brings the jobs into line with Slurm's list, and adopts those that it does not know.
func (s *slurm) poll(ctx context.Context) (adopted int) {
	listed, silent, answered := s.list(ctx)
	now := time.Now()
	s.polled = now
	s.pollEvery = min(max(2*s.pollEvery, shortestPoll), longestPoll)
	s.listed, s.silent = answered, silent
	var death string
	s.jobs = slices.DeleteFunc(s.jobs, func(j *slurmJob) bool {
		j.id = s.canonical(j.id)
		status, found := listed[j.id]
		if !found && silent[j.id.cluster] != nil {
			return false
		}
		delete(listed, j.id)
		if status.state != j.state {
			j.since = now
			s.pollSoon()
		}
		j.slurmStatus, j.seen = status, true
		if j.pending() && !j.connected { // Slurm may have requeued it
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
	byNumber := func(a, b slurmID) int {
		return cmp.Or(cmp.Compare(len(a.number), len(b.number)), cmp.Compare(a.String(), b.String()))
	}
	for _, id := range slices.SortedFunc(maps.Keys(listed), byNumber) {
		if !listed[id].ended() {
			s.jobs = append(s.jobs, &slurmJob{slurmStatus: listed[id], id: id, adopted: true, since: now})
			s.use(id.cluster)
			adopted++
		}
	}
	if adopted > 0 {
		s.Log.Printf("adopted %s that Slurm already had", english.Plural(adopted, "worker", ""))
	}
	return adopted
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
			p.Failing = neverStarts.MatchString(j.reason)
			if p.Failing {
				p.Cause += ", where it may stay for ever: check the options in --slurm"
			}
		case j.state != "RUNNING":
			p.Cause = "Slurm has it as " + j.state
		case time.Since(j.since) > joinWithin:
			p.Failing = true
			p.Cause = fmt.Sprintf("it runs but has not reached %s; %s", s.Remote, s.describeLog(j.id))
		}
		i := slices.IndexFunc(report, func(other Pending) bool { return other == p || other.Failing && p.Failing && !j.pending() })
		if i < 0 {
			i = len(report)
			report = append(report, p)
			ids = append(ids, nil)
		}
		ids[i] = append(ids[i], j.id.String())
	}
	for i := range report {
		report[i].Name = "Slurm job " + ids[i][0]
		if len(ids[i]) > 1 {
			report[i].Name += fmt.Sprintf(" (and %d more)", len(ids[i])-1)
		}
	}
	troubles := []string{s.trouble, unfit}
	for _, cluster := range slices.Sorted(maps.Keys(s.silent)) {
		if s.listed {
			troubles = append(troubles, fmt.Sprintf("squeue fails for %s: %v", cmp.Or(cluster, "this cluster"), s.silent[cluster]))
		} else {
			troubles = append(troubles, fmt.Sprintf("nothing is submitted until squeue works: %v", s.silent[cluster]))
		}
	}
	for _, trouble := range troubles {
		if trouble != "" {
			report = append(report, Pending{Name: "Slurm", Failing: true, Cause: trouble})
		}
	}
	if len(report) == 0 && (s.unserved || !s.sawWork && len(s.jobs) == 0) {
		report = append(report, Pending{Name: "A worker in Slurm", Cause: "it is submitted as soon as a job needs it"})
	}
	return report
}
