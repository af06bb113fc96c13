package lookup

import (
	"context"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// facts collects what is known of a job, and leaves out what is NULL.
type facts struct{ table.Table }

func (f *facts) add(section, name string, value table.Cell) {
	if !value.IsNull() {
		f.Add(table.Text(section), table.Text(name), value)
	}
}

func (f *facts) addColumns(section string, r Record, columns ...string) {
	for _, name := range columns {
		f.add(section, name, r.Cell(name))
	}
}

func (f *facts) addFields(section string, fields []Field) {
	for _, field := range fields {
		f.add(section, field.Name, field.Value)
	}
}

// Facts returns a row for each fact about a job: its section, name and value.
func Facts(ctx context.Context, db *store.DB, id string) (table.Table, error) {
	f := facts{table.Table{Columns: []string{"section", "name", "value"}}}
	memberships, err := Memberships(ctx, db, id)
	if err != nil {
		return f.Table, err
	}
	attempts, err := Attempts(ctx, db, id)
	if err != nil {
		return f.Table, err
	}
	outputs, err := Outputs(ctx, db, id)
	if err != nil {
		return f.Table, err
	}
	saved, err := hasSolution(ctx, db, id)
	if err != nil {
		return f.Table, err
	}
	if err := f.addConfiguration(ctx, db, id); err != nil {
		return f.Table, err
	}
	for _, attempt := range attempts {
		if attempt.IsTrue("is_current") {
			f.addResult(attempt, saved)
		}
	}
	f.addFields("outputs", outputs)
	for _, membership := range memberships {
		f.addMembership(membership)
	}
	for _, attempt := range attempts {
		f.addAttempt(attempt)
	}
	return f.Table, nil
}

func (f *facts) addConfiguration(ctx context.Context, db *store.DB, id string) error {
	r, err := configuration(ctx, db, id)
	if err != nil {
		return err
	}
	f.add("job", "id", table.Text(id))
	f.addColumns("job", r, "repeat")
	if r.IsTrue("exclusive") {
		f.addColumns("job", r, "exclusive")
	}
	f.addColumns("job", r, "revision")
	for _, p := range sweep.Parameters() {
		f.addColumns("configuration", r, p.Name)
	}
	f.addColumns("configuration", r, "h")
	for _, object := range []struct{ section, column string }{{"constants", "constants"}, {"formulas", "definition"}} {
		fields, err := Members(ctx, db, r.Text(object.column))
		if err != nil {
			return err
		}
		f.addFields(object.section, fields)
	}
	return nil
}

func (f *facts) addResult(attempt Record, saved bool) {
	f.addColumns("result", attempt, "attempt", "status")
	for _, figure := range solver.Figures() {
		f.addColumns("result", attempt, figure.Name)
	}
	f.addColumns("result", attempt, "setup_seconds", "solve_seconds", "threads")
	solution := "not saved"
	if saved {
		solution = "saved"
	}
	f.add("result", "solution", table.Text(solution))
	f.addColumns("warnings", attempt, "reasons", "message")
}

func (f *facts) addMembership(r Record) {
	section := "sweep " + r.Text("sweep")
	f.addColumns(section, r, "state")
	if r.Text("state") != string(store.Done) {
		f.addColumns(section, r, "message")
	}
	inFile := "no"
	if r.IsTrue("in_file") {
		inFile = "yes"
	}
	f.add(section, "in_file", table.Text(inFile))
	f.addColumns(section, r, "rerun_of")
}

func (f *facts) addAttempt(r Record) {
	section := "attempt " + r.Text("attempt")
	f.addColumns(section, r, "outcome", "status")
	if !r.IsTrue("is_current") { // the result's are shown with it
		f.addColumns(section, r, "message", "wasserstein_low", "wasserstein_high")
	}
	f.addColumns(section, r, "started_at", "finished_at", "worker", "host", "cpu", "version")
}
