package queue

import (
	"database/sql"
	"time"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/result"
	"github.com/masweep/masweep/store/internal/sqltx"
)

// results gathers the attempts that gave a result, at most one for each job. They are accepted
// together, since most of the cost of a statement on one row is in starting it.
type results struct {
	t         *sqltx.Tx
	attempts  []int64
	jobs      map[verdict][]int64
	histories []result.History
}

// verdict is what members repeat of their job's result.
type verdict struct {
	status  solver.Status
	reasons sql.NullString
}

func newResults(t *sqltx.Tx) *results {
	return &results{t: t, jobs: map[verdict][]int64{}}
}

// add takes the rows of the attempt and of its job.
func (r *results) add(a *Attempt, attempt, job int64) {
	r.attempts = append(r.attempts, attempt)
	v := verdict{a.Result.Status, a.reasons()}
	r.jobs[v] = append(r.jobs[v], job)
	r.histories = append(r.histories, result.History{Attempt: attempt, Steps: a.Result.History})
	if a.Result.U.Data != nil {
		result.AddSolution(r.t, job, a.Result.U)
	}
	result.AddOutputValues(r.t, job, a.Result.OutputValues)
}

// listedJobs is the condition that a row's job is in the JSON list ?1.
const listedJobs = "job IN (SELECT value FROM json_each(?1))"

// finishMembers gives the status ?2 and the reasons ?3 to the members of the listed jobs, except
// those whose sweep wants a solution or an output that the job still lacks.
var finishMembers = `UPDATE member INDEXED BY member_by_job SET state = 'done', status = ?2, reasons = ?3, message = NULL
	WHERE ` + listedJobs + ` AND (state = 'done' OR (NOT (SELECT save_solution FROM sweep WHERE id = member.sweep)
		OR EXISTS (SELECT 1 FROM solution WHERE solution.job = member.job))
		AND ` + result.HasOutputs("member.job", result.OutputsOf("member.sweep")) + ")"

// accept makes each result its job's current one.
func (r *results) accept() {
	if len(r.attempts) == 0 {
		return
	}
	t := r.t
	t.Exec(`UPDATE job SET result = done.id FROM (SELECT id, job FROM attempt WHERE id IN (SELECT value FROM json_each(?))) done
		WHERE job.id = done.job`, sqltx.JSONList(r.attempts))
	result.AddHistories(t, r.histories)
	for v, jobs := range r.jobs {
		list := sqltx.JSONList(jobs)
		t.Exec(finishMembers, list, string(v.status), v.reasons)
		t.Exec("UPDATE member INDEXED BY member_by_job SET state = 'queued' WHERE state = 'running' AND "+listedJobs, list)
		t.Exec(`UPDATE attempt SET outcome = 'interrupted', reasons = 'interrupted',
			message = 'an earlier attempt gave the result', finished_at = ?2
			WHERE outcome = 'running' AND `+listedJobs, list, sqltx.Timestamp(time.Now()))
	}
}
