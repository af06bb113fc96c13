package survey

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/results/advice"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// A solvedSeries holds the results of the centred scheme, the coarsest first.
type solvedSeries struct {
	planeProblem
	results []solver.Result
}

// withoutExact returns the series as it would be if the truth were withheld.
func (s solvedSeries) withoutExact() solvedSeries {
	s.results = slices.Clone(s.results)
	for i := range s.results {
		r := &s.results[i]
		r.ErrorMax, r.ErrorL2, r.ErrorH1, r.ErrorH2 = math.NaN(), math.NaN(), math.NaN(), math.NaN()
	}
	return s
}

// standIn returns a sweep with the series' box, meshes and tol, and the same kind of domain. The problem itself has no formulas.
func (s solvedSeries) standIn() string {
	box := s.Domain
	problem := fmt.Sprintf("f: 1, boundary: 0, domain: [%v, %v, %v, %v]", box.X0, box.X1, box.Y0, box.Y1)
	if s.Inside != nil {
		problem += fmt.Sprintf(", inside: x^2 + y^2 < %v", box.X1*box.X1)
	}
	cells := strings.ReplaceAll(fmt.Sprint(s.cells), " ", ", ")
	return fmt.Sprintf("problems: {p: {%s}}\nparams: {problem: p, method: auto, tol: %v, cells: %s}",
		problem, solver.DefaultTol(s.Funcs), cells)
}

// record stores the results as those of the stand-in.
//
//nolint:staticcheck // It plays the coordinator, whose writes are deprecated for other programs only.
func (s solvedSeries) record(ctx context.Context, w *store.Writer) error {
	parsed, err := sweep.Parse("survey.yaml", []byte(s.standIn()), sweep.Options{})
	if err != nil {
		return err
	}
	if _, err := w.Submit(ctx, parsed, false); err != nil {
		return err
	}
	var attempts []store.Attempt
	_, err = parsed.Expand(ctx, func(job sweep.Job) error {
		a := store.Attempt{Job: job.ID(), Sweep: 1, Outcome: store.OutcomeDone, Worker: store.Worker{Name: "survey"}}
		a.Result.Result = s.results[slices.Index(s.cells, job.Config.Settings().N+1)]
		a.Result.U = solver.Field{}
		attempts = append(attempts, a)
		return nil
	})
	if err != nil {
		return err
	}
	return w.Record(ctx, attempts)
}

// advised returns what a report on the series advises.
func (s solvedSeries) advised(ctx context.Context) (list []advice.Advice, err error) {
	folder, err := os.MkdirTemp("", "masweep-survey")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	w, err := store.OpenWriter(filepath.Join(folder, "survey.db"))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, w.Close()) }()
	if err := s.record(ctx, w); err != nil {
		return nil, err
	}
	summary, err := w.Sweep(ctx, "")
	if err != nil {
		return nil, err
	}
	loaded, err := study.Load(ctx, w.DB, summary, study.Options{})
	if err != nil {
		return nil, err
	}
	return advice.OnStudy(ctx, loaded)
}
