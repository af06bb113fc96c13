package store

import (
	"math"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// jobColumns are in the order of the values in addJob.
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

// addJob returns the job's row, which it first looks for if mayExist.
func (t *txn) addJob(job sweep.Job, cost solver.Cost, mayExist bool) (id int64) {
	hash := job.ID()
	if mayExist && t.Query("SELECT id FROM job WHERE hash = ?", hash).Scan(&id) {
		return id
	}
	c := job.Config
	args := append(make([]any, 0, len(jobColumns)), hash, job.Repeat, job.Exclusive, cost.Seconds, cost.Memory, sendMemory(job), cost.Parallel,
		solver.Revision, c.H(), math.Log(c.H()), sqltx.NullIfEmpty(c.Constants()), sqltx.NullIfEmpty(c.Definition()), c.String())
	for _, v := range c.Values() {
		value, _ := v.Value() // it never fails
		args = append(args, value)
	}
	id = t.Insert(insertJob, args...)
	for _, file := range c.Files() {
		t.Exec("INSERT OR IGNORE INTO job_file VALUES (?, ?)", id, file)
	}
	return id
}
