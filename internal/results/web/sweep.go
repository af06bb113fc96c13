package web

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"html/template"
	"net/http"
	"net/url"

	"github.com/masweep/masweep/internal/results/advice"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/page"
	"github.com/masweep/masweep/internal/results/plot"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/store"
)

const (
	studyJobs  = 5000 // the most that are read for a sweep's plots
	meshRows   = 200
	maxReasons = 20
)

// meshStudy is the costly part of a sweep's page.
type meshStudy struct {
	Plots   plots
	Done    int // when it was made
	Partial bool
	Hint    string // how to get more plots
	Meshes  template.HTML
}

type failure struct {
	store.Failure
	Link string
}

type sweepPage struct {
	Progress     progress
	Older        int // jobs that the file does not name
	Waiting      []string
	Failures     []failure
	OtherReasons int
	Retries      []suggestion
	Origin       lookup.Origin
	Study        *meshStudy // nil until it is made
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
	p := sweepPage{Progress: newProgress(summary, live), Older: summary.Older}
	if p.Waiting, err = live.WhyWaiting(ctx, s.db, summary); err != nil {
		return err
	}
	if p.Origin, err = lookup.ReadOrigin(ctx, s.db, summary); err != nil {
		return err
	}
	if p.List, err = s.listJobs(r, shown(summary)); err != nil {
		return err
	}
	brief, cancel := withCacheWait(r)
	defer cancel()
	version, err := s.versionOf(ctx, summary)
	if err != nil {
		return err
	}
	failures, err := s.failures.get(brief, summary.Name, version, func(ctx context.Context) ([]store.Failure, error) {
		return s.db.FailuresOf(ctx, shown(summary))
	})
	if err != nil {
		return err
	}
	if failures != nil {
		for _, f := range (*failures)[:min(len(*failures), maxReasons)] {
			p.Failures = append(p.Failures, failure{f, filter{Outcome: string(f.State), Reason: f.Message}.link(summary.Name)})
		}
		p.OtherReasons = len(*failures) - len(p.Failures)
		p.Retries = s.withCommands(summary.Name, advice.OnFailures(*failures))
	}
	advised, err := s.adviseAll(brief)
	if err != nil {
		return err
	}
	p.Progress.take(advised)
	p.Study, p.StudyError = s.study(brief, summary)
	return render(w, http.StatusOK, "sweep", summary.Name, p)
}

// shown leaves out a sweep's older jobs, unless some of them have yet to end.
func shown(s store.Summary) store.Summary {
	if inFile := s.InFile(); inFile.Left() == s.Left() {
		return inFile
	}
	return s
}

// versionOf changes with a sweep's counts, and with its file, since an edit may leave the counts as they were.
func (s *Server) versionOf(ctx context.Context, summary store.Summary) (dataVersion, error) {
	file, err := lookup.ReadFile(context.WithoutCancel(ctx), s.db, summary.Name)
	checksum := crc32.ChecksumIEEE(fmt.Append(nil, file))
	state := fmt.Sprint(summary.Jobs(), summary.Failed, summary.Cancelled, summary.Statuses, summary.Older, checksum)
	return dataVersion{state, summary.Left() == 0}, err
}

func (s *Server) study(ctx context.Context, summary store.Summary) (*meshStudy, error) {
	version, err := s.versionOf(ctx, summary)
	if err != nil {
		return new(meshStudy), err
	}
	return s.studies.get(ctx, summary.Name, version, func(ctx context.Context) (made meshStudy, err error) {
		loaded, err := study.Load(ctx, s.db, summary, study.Options{Limit: studyJobs})
		if err != nil {
			return made, err
		}
		made = meshStudy{Done: shown(summary).Done, Partial: loaded.Partial()}
		if made.Meshes, err = page.MeshStudy(loaded, meshRows); err != nil {
			return made, err
		}
		if made.Hint, err = plot.Hint(ctx, loaded); err != nil {
			return made, err
		}
		figures, err := plot.Figures(ctx, loaded)
		if err == nil {
			made.Plots, err = draw(ctx, figures, summary.Name, url.Values{"sweep": {summary.Name}})
		}
		return made, err
	})
}
