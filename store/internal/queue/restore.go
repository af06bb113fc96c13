package queue

import (
	"context"
	"database/sql"
	"time"

	"github.com/masweep/masweep/store/internal/sqltx"
)

// Unfinished returns the attempts that are recorded as running.
func (q Queue) Unfinished(ctx context.Context) (attempts []Attempt, err error) {
	err = sqltx.ForEachRow(ctx, q.File.Conn(), func(rows *sql.Rows) error {
		a := Attempt{Outcome: OutcomeRunning}
		err := rows.Scan(&a.Job, &a.Ticket, &a.Sweep, &a.Worker.Name, &a.Worker.Host, &a.Worker.CPU, &a.Worker.Version)
		attempts = append(attempts, a)
		return err
	}, `SELECT j.hash, a.ticket, a.sweep, w.name, w.host, w.cpu, w.version
		FROM attempt a INDEXED BY attempt_running CROSS JOIN job j ON j.id = a.job CROSS JOIN worker w ON w.id = a.worker
		WHERE a.outcome = 'running'`)
	return attempts, err
}

// Endings counts the job's attempts since its last result that ended with this message, or code of its cause.
func (q Queue) Endings(ctx context.Context, job, ending string) (count int, err error) {
	t := q.File.Conn().Tx(ctx)
	t.Query(`SELECT count(*) FROM job j JOIN attempt a ON a.job = j.id
		WHERE j.hash = ? AND ? IN (a.cause, a.message) AND a.id > coalesce(j.result, 0)`, job, ending).Scan(&count)
	return count, t.Err
}

const secondsPerDay = 86400

// Interruptions visits the attempts at unfinished jobs that were interrupted with this message, or code of its cause,
// since the job last had a result. Of the job it gives the id, the cost, the memory and the threads.
func (q Queue) Interruptions(ctx context.Context, ending string, visit func(job Pending, worker string, ran time.Duration)) error {
	return sqltx.ForEachRow(ctx, q.File.Conn(), func(rows *sql.Rows) error {
		var p Pending
		var worker string
		var days float64
		err := rows.Scan(&p.Job, &p.Seconds, &p.Memory, &p.Threads, &worker, &days)
		if err == nil {
			visit(p, worker, time.Duration(days*secondsPerDay*float64(time.Second)))
		}
		return err
	}, `SELECT j.hash, m.cost, max(`+memoryNeed+`), coalesce(j.threads, 0), w.name,
			coalesce(julianday(a.finished_at) - julianday(a.started_at), 0)
		FROM attempt a CROSS JOIN job j ON j.id = a.job CROSS JOIN member m INDEXED BY member_by_job ON m.job = j.id
			CROSS JOIN sweep s ON s.id = m.sweep CROSS JOIN worker w ON w.id = a.worker
		WHERE a.outcome = 'interrupted' AND ? IN (a.cause, a.message) AND a.id > coalesce(j.result, 0) AND m.state IN ('queued', 'running')
		GROUP BY a.id`, ending)
}
