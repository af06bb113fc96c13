package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"slices"
	"strings"

	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// Since --set is a passing change, the outputs and solutions that the file asks for outlast one that replaces them.

// fileOutputSuffix renames an output of the file while --set gives its name to another.
const fileOutputSuffix = "_file"

const (
	// insertUnwantedOutput takes the sweep, the name and the definition.
	insertUnwantedOutput = `INSERT INTO output (sweep, position, name, definition, wanted)
		SELECT ?1, coalesce(max(position), 0) + 1, ?2, ?3, 0 FROM output WHERE sweep = ?1`

	setFileSavesSolution = "UPDATE sweep SET file_saves_solution = ?2 WHERE id = ?1"
)

// overridden is what a sweep's file asks for and --set has replaced.
type overridden struct {
	outputs      []sweep.Output
	saveSolution bool
}

func setsWhatIsKept(override string) bool {
	key, _, _ := strings.Cut(override, "=")
	key, _, _ = strings.Cut(key, ".")
	return slices.Contains([]string{"outputs", "save_solution"}, strings.TrimSpace(key))
}

// overriddenIn compares a run with its file. A file that cannot run alone is read with the other overrides.
func overriddenIn(run *sweep.Sweep) overridden {
	others := slices.DeleteFunc(slices.Clone(run.Set), setsWhatIsKept)
	if len(others) == len(run.Set) {
		return overridden{}
	}
	for _, set := range [][]string{nil, others} {
		file, err := sweep.Parse(run.Name+".yaml", []byte(run.Text), sweep.Options{Set: set, Files: run.FilesByPath()})
		if err == nil {
			return overridden{outputs: outputsLacking(run.Outputs, file.Outputs), saveSolution: file.SaveSolution}
		}
	}
	return overridden{}
}

// outputsLacking returns those of the file's outputs that the run lacks, under names that are free.
func outputsLacking(run, file []sweep.Output) (lacking []sweep.Output) {
	hasName := func(outputs []sweep.Output, name string) bool {
		return slices.ContainsFunc(outputs, func(o sweep.Output) bool { return o.Name == name })
	}
	for _, o := range file {
		if slices.Contains(run, o) {
			continue
		}
		if hasName(run, o.Name) {
			for hasName(slices.Concat(run, file, lacking), o.Name) {
				o.Name += fileOutputSuffix
			}
		}
		lacking = append(lacking, o)
	}
	return lacking
}

// keep notes it in a sweep whose own outputs are already stored.
func (o overridden) keep(sweepID int64, exec func(statement string, args ...any)) {
	exec(setFileSavesSolution, sweepID, o.saveSolution)
	for _, output := range o.outputs {
		exec(insertUnwantedOutput, sweepID, output.Name, output.Definition)
	}
}

// storedRun is a sweep as it was last run.
type storedRun struct {
	id   int64
	text []byte
	set  []string
}

// undoOverrides mends a database of format 2, in which a run with --set made the file's own jobs older, and
// replaced its outputs and save_solution.
func undoOverrides(tx *sql.Tx) error {
	ctx := context.Background()
	var runs []storedRun
	err := sqltx.ForEachRow(ctx, tx, func(rows *sql.Rows) error {
		var run storedRun
		var set []byte
		if err := rows.Scan(&run.id, &run.text, &set); err != nil {
			return err
		}
		_ = json.Unmarshal(set, &run.set) // without the list, only the jobs return
		runs = append(runs, run)
		return nil
	}, "SELECT id, text, overrides FROM sweep WHERE overrides <> '[]'")
	exec := func(statement string, args ...any) {
		if err == nil {
			_, err = tx.Exec(statement, args...)
		}
	}
	for _, run := range runs {
		run.undoOverrides(ctx, exec)
	}
	return err
}

// undoOverrides counts every job as the file's, until it is run again, where the stored text cannot tell what it names.
func (r storedRun) undoOverrides(ctx context.Context, exec func(statement string, args ...any)) {
	const filename = "stored.yaml"
	options := sweep.Options{Files: map[string]sweep.File{}} // format 2 did not record the paths of data files
	ownJobs := jobsOfFile(ctx, filename, r.text, options)
	exec(insertNamedJobs, r.id, sqltx.JSONList(ownJobs))
	if ownJobs == nil {
		exec("UPDATE member SET in_file = 1 WHERE sweep = ?1 AND NOT in_file", r.id)
	} else {
		exec(returnToFile(namedJobs), r.id)
	}
	options.Set = r.set
	if run, err := sweep.Parse(filename, r.text, options); err == nil {
		overriddenIn(run).keep(r.id, exec)
	}
}
