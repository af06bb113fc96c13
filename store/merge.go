package store

import (
	"context"
	"fmt"
	"strings"

	"github.com/masweep/masweep/store/internal/queue"
)

// Merged counts what a merge added.
type Merged struct {
	Sweeps    []MergedSweep // every sweep of the other database
	Attempts  int
	Results   int // jobs that got a result, or a later one
	Solutions int
	Changed   bool // false if the database held everything already
}

// MergedSweep says what became of one sweep of the other database.
type MergedSweep struct {
	Original string // its name there
	Name     string // its name here
	New      bool
	Jobs     int // that were added to it
}

// Merge adds the sweeps, jobs, attempts, solutions and data files of another database, which it only reads.
// A second merge of the same file changes nothing. A sweep that is in both becomes one; a different
// sweep whose name is taken gets a suffix. Jobs that are running in the other arrive as queued.
func (w *Writer) Merge(ctx context.Context, path string) (m Merged, err error) {
	if err := w.KeepFiles(ctx); err != nil {
		return m, err
	}
	conn := w.file.Conn()
	if err := w.file.Attach(ctx, path); err != nil {
		return m, err
	}
	defer func() { _, _ = conn.ExecContext(context.Background(), "DETACH other") }() // it fails only if the connection has closed
	err = w.transactUnchecked(ctx, func(t *txn) error {
		m, err = t.merge()
		return err
	})
	if err != nil {
		return m, err
	}
	return m, w.replaceOldJobs(ctx)
}

// During a merge, the temporary table merged_T gives each row of the other's table T its id here.
var mergedTables = []string{"sweep", "worker", "job", "attempt"}

// idHere is the SQL for the id here of a row of one of the other's tables.
func idHere(table, there string) string {
	return "(SELECT here FROM merged_" + table + " WHERE there = " + there + ")"
}

func (t *txn) merge() (m Merged, err error) {
	for _, table := range mergedTables {
		t.Exec("CREATE TEMP TABLE merged_" + table + " (there INTEGER PRIMARY KEY, here INTEGER NOT NULL, new INTEGER NOT NULL)")
	}
	var before, after int
	t.match("worker", "h.name = o.name")
	t.match("job", "h.hash = o.hash")
	t.match("attempt", "h.job = "+idHere("job", "o.job")+" AND h.ticket = o.ticket AND h.worker = "+idHere("worker", "o.worker"))
	if m.Sweeps, err = t.mergeSweeps(); err != nil {
		return m, err
	}
	t.copyRows("worker", nil, newRows("worker"))
	t.copyRows("job", expressions{"result": "NULL"}, newRows("job"))
	m.Attempts = t.mergeAttempts()
	m.Results = t.mergeResults()

	const countSolutions = "SELECT count(*) FROM main.solution WHERE part = 0"
	t.Query(countSolutions).Scan(&before)
	added := t.mergeFiles()
	for _, d := range details {
		added += t.mergeDetail(d)
	}
	t.Query(countSolutions).Scan(&after)
	m.Solutions = after - before
	added += t.mergeMembers(m.Sweeps)
	t.finishChosen()
	m.Changed = added+m.Attempts+m.Results > 0

	for _, table := range mergedTables {
		t.Exec("DROP TABLE merged_" + table)
	}
	return m, nil
}

// match fills merged_T. A row o of the other's table is the row h here that meets the condition, or else a new one.
func (t *txn) match(table, same string) {
	t.ExecInterruptible(fmt.Sprintf(`INSERT OR IGNORE INTO merged_%[1]s
		SELECT o.id, h.id, 0 FROM other.%[1]s o CROSS JOIN main.%[1]s h ON %s`, table, same))
	t.ExecInterruptible(fmt.Sprintf(`INSERT INTO merged_%[1]s
		SELECT id, (SELECT coalesce(max(id), 0) FROM main.%[1]s) + row_number() OVER (ORDER BY id), 1
		FROM other.%[1]s WHERE id NOT IN (SELECT there FROM merged_%[1]s)`, table))
}

// newRows selects the rows o of one of the other's tables that match none here.
func newRows(table string) string {
	return "merged_" + table + " k CROSS JOIN other." + table + " o ON o.id = k.there WHERE k.new"
}

// expressions holds SQL by the name of a column.
type expressions map[string]string

// copyRows inserts the rows o that follow FROM into a table, and counts them. Each column is copied,
// with ids translated, unless it has an expression.
func (t *txn) copyRows(table string, special expressions, from string, args ...any) int {
	columns := t.columnsOf(table)
	values := make([]string, len(columns))
	for i, column := range columns {
		columns[i] = `"` + column + `"`
		switch there := "o." + columns[i]; {
		case special[column] != "":
			values[i] = special[column]
		case column == "id":
			values[i] = "k.here"
		case references[column] != "":
			values[i] = idHere(references[column], there)
		default:
			values[i] = there
		}
	}
	insert := fmt.Sprintf("INSERT INTO main.%s (%s) SELECT %s FROM %s", table, strings.Join(columns, ", "), strings.Join(values, ", "), from)
	return t.ExecInterruptible(insert, args...)
}

// mergeAttempts adds the new attempts after those that their job has here, and gives an attempt
// that is unfinished here the ending that it has there. It marks both kinds as new, and counts them.
func (t *txn) mergeAttempts() int {
	// No worker will report here on an attempt that is running there.
	ifRunning := func(then, column string) string { return "iif(o.outcome = 'running', " + then + ", o." + column + ")" }
	attemptsHere := "(SELECT count(*) FROM main.attempt WHERE job = " + idHere("job", "o.job") + ")"
	added := t.copyRows("attempt", expressions{
		"number":  attemptsHere + " + row_number() OVER (PARTITION BY o.job ORDER BY o.number)",
		"sweep":   "coalesce(" + idHere("sweep", "o.sweep") + ", 0)",
		"outcome": ifRunning("'interrupted'", "outcome"),
		"reasons": ifRunning("'interrupted'", "reasons"),
		"message": ifRunning("'it was still running when its database was merged'", "message"),
	}, newRows("attempt"))

	const endedThere = `SELECT k.there FROM merged_attempt k CROSS JOIN main.attempt h ON h.id = k.here
		CROSS JOIN other.attempt a ON a.id = k.there
		WHERE NOT k.new AND (h.outcome <> 'done' AND a.outcome = 'done'
			OR h.outcome = 'interrupted' AND a.outcome NOT IN ('running', 'interrupted'))`
	const newEnding = "2" // in place of 1, which marks a new row
	t.ExecInterruptible("UPDATE merged_attempt SET new = " + newEnding + " WHERE there IN (" + endedThere + ")")
	// Here and below, the rows are listed first, or SQLite would repeat the query for each row that it might update.
	ending := append([]string{"started_at"}, queue.AttemptColumns...)
	ended := t.ExecInterruptible(`WITH o AS MATERIALIZED (
		SELECT k.here, a.* FROM merged_attempt k CROSS JOIN other.attempt a ON a.id = k.there WHERE k.new = ` + newEnding + `)
		UPDATE main.attempt SET (` + strings.Join(ending, ", ") + ") = (o." + strings.Join(ending, ", o.") + ") FROM o WHERE attempt.id = o.here")
	return added + ended
}

// mergeResults gives a job the other's result if it has none, or if the other replaced this one by
// computing the job again. It chooses every job with a new result, current or not, and counts those that changed.
func (t *txn) mergeResults() int {
	const newResults = "other.job o CROSS JOIN merged_attempt a ON a.there = o.result AND a.new CROSS JOIN merged_job k ON k.there = o.id"
	t.Exec("DELETE FROM chosen")
	t.ExecInterruptible("INSERT INTO chosen SELECT k.here FROM " + newResults)
	return t.ExecInterruptible(`WITH r AS MATERIALIZED (
		SELECT k.here AS job, a.here AS result FROM ` + newResults + ` CROSS JOIN main.job j ON j.id = k.here
		WHERE j.result IS NULL OR EXISTS (SELECT 1 FROM other.attempt earlier CROSS JOIN merged_attempt e ON e.there = earlier.id
			WHERE earlier.job = o.id AND e.here = j.result AND earlier.finished_at < (SELECT finished_at FROM other.attempt WHERE id = o.result))
		) UPDATE main.job SET result = r.result FROM r WHERE job.id = r.job`)
}

// mergeDetail copies the rows that their owners lack here, and counts them. It chooses the jobs that gain any.
func (t *txn) mergeDetail(d detail) int {
	// The owners are listed first. A statement that read the table while adding to it would hold all its new rows in memory.
	same := "h." + d.owner + " = k.here"
	if d.key != "" {
		same += " AND h." + d.key + " = o." + d.key
	}
	t.Exec("CREATE TEMP TABLE lacking (there INTEGER PRIMARY KEY, here INTEGER NOT NULL)")
	defer t.Exec("DROP TABLE lacking")
	t.ExecInterruptible(fmt.Sprintf(`INSERT INTO lacking SELECT there, here FROM merged_%[2]s k WHERE EXISTS (
		SELECT 1 FROM other.%[1]s o WHERE o.%[2]s = k.there AND NOT EXISTS (SELECT 1 FROM main.%[1]s h WHERE %[3]s))`, d.table, d.owner, same))
	if d.owner == "job" {
		t.ExecInterruptible("INSERT OR IGNORE INTO chosen SELECT here FROM lacking")
	}
	return t.copyRows(d.table, expressions{d.owner: "k.here"},
		fmt.Sprintf("lacking k CROSS JOIN other.%s o WHERE o.%s = k.there ON CONFLICT DO NOTHING", d.table, d.owner))
}
