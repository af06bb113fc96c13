package queue

import (
	"context"
	"database/sql"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// Need is what a group of queued jobs asks of a worker.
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
func Needs(ctx context.Context, db sqltx.Querier, sweep int64, limit int) (needs []Need, err error) {
	err = sqltx.ForEachRow(ctx, db, func(rows *sql.Rows) error {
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
func (q Queue) Refuse(ctx context.Context, sweepID int64, cores int, memory int64, why func(Need) string) error {
	return q.File.Transact(ctx, func(t *sqltx.Tx) error {
		type refusal struct {
			job  int64
			need Need
		}
		var refusals []refusal
		err := sqltx.ForEachRow(ctx, q.File.Conn(), func(rows *sql.Rows) error {
			r := refusal{need: Need{Jobs: 1}}
			err := rows.Scan(&r.job, &r.need.Cores, &r.need.Memory)
			refusals = append(refusals, r)
			return err
		}, `SELECT j.id, coalesce(j.threads, 1), `+memoryNeed+` FROM member m JOIN job j ON j.id = m.job JOIN sweep s ON s.id = m.sweep
			WHERE m.sweep = ? AND m.state = 'queued' AND (j.threads > ? OR `+memoryNeed+` > ?)`, sweepID, cores, memory)
		for _, r := range refusals {
			t.Exec("UPDATE member SET state = 'failed', message = ?, reasons = ? WHERE sweep = ? AND job = ?",
				why(r.need), sweep.ReasonTooLarge, sweepID, r.job)
		}
		return err
	})
}
