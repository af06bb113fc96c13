package plot

import (
	"context"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/store"
)

// The names of the pictures that every saved solution has, and that every result has.
const (
	SolutionField = "solution"
	historyField  = "history"
)

// HistoryFigure captions the chart of one job's history.
func HistoryFigure(history chart.Lines) Figure {
	return Figure{Name: historyField, Section: "Convergence", Caption: "What the stop rule measures, at each iteration.", Chart: history}
}

// OfJob returns the picture of one of the study's jobs that has the given name in a report.
func OfJob(ctx context.Context, s *study.Study, id, field string) (Figure, error) {
	i := slices.IndexFunc(s.Jobs, func(j *study.Job) bool { return j.ID == id })
	if i < 0 {
		return Figure{}, cli.Usagef("sweep %q has no job %s", s.Sweep.Name, id)
	}
	j := s.Jobs[i]
	if j.State != store.Done {
		return Figure{}, cli.Usagef("job %s has no result to draw: its state is %s", id, j.State)
	}
	title := jobTitle(s, j)
	figures, err := Fields(ctx, s.DB, id, title)
	if err != nil {
		return Figure{}, err
	}
	saved := len(figures) > 0
	history, err := History(ctx, s.DB, id)
	if err != nil {
		return Figure{}, err
	}
	if !history.Empty() {
		history.Title = title
		figures = append(figures, HistoryFigure(history))
	}
	var names []string
	for _, f := range figures {
		if f.Name == field {
			f.Caption += when(!j.Converged(), " The job did not converge ("+j.Outcome()+").") + warningNote([]*study.Job{j})
			return f, nil
		}
		names = append(names, f.Name)
	}
	if !saved {
		without := when(len(names) > 0, " Without one, there is only --field "+historyField+".")
		return Figure{}, cli.Usagef("job %s has no saved solution; %s.%s", id, howToSave, without)
	}
	return Figure{}, cli.Usagef("job %s has no field %q; its fields are %s", id, field, strings.Join(names, ", "))
}

// jobTitle names a job among those of its study, and says if it did not converge.
func jobTitle(s *study.Study, j *study.Job) string {
	return study.Join(titleOf(s, []*study.Job{j}, nil), when(!j.Converged(), j.Outcome()))
}
