package plot

import (
	"cmp"
	"context"
	"slices"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// historyFigures compares the variants on the finest mesh that the most have, or else the meshes.
func historyFigures(ctx context.Context, s *study.Study) (figures []Figure, err error) {
	jobs := study.Filter(s.Jobs, func(j *study.Job) bool { return j.State == store.Done })
	if n, meshes := s.Axis("n"); meshes && len(s.Axes) > 1 && len(jobs) > 0 {
		fullest := slices.MaxFunc(study.Group(jobs, []study.Axis{n}), func(a, b []*study.Job) int {
			return cmp.Or(len(study.Group(a, s.Axes))-len(study.Group(b, s.Axes)), a[0].N-b[0].N)
		})
		if len(study.Group(fullest, s.Axes)) > 1 {
			jobs = fullest
		}
	}
	lines, caption := historyLines, "The norm of each update v, the root of Σv² times the size of a cell."
	switch byMass := len(study.Filter(jobs, s.MeasuresMass)); {
	case byMass == len(jobs):
		lines.Y.Label, caption = misplacedMass, "The share of the mass that is misplaced after each step."
	case byMass > 0:
		lines.Y.Label += ", or " + misplacedMass
		caption += " For the scheme laguerre it is the share of the mass that is misplaced."
	}
	figures = panelsOf(s, linePlots{
		Figure: Figure{Name: "history", Section: "Convergence history", Caption: caption},
		lines:  lines, jobs: jobs, axes: s.Axes,
		curve: func(repeats []*study.Job) (c chart.Curve) {
			if err == nil {
				c, err = historyCurve(ctx, s.DB, repeats[0].ID)
			}
			if !repeats[0].Converged() {
				c.Label = repeats[0].Outcome()
			}
			return c
		},
	})
	return figures, err
}

const misplacedMass = "misplaced mass"

var historyLines = chart.Lines{
	X: chart.Axis{Label: "iteration", Whole: true, FromZero: true},
	Y: chart.Axis{Label: "norm of the update", Log: true},
}

// History plots one job's updates.
func History(ctx context.Context, db *store.DB, job string) (chart.Lines, error) {
	lines := historyLines
	config, err := db.Config(ctx, job)
	if err != nil {
		return lines, err
	}
	if config.Settings().Scheme == solver.Laguerre {
		lines.Y.Label = misplacedMass
	}
	curve, err := historyCurve(ctx, db, job)
	lines.Curves = []chart.Curve{curve}
	return lines, err
}

func historyCurve(ctx context.Context, db *store.DB, job string) (c chart.Curve, err error) {
	t, err := lookup.SpreadSteps(ctx, db, job, maxPoints)
	for _, row := range t.Rows {
		c.Points = append(c.Points, chart.Point{X: row[0].Number(), Y: row[1].Number()})
	}
	return c, err
}
