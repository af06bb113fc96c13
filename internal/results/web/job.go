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
	"github.com/masweep/masweep/internal/results/advice"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/plot"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/store"
)

const historyRows, attemptRows = 100, 200

var (
	// standingColumns of results are shown for each of a job's sweeps, or not at all.
	standingColumns = []string{"sweep", "job", "state", "status", "message", "reason", "rerun_of", "attempts", "in_file"}
	// setupColumns are shown as a job's configuration.
	setupColumns   = slices.Concat(configColumns, []string{"exclusive", "revision"})
	attemptColumns = []string{"attempt", "outcome", "status", "worker", "started_at", "finished_at", "iterations", "error_max", "message"}
)

func isDone(r lookup.Record) bool { return r.Text("state") == string(store.Done) }

// findJob returns a job's record in each of its sweeps, those with a result first.
func (s *Server) findJob(ctx context.Context, id string) ([]lookup.Record, error) {
	records, err := lookup.Memberships(ctx, s.db, id)
	if err == nil && len(records) == 0 {
		err = httpError{http.StatusNotFound, fmt.Sprintf("No sweep has a job %q.", id)}
	}
	slices.SortFunc(records, func(a, b lookup.Record) int {
		switch {
		case isDone(a) == isDone(b):
			return cmp.Compare(a.Text("sweep"), b.Text("sweep"))
		case isDone(a):
			return -1
		}
		return 1
	})
	return records, err
}

// membership is how a job stands in one sweep.
type membership struct {
	Sweep, State, Status, Message, RerunOf string
	Warnings                               []string
}

func newMembership(r lookup.Record, onSweep []suggestion) membership {
	m := membership{
		Sweep: r.Text("sweep"), State: r.Text("state"), Status: r.Text("status"),
		Message: r.Text("message"), RerunOf: r.Text("rerun_of"),
	}
	if isDone(r) {
		m.Warnings = advice.OnJob(r.Text("reasons"))
	}
	for _, a := range onSweep {
		if a.Names(r.Text("job")) {
			m.Warnings = append(m.Warnings, advice.OnJob(string(a.Reason))...)
		}
	}
	return m
}

type jobPage struct {
	Solve             *coordinator.Solve
	ID                string
	Sweeps            []membership
	Config, Figures   []lookup.Field
	Formulas, Outputs []lookup.Field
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
	advised, err := s.adviseAll(brief)
	if err != nil {
		return err
	}
	for _, record := range records {
		p.Sweeps = append(p.Sweeps, newMembership(record, advised[record.Text("sweep")]))
	}
	if err := p.addFields(ctx, s.db, records[0]); err != nil {
		return err
	}
	if err := p.readTables(r, s.db); err != nil {
		return err
	}
	p.Plots, p.PlotError = s.drawJob(brief, records[0])
	return render(w, http.StatusOK, "job", "Job "+p.ID, p)
}

// inFull keeps every digit of a value, as another job's may differ in the last.
func inFull(f lookup.Field) lookup.Field {
	return lookup.Field{Name: f.Name, Value: table.Text(f.Value.Exact())}
}

// readTerms returns a job's constants, and the parameter by which its sweep gives the mesh.
func readTerms(ctx context.Context, db *store.DB, job lookup.Record) (constants []lookup.Field, mesh string, err error) {
	if constants, err = lookup.Members(ctx, db, job.Text("constants")); err != nil {
		return nil, "", err
	}
	ownH := slices.ContainsFunc(constants, func(f lookup.Field) bool { return f.Name == "h" })
	mesh, err = study.MeshKey(ctx, db, job.Text("sweep"), ownH)
	return constants, mesh, err
}

func (p *jobPage) addFields(ctx context.Context, db *store.DB, r lookup.Record) error {
	constants, mesh, err := readTerms(ctx, db, r)
	if err != nil {
		return err
	}
	if p.Formulas, err = lookup.Members(ctx, db, r.Text("definition")); err != nil {
		return err
	}
	field := func(name string) lookup.Field { return lookup.Field{Name: name, Value: r.Cell(name)} }
	config := slices.Concat([]lookup.Field{field("problem")}, constants, []lookup.Field{field(mesh)})
	if mesh != "h" {
		config = append(config, field("h"))
	}
	for _, name := range r.Columns {
		switch f := field(name); {
		case f.Value.IsNull() || slices.Contains(standingColumns, name) || slices.Contains(problemColumns, name):
		case slices.Contains(setupColumns, name):
			config = append(config, f)
		default:
			p.Figures = append(p.Figures, f)
		}
	}
	for _, f := range config {
		p.Config = append(p.Config, inFull(f))
	}
	for i, f := range p.Formulas {
		p.Formulas[i] = inFull(f)
	}
	return nil
}

func (p *jobPage) readTables(r *http.Request, db *store.DB) error {
	ctx := r.Context()
	outputs, err := lookup.Outputs(ctx, db, p.ID)
	if err != nil {
		return err
	}
	slices.SortStableFunc(outputs, func(a, b lookup.Field) int { return cmp.Compare(a.Name, b.Name) })
	for _, output := range outputs {
		p.Outputs = append(p.Outputs, inFull(output))
	}
	attempts, err := lookup.Attempts(ctx, db, p.ID)
	if err != nil {
		return err
	}
	slices.Reverse(attempts)
	p.Attempts = lookup.Select(attempts[:min(len(attempts), attemptRows)], attemptColumns...)
	if p.Pager, err = newPager(r, historyRows); err != nil {
		return err
	}
	if p.History, err = lookup.Steps(ctx, db, p.ID, p.Pager.window()); err != nil {
		return err
	}
	p.History.Rows = p.History.Rows[:p.Pager.turn(r, len(p.History.Rows))]
	return nil
}

func (s *Server) drawJob(ctx context.Context, job lookup.Record) (*plots, error) {
	if !isDone(job) {
		return new(plots), nil
	}
	id := job.Text("job")
	return s.jobPlots.get(ctx, id, dataVersion{job.Text("finished_at"), true}, func(ctx context.Context) (plots, error) {
		history, err := plot.History(ctx, s.db, id)
		if err != nil {
			return nil, err
		}
		constants, mesh, err := readTerms(ctx, s.db, job)
		if err != nil {
			return nil, err
		}
		title := job.Text("problem")
		for _, c := range constants {
			title += ", " + c.Name + " = " + c.Value.String()
		}
		if width := job.Text("stencil_width"); width != "" {
			title += ", " + job.Text("scheme") + ", stencil width = " + width
		}
		figures, err := plot.Fields(ctx, s.db, id, title+", "+mesh+" = "+job.Cell(mesh).String())
		if err != nil {
			return nil, err
		}
		if !history.Empty() {
			figures = slices.Insert(figures, 0, plot.HistoryFigure(history))
		}
		return draw(ctx, figures, id, url.Values{"job": {id}})
	})
}
