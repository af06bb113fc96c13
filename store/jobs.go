package store

import (
	"cmp"
	"context"
	"math"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// jobColumns are in the order of the values in newJobRow.
var jobColumns = func() []string {
	columns := []string{
		"hash", "repeat", "exclusive", "cost", "memory", "send_memory", "parallel",
		"revision", "h", "log_h", "constants", "definition", "config",
	}
	for _, p := range sweep.Parameters() {
		columns = append(columns, p.Name)
	}
	return columns
}()

var insertJob = "INSERT INTO job (" + strings.Join(jobColumns, ", ") + ") VALUES (" + sqltx.Placeholders(len(jobColumns)) + ")"

// jobRow is a job as it is stored.
type jobRow struct {
	hash   string
	job    sweep.Job
	cost   solver.Cost
	values []any // of jobColumns
}

func newJobRow(job sweep.Job) jobRow {
	c := job.Config
	r := jobRow{hash: job.ID(), job: job, cost: c.Cost()}
	r.values = append(make([]any, 0, len(jobColumns)),
		r.hash, job.Repeat, job.Exclusive, r.cost.Seconds, r.cost.Memory, sendMemory(job), r.cost.Parallel,
		solver.Revision, c.H(), math.Log(c.H()), sqltx.NullIfEmpty(c.Constants()), sqltx.NullIfEmpty(c.Definition()), c.String())
	for _, v := range c.Values() {
		value, _ := v.Value() // it never fails
		r.values = append(r.values, value)
	}
	return r
}

// addJob returns the id of the job's row, which it first looks for if mayExist.
func (t *txn) addJob(r jobRow, mayExist bool) (id int64) {
	if mayExist && t.Query("SELECT id FROM job WHERE hash = ?", r.hash).Scan(&id) {
		return id
	}
	id = t.Insert(insertJob, r.values...)
	for _, file := range r.job.Config.Files() {
		t.Exec("INSERT OR IGNORE INTO job_file VALUES (?, ?)", id, file)
	}
	return id
}

// expandToRows is [sweep.Sweep.Expand] for storing. Another goroutine makes the next rows meanwhile,
// as that takes about as long as storing them.
func expandToRows(ctx context.Context, s *sweep.Sweep, store func(jobRow) error) (sweep.Counts, error) {
	const batchRows, batchesAhead = 64, 4
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	batches := make(chan []jobRow, batchesAhead)
	var counts sweep.Counts
	var errExpand, errStore error
	go func() {
		defer close(batches)
		var batch []jobRow
		counts, errExpand = s.Expand(ctx, func(job sweep.Job) error {
			batch = append(batch, newJobRow(job))
			if len(batch) == batchRows {
				batches <- batch
				batch = make([]jobRow, 0, batchRows)
			}
			return nil
		})
		batches <- batch
	}()
	for batch := range batches { // to the end even after an error, so that the goroutine ends too
		for i := 0; i < len(batch) && errStore == nil; i++ {
			errStore = store(batch[i])
		}
		if errStore != nil {
			stop()
		}
	}
	return counts, cmp.Or(errStore, errExpand)
}
