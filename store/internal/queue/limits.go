package queue

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// Limit is how long one sweep lets a job run.
type Limit struct {
	Sweep   int64
	Timeout time.Duration // zero is none
}

// Limits returns the limits of the sweeps in which a job is queued or running, the longest last.
func (q Queue) Limits(ctx context.Context, job string) (limits []Limit, err error) {
	var list string
	t := q.File.Conn().Tx(ctx) // for its prepared statement, as this may be asked for every job
	if !t.Query(`SELECT json_group_array(json_object('Sweep', sweep, 'Timeout', timeout) ORDER BY timeout = 0, timeout) FROM (
		SELECT m.sweep, coalesce(m.timeout, s.timeout) AS timeout
		FROM job j CROSS JOIN member m INDEXED BY member_by_job ON m.job = j.id CROSS JOIN sweep s ON s.id = m.sweep
		WHERE j.hash = CAST(? AS TEXT) AND m.state IN ('queued', 'running'))`, job).Scan(&list) {
		return nil, t.Err
	}
	err = json.Unmarshal([]byte(list), &limits)
	return limits, err
}

// TimeOut fails a job, of which an attempt has run for so long, in every sweep that allows it no longer.
func (q Queue) TimeOut(ctx context.Context, job string, ran time.Duration) error {
	return q.File.Transact(ctx, func(t *sqltx.Tx) error {
		limits, err := q.Limits(ctx, job)
		for _, l := range limits {
			if l.Timeout > 0 && l.Timeout <= ran {
				t.Exec("UPDATE member SET state = 'failed', message = ?, reasons = ? WHERE sweep = ? AND job = (SELECT id FROM job WHERE hash = ?)",
					fmt.Sprintf("timeout: not finished after %v", l.Timeout), sweep.ReasonTimeout, l.Sweep, job)
			}
		}
		return err
	})
}
