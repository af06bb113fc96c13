package store

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// partBytes is the size past which a part of a solution takes no further row. Data files are cut into parts of this size.
const partBytes = 1 << 20

func (t *txn) addSolution(job int64, u solver.Field) {
	t.exec("DELETE FROM solution WHERE job = ?", job)
	var data []byte
	for k, part := 0, 0; k < u.Rows(); k++ {
		for _, x := range u.Row(k) {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
		}
		if len(data) >= partBytes || k == u.Rows()-1 {
			t.exec("INSERT INTO solution VALUES (?, ?, ?)", job, part, data)
			data = data[:0]
			part++
		}
	}
}

// Solution returns a job's saved solution, and false if it has none.
func (db *DB) Solution(ctx context.Context, job string) (solver.Field, bool, error) {
	var u solver.Field
	err := forEachRow(ctx, db.reader, func(rows *sql.Rows) error {
		var data sql.RawBytes
		if err := rows.Scan(&u.N, &u.Dim, &data); err != nil {
			return err
		}
		if u.Data == nil {
			u.Stride = u.N + 2
			u.Data = make([]float64, 0, u.Stride*u.Rows())
		}
		for ; len(data) >= 8; data = data[8:] {
			u.Data = append(u.Data, math.Float64frombits(binary.LittleEndian.Uint64(data)))
		}
		return nil
	}, "SELECT j.n, j.dim, s.data FROM job j JOIN solution s ON s.job = j.id WHERE j.hash = ? ORDER BY s.part", job)
	if err == nil && len(u.Data) != u.Stride*u.Rows() {
		err = errors.New("it is damaged")
	}
	if err != nil {
		return solver.Field{}, false, fmt.Errorf("read the solution of job %s: %w", job, err)
	}
	return u, u.Data != nil, nil
}

// Saved returns, in order, the IDs of a sweep's jobs that are done and have a saved solution.
func (db *DB) Saved(ctx context.Context, sweep int64) (jobs []string, err error) {
	err = forEachRow(ctx, db.reader, func(rows *sql.Rows) error {
		jobs = append(jobs, "")
		return rows.Scan(&jobs[len(jobs)-1])
	}, `SELECT j.hash FROM solution s CROSS JOIN member m ON m.sweep = ? AND m.job = s.job CROSS JOIN job j ON j.id = s.job
		WHERE s.part = 0 AND m.state = 'done' ORDER BY 1`, sweep)
	return jobs, err
}

// Config returns what a job computes.
func (db *DB) Config(ctx context.Context, job string) (sweep.Config, error) {
	var text string
	if err := db.reader.QueryRowContext(ctx, "SELECT config FROM job WHERE hash = ?", job).Scan(&text); err != nil {
		return sweep.Config{}, fmt.Errorf("find job %q: %w", job, err)
	}
	return sweep.ParseConfig(text)
}
