package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"math"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/sweep"
)

// memoryNeed is the SQL for the bytes that job j needs in sweep s.
const memoryNeed = "(j.memory + iif(s.save_solution, j.send_memory, 0))"

// Pending is a queued job with all that is needed to place and run it.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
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

// Queue returns up to limit of a sweep's queued jobs that fit the given cores and memory, the
// costliest first. To read on, pass the last one returned as after.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Queue(ctx context.Context, sweep int64, cores int, memory int64, after *Pending, limit int) ([]Pending, error) {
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
	err := forEachRow(ctx, w.conn, add, from+"m.cost = ?4 AND m.job > ?5 ORDER BY m.job LIMIT ?6", sweep, cores, memory, after.Seconds, after.row, limit)
	if err == nil && len(jobs) < limit {
		err = forEachRow(ctx, w.conn, add, from+"m.cost < ?4 ORDER BY m.cost DESC, m.job LIMIT ?5", sweep, cores, memory, after.Seconds, limit-len(jobs))
	}
	return jobs, err
}

// Wanted reports whether the result of an attempt would be accepted, and if so for which sweep.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Wanted(ctx context.Context, job string, ticket int64) (sweep int64, wanted bool, err error) {
	t := &txn{w: w, ctx: ctx}
	wanted = t.query(`SELECT m.sweep FROM job j JOIN member m ON m.job = j.id
		WHERE j.hash = CAST(? AS TEXT) AND m.state IN ('queued', 'running') AND NOT EXISTS (
			SELECT 1 FROM attempt WHERE job = j.id AND ticket = ? AND outcome NOT IN ('running', 'interrupted'))`, job, ticket).scan(&sweep)
	return sweep, wanted, t.err
}

// AnyQueued reports whether any of the jobs is queued in any sweep.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) AnyQueued(ctx context.Context, jobs []string) (queued bool, err error) {
	list, _ := json.Marshal(jobs) // strings always encode
	t := &txn{w: w, ctx: ctx}
	t.query(`SELECT EXISTS (SELECT 1 FROM json_each(?) l CROSS JOIN job j ON j.hash = l.value
		CROSS JOIN member m INDEXED BY member_by_job ON m.job = j.id WHERE m.state = 'queued')`, string(list)).scan(&queued)
	return queued, t.err
}

// Limit is how long one sweep lets a job run.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
type Limit struct {
	Sweep   int64
	Timeout time.Duration // zero is none
}

// Limits returns the limits of the sweeps in which a job is queued or running, the longest last.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Limits(ctx context.Context, job string) (limits []Limit, err error) {
	var list string
	t := &txn{w: w, ctx: ctx} // for its prepared statement, as this may be asked for every job
	if !t.query(`SELECT json_group_array(json_object('Sweep', sweep, 'Timeout', timeout) ORDER BY timeout = 0, timeout) FROM (
		SELECT m.sweep, coalesce(m.timeout, s.timeout) AS timeout
		FROM job j CROSS JOIN member m INDEXED BY member_by_job ON m.job = j.id CROSS JOIN sweep s ON s.id = m.sweep
		WHERE j.hash = CAST(? AS TEXT) AND m.state IN ('queued', 'running'))`, job).scan(&list) {
		return nil, t.err
	}
	err = json.Unmarshal([]byte(list), &limits)
	return limits, err
}

// TimeOut fails a job, of which an attempt has run for so long, in every sweep that allows it no longer.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) TimeOut(ctx context.Context, job string, ran time.Duration) error {
	return w.transact(ctx, func(t *txn) error {
		limits, err := w.Limits(ctx, job)
		for _, l := range limits {
			if l.Timeout > 0 && l.Timeout <= ran {
				t.exec("UPDATE member SET state = 'failed', message = ?, reasons = ? WHERE sweep = ? AND job = (SELECT id FROM job WHERE hash = ?)",
					fmt.Sprintf("timeout: not finished after %v", l.Timeout), sweep.ReasonTimeout, l.Sweep, job)
			}
		}
		return err
	})
}

// Interruptions visits the attempts at unfinished jobs that were interrupted with this message, or code of its cause,
// since the job last had a result. Of the job it gives the id, the cost, the memory and the threads.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Interruptions(ctx context.Context, ending string, visit func(job Pending, worker string, ran time.Duration)) error {
	return forEachRow(ctx, w.conn, func(rows *sql.Rows) error {
		var p Pending
		var worker string
		var seconds float64
		err := rows.Scan(&p.Job, &p.Seconds, &p.Memory, &p.Threads, &worker, &seconds)
		if err == nil {
			visit(p, worker, time.Duration(seconds*float64(time.Second)))
		}
		return err
	}, `SELECT j.hash, m.cost, max(`+memoryNeed+`), coalesce(j.threads, 0), w.name,
			coalesce((julianday(a.finished_at) - julianday(a.started_at)) * 86400, 0)
		FROM attempt a CROSS JOIN job j ON j.id = a.job CROSS JOIN member m INDEXED BY member_by_job ON m.job = j.id
			CROSS JOIN sweep s ON s.id = m.sweep CROSS JOIN worker w ON w.id = a.worker
		WHERE a.outcome = 'interrupted' AND ? IN (a.cause, a.message) AND a.id > coalesce(j.result, 0) AND m.state IN ('queued', 'running')
		GROUP BY a.id`, ending)
}

// Need is what a group of queued jobs asks of a worker.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
type Need struct {
	Jobs   int
	Cores  int
	Memory int64
}

func (n Need) String() string {
	return humanize.IBytes(uint64(n.Memory)) + " of memory and " + english.Plural(n.Cores, "core", "")
}

// Needs groups the costliest of a sweep's queued jobs, up to limit, by what they ask of a worker.
// The largest need comes first.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (db *DB) Needs(ctx context.Context, sweep int64, limit int) (needs []Need, err error) {
	err = forEachRow(ctx, db.reader, func(rows *sql.Rows) error {
		var n Need
		err := rows.Scan(&n.Jobs, &n.Cores, &n.Memory)
		needs = append(needs, n)
		return err
	}, `SELECT count(*), coalesce(j.threads, 1), `+memoryNeed+`
		FROM (SELECT sweep, job FROM member INDEXED BY member_unfinished
			WHERE sweep = ? AND state <> 'done' AND state = 'queued' ORDER BY cost DESC LIMIT ?) m
		CROSS JOIN job j ON j.id = m.job CROSS JOIN sweep s ON s.id = m.sweep GROUP BY 3, 2 ORDER BY 3 DESC, 2 DESC`, sweep, limit)
	return needs, err
}

// Refuse fails the queued jobs of a sweep that need more than the given cores or memory, with the
// message that why gives for each need.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Refuse(ctx context.Context, sweepID int64, cores int, memory int64, why func(Need) string) error {
	return w.transact(ctx, func(t *txn) error {
		type refusal struct {
			job  int64
			need Need
		}
		var refusals []refusal
		err := forEachRow(ctx, w.conn, func(rows *sql.Rows) error {
			r := refusal{need: Need{Jobs: 1}}
			err := rows.Scan(&r.job, &r.need.Cores, &r.need.Memory)
			refusals = append(refusals, r)
			return err
		}, `SELECT j.id, coalesce(j.threads, 1), `+memoryNeed+` FROM member m JOIN job j ON j.id = m.job JOIN sweep s ON s.id = m.sweep
			WHERE m.sweep = ? AND m.state = 'queued' AND (j.threads > ? OR `+memoryNeed+` > ?)`, sweepID, cores, memory)
		for _, r := range refusals {
			t.exec("UPDATE member SET state = 'failed', message = ?, reasons = ? WHERE sweep = ? AND job = ?", why(r.need), sweep.ReasonTooLarge, sweepID, r.job)
		}
		return err
	})
}
