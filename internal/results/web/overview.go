package web

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// maxSolves is the most running jobs that are described under a sweep's bar.
const maxSolves = 8

// progress is how far a sweep has come.
type progress struct {
	store.Summary
	Outlook    string
	Solves     []coordinator.Solve
	MoreSolves string
	Shares     []share
	Advice     []suggestion
	Examined   bool // whether Advice is known yet
}

func (p *progress) take(all adviceBySweep) { p.Advice, p.Examined = all[p.Name] }

// share is the jobs of a sweep with one outcome: a status or, for those with none, a state.
type share struct {
	Outcome, Class, Link string
	Jobs, Before         int
}

func newProgress(s store.Summary, live *coordinator.Live) progress {
	s = shown(s)
	p := progress{Summary: s}
	p.Solves, p.MoreSolves = live.LongestSolves(s.ID, maxSolves)
	switch state, scheduled := live.Sweep(s.ID); {
	case s.Left() == 0 && s.Done == 0 && s.Failed == 0:
		p.Outlook = "cancelled"
	case s.Left() == 0 && s.Done < s.Jobs():
		var gaps []string
		for _, c := range stateCounts(s) {
			if c.state != store.Done && c.jobs > 0 {
				gaps = append(gaps, number(c.jobs)+" "+string(c.state))
			}
		}
		p.Outlook = "incomplete: " + strings.Join(gaps, ", ")
	case s.Left() == 0:
		p.Outlook = "finished"
	case !scheduled:
		p.Outlook = "not being run"
	case state.ETA == 0:
		p.Outlook = "no ETA yet"
	default:
		p.Outlook = "ETA " + max(state.ETA, time.Second).Round(time.Second).String()
	}
	before := 0
	add := func(outcome, class string, jobs int) {
		if jobs > 0 {
			p.Shares = append(p.Shares, share{outcome, class, filter{Outcome: outcome}.link(s.Name), jobs, before})
			before += jobs
		}
	}
	add(string(solver.Converged), "converged", s.Statuses[solver.Converged])
	for _, status := range slices.Sorted(maps.Keys(s.Statuses)) {
		if status != solver.Converged {
			add(string(status), "unconverged", s.Statuses[status])
		}
	}
	for _, c := range stateCounts(s) {
		if c.state != store.Done {
			add(string(c.state), string(c.state), c.jobs)
		}
	}
	return p
}

type stateCount struct {
	state store.State
	jobs  int
}

func stateCounts(s store.Summary) []stateCount {
	return []stateCount{
		{store.Done, s.Done}, {store.Failed, s.Failed}, {store.Cancelled, s.Cancelled}, {store.Running, s.Running}, {store.Queued, s.Queued},
	}
}

type overviewPage struct {
	Database string
	Live     *coordinator.Live
	Sweeps   []progress
}

func (s *Server) overview(w http.ResponseWriter, r *http.Request) error {
	live, err := s.o.Coordinator.Live(r.Context())
	if err != nil {
		return err
	}
	sweeps, err := s.db.Sweeps(r.Context())
	if err != nil {
		return err
	}
	brief, cancel := withCacheWait(r)
	defer cancel()
	advised, err := s.adviseAll(brief)
	if err != nil {
		return err
	}
	p := overviewPage{Database: s.db.Path(), Live: live}
	for _, summary := range slices.Backward(sweeps) {
		shown := newProgress(summary, live)
		shown.take(advised)
		p.Sweeps = append(p.Sweeps, shown)
	}
	return render(w, http.StatusOK, "overview", "Overview", p)
}
