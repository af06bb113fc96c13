package web

import (
	"context"
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"net/url"

	"github.com/masweep/masweep/internal/report"
	"github.com/masweep/masweep/store"
)

const studyJobs, meshRows, maxReasons = 5000, 200, 20

// study is the costly part of a sweep's page.
type study struct {
	Plots   plots
	Done    int // when it was made
	Partial bool
	Meshes  template.HTML
	Omitted int
}

type retry struct{ Text, Command string }

type failure struct {
	store.Failure
	Link string
}

type sweepPage struct {
	Progress     progress
	Waiting      []string
	Failures     []failure
	OtherReasons int
	Retries      []retry
	Origin       report.Origin
	Study        *study // nil until it is made
	StudyError   error
	List         jobList
}

func (s *Server) findSweep(ctx context.Context, name string) (store.Summary, error) {
	summary, err := s.db.Sweep(ctx, name)
	if errors.Is(err, store.ErrInput) {
		err = httpError{http.StatusNotFound, err.Error()}
	}
	return summary, err
}

func (s *Server) sweep(w http.ResponseWriter, r *http.Request) error {
	ctx := r.Context()
	summary, err := s.findSweep(ctx, r.FormValue("name"))
	if err != nil {
		return err
	}
	live, err := s.o.Coordinator.Live(ctx)
	if err != nil {
		return err
	}
	p := sweepPage{Progress: newProgress(summary, live)}
	if p.Waiting, err = live.WhyWaiting(ctx, s.db, summary); err != nil {
		return err
	}
	if p.Origin, err = report.ReadOrigin(ctx, s.db, summary); err != nil {
		return err
	}
	if p.List, err = s.listJobs(r, summary); err != nil {
		return err
	}
	brief, cancel := withCacheWait(r)
	defer cancel()
	failures, err := s.failures.get(brief, summary.Name, versionOf(summary), func(ctx context.Context) ([]store.Failure, error) {
		return s.db.Failures(ctx, summary.ID)
	})
	if err != nil {
		return err
	}
	if failures != nil {
		for _, f := range (*failures)[:min(len(*failures), maxReasons)] {
			p.Failures = append(p.Failures, failure{f, filter{Outcome: string(f.State), Reason: f.Message}.link(summary.Name)})
		}
		p.OtherReasons = len(*failures) - len(p.Failures)
		for _, r := range report.Retries(*failures) {
			p.Retries = append(p.Retries, retry{r.Text, s.rerunCommand(summary.Name, r.Rerun)})
		}
	}
	advice, err := s.adviseAll(brief)
	if err != nil {
		return err
	}
	p.Progress.take(advice)
	p.Study, p.StudyError = s.study(brief, summary)
	return render(w, http.StatusOK, "sweep", summary.Name, p)
}

func versionOf(s store.Summary) dataVersion {
	return dataVersion{fmt.Sprint(s.Jobs(), s.Failed, s.Cancelled, s.Statuses), s.Left() == 0}
}

func (s *Server) study(ctx context.Context, summary store.Summary) (*study, error) {
	return s.studies.get(ctx, summary.Name, versionOf(summary), func(ctx context.Context) (made study, err error) {
		loaded, err := report.Load(ctx, s.db, summary, report.Options{Limit: studyJobs})
		if err != nil {
			return made, err
		}
		meshes, omitted, err := loaded.Meshes(ctx, meshRows)
		if err != nil {
			return made, err
		}
		made = study{Done: summary.Done, Partial: loaded.Partial(), Meshes: meshes.HTML(), Omitted: omitted}
		figures, err := loaded.Figures(ctx)
		if err == nil {
			made.Plots, err = draw(ctx, figures, summary.Name, url.Values{"sweep": {summary.Name}})
		}
		return made, err
	})
}
