package web

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/report"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

const historyRows, attemptRows = 100, 200

// record is a row of results.
type record struct {
	columns []string
	cells   []table.Cell
}

func (r record) get(column string) string { return r.cells[slices.Index(r.columns, column)].Exact() }

// findJob returns a job's record in each of its sweeps, those with a result first.
func (s *Server) findJob(ctx context.Context, id string) (records []record, err error) {
	t, err := table.Read(s.db.Query(ctx, "SELECT * FROM results WHERE job = ? ORDER BY state <> 'done', sweep", id))
	if err == nil && len(t.Rows) == 0 {
		err = httpError{http.StatusNotFound, fmt.Sprintf("No sweep has a job %q.", id)}
	}
	for _, row := range t.Rows {
		records = append(records, record{t.Columns, row})
	}
	return records, err
}

type field struct {
	Name  string
	Value table.Cell
}

// membership is how a job stands in one sweep.
type membership struct {
	Sweep, State, Status, Message, RerunOf string
	Warnings                               []string
}

type jobPage struct {
	Solve             *coordinator.Solve
	ID                string
	Sweeps            []membership
	Config, Figures   []field
	Outputs           []field
	Plots             *plots // nil until they are drawn
	PlotError         error
	Attempts, History table.Table
	Pager             pager
}

func (s *Server) job(w http.ResponseWriter, r *http.Request) error {
	ctx, p := r.Context(), jobPage{ID: r.FormValue("id")}
	records, err := s.findJob(ctx, p.ID)
	if err != nil {
		return err
	}
	live, err := s.o.Coordinator.Live(ctx)
	if err != nil {
		return err
	}
	p.Solve = live.SolveOf(p.ID)
	brief, cancel := withCacheWait(r)
	defer cancel()
	advice, err := s.adviseAll(brief)
	if err != nil {
		return err
	}
	for _, in := range records {
		m := membership{in.get("sweep"), in.get("state"), in.get("status"), in.get("message"), in.get("rerun_of"), nil}
		if m.State == string(store.Done) {
			m.Warnings = report.Warnings(in.get("reasons"))
		}
		for _, a := range advice[m.Sweep] {
			if a.Names(p.ID) {
				m.Warnings = append(m.Warnings, report.Warnings(string(a.Reason))...)
			}
		}
		p.Sweeps = append(p.Sweeps, m)
	}
	for i, name := range records[0].columns {
		switch f := (field{name, records[0].cells[i]}); {
		case f.Value.IsNull() || slices.Contains([]string{"sweep", "job", "state", "status", "message", "reason", "rerun_of", "attempts", "in_file"}, name):
		case slices.Contains(configColumns, name) || name == "h" || name == "definition" || name == "exclusive" || name == "revision":
			p.Config = append(p.Config, field{name, table.Text(f.Value.Exact())}) // in full, as another job may differ in the last digit
		default:
			p.Figures = append(p.Figures, f)
		}
	}
	outputs, err := table.Read(s.db.Query(ctx, "SELECT DISTINCT name, value FROM outputs WHERE job = ? ORDER BY name", p.ID))
	if err != nil {
		return err
	}
	for _, row := range outputs.Rows {
		p.Outputs = append(p.Outputs, field{row[0].Exact(), table.Text(cmp.Or(row[1].Exact(), "not finite"))})
	}
	p.Attempts, err = table.Read(s.db.Query(ctx, `SELECT attempt, outcome, status, worker, started_at, finished_at, iterations, error_max, message
		FROM attempts WHERE job = ? ORDER BY attempt DESC LIMIT ?`, p.ID, attemptRows))
	if err != nil {
		return err
	}
	if p.Pager, err = newPager(r, historyRows); err != nil {
		return err
	}
	p.History, err = table.Read(s.db.Query(ctx, `SELECT iteration, update_norm, residual_max, lambda, inner_iterations
		FROM history WHERE job = ? ORDER BY iteration`+p.Pager.limit(), p.ID))
	if err != nil {
		return err
	}
	p.History.Rows = p.History.Rows[:p.Pager.turn(r, len(p.History.Rows))]
	p.Plots, p.PlotError = s.drawJob(brief, records[0])
	return render(w, http.StatusOK, "job", "Job "+p.ID, p)
}

func (s *Server) drawJob(ctx context.Context, job record) (*plots, error) {
	if job.get("state") != string(store.Done) {
		return new(plots), nil
	}
	id := job.get("job")
	return s.jobPlots.get(ctx, id, dataVersion{job.get("finished_at"), true}, func(ctx context.Context) (plots, error) {
		history, err := report.History(ctx, s.db, id)
		if err != nil {
			return nil, err
		}
		title := job.get("problem")
		if job.get("scheme") == string(solver.Monotone) {
			title += ", monotone, stencil width = " + job.get("stencil_width")
		}
		figures, err := report.Fields(ctx, s.db, id, title+", n = "+job.get("n"))
		if err != nil {
			return nil, err
		}
		if !history.Empty() {
			figures = slices.Insert(figures, 0, report.Figure{Name: "history", Section: "Convergence", Caption: "The size of each update.", Chart: history})
		}
		return draw(ctx, figures, id, url.Values{"job": {id}})
	})
}
