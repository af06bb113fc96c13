// Package queue is the scheduler's SQL: it reads the jobs that wait, and records the attempts at them.
package queue

import (
	"context"
	"database/sql"
	"encoding/json"
	"math"
	"time"

	"github.com/masweep/masweep/store/internal/dbfile"
	"github.com/masweep/masweep/store/internal/sqltx"
)

// Queue is the scheduler's view of a database that is open for writing.
type Queue struct{ File *dbfile.Writer }

// memoryNeed is the SQL for the bytes that job j needs in sweep s.
const memoryNeed = "(j.memory + iif(s.save_solution, j.send_memory, 0))"

// Pending is a queued job with all that is needed to place and run it.
type Pending struct {
	Job    string // its ID
	Config string // canonical
	Sweep  int64  // the sweep whose limits follow

	Seconds   float64 // estimated, on one core
	Memory    int64
	Threads   int // 0 leaves the choice to the scheduler
	Parallel  bool
	Exclusive bool

	Timeout      time.Duration
	Retries      int
	Lost         int
	SaveSolution bool
	Outputs      string // the definitions of the outputs to take, one a line

	row int64
}

// Next returns up to limit of a sweep's queued jobs that fit the given cores and memory, the
// costliest first. To read on, pass the last one returned as after.
func (q Queue) Next(ctx context.Context, sweep int64, cores int, memory int64, after *Pending, limit int) ([]Pending, error) {
	from := `SELECT j.hash, j.config, j.id, m.cost, ` + memoryNeed + `, coalesce(j.threads, 0), j.parallel, j.exclusive,
			coalesce(m.timeout, s.timeout), s.retries, m.lost, s.save_solution, ` + wantedOutputs + `
		FROM member m INDEXED BY member_unfinished CROSS JOIN job j ON j.id = m.job CROSS JOIN sweep s ON s.id = m.sweep
		WHERE m.sweep = ?1 AND m.state <> 'done' AND m.state = 'queued' AND coalesce(j.threads, 0) <= ?2 AND ` + memoryNeed + ` <= ?3 AND `
	if after == nil {
		after = &Pending{Seconds: math.Inf(1)}
	}
	var jobs []Pending
	add := func(rows *sql.Rows) error {
		p := Pending{Sweep: sweep}
		err := rows.Scan(&p.Job, &p.Config, &p.row, &p.Seconds, &p.Memory, &p.Threads, &p.Parallel, &p.Exclusive,
			&p.Timeout, &p.Retries, &p.Lost, &p.SaveSolution, &p.Outputs)
		jobs = append(jobs, p)
		return err
	}
	// Two queries, since each can seek in the index and their union cannot.
	asCostly := from + "m.cost = ?4 AND m.job > ?5 ORDER BY m.job LIMIT ?6"
	cheaper := from + "m.cost < ?4 ORDER BY m.cost DESC, m.job LIMIT ?5"
	err := sqltx.ForEachRow(ctx, q.File.Conn(), add, asCostly, sweep, cores, memory, after.Seconds, after.row, limit)
	if err == nil && len(jobs) < limit {
		err = sqltx.ForEachRow(ctx, q.File.Conn(), add, cheaper, sweep, cores, memory, after.Seconds, limit-len(jobs))
	}
	return jobs, err
}

// Wanted reports whether the result of an attempt would be accepted, and if so for which sweep.
func (q Queue) Wanted(ctx context.Context, job string, ticket int64) (sweep int64, wanted bool, err error) {
	t := q.File.Conn().Tx(ctx)
	wanted = t.Query(`SELECT m.sweep FROM job j JOIN member m ON m.job = j.id
		WHERE j.hash = CAST(? AS TEXT) AND m.state IN ('queued', 'running') AND NOT EXISTS (
			SELECT 1 FROM attempt WHERE job = j.id AND ticket = ? AND outcome NOT IN ('running', 'interrupted'))`, job, ticket).Scan(&sweep)
	return sweep, wanted, t.Err
}

// AnyQueued reports whether any of the jobs is queued in any sweep.
func (q Queue) AnyQueued(ctx context.Context, jobs []string) (queued bool, err error) {
	list, _ := json.Marshal(jobs) // strings always encode
	t := q.File.Conn().Tx(ctx)
	t.Query(`SELECT EXISTS (SELECT 1 FROM json_each(?) l CROSS JOIN job j ON j.hash = l.value
		CROSS JOIN member m INDEXED BY member_by_job ON m.job = j.id WHERE m.state = 'queued')`, string(list)).Scan(&queued)
	return queued, t.Err
}

// wantedOutputs is the SQL for [Pending.Outputs] of job j. It covers every sweep that awaits the
// job, so that one solve serves them all.
const wantedOutputs = `CASE WHEN EXISTS (SELECT 1 FROM output) THEN (SELECT coalesce(group_concat(definition, char(10)), '') FROM (
	SELECT DISTINCT o.definition FROM member w INDEXED BY member_by_job CROSS JOIN output o ON o.sweep = w.sweep
	WHERE o.wanted AND w.job = j.id AND w.state IN ('queued', 'running'))) ELSE '' END`
