package store

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/masweep/masweep/solver"
)

// partBytes is the size past which a part of a solution takes no further row.
const partBytes = 1 << 20

func (t *txn) addSolution(job int64, u solver.Field) {
	t.exec("DELETE FROM solution WHERE job = ?", job)
	var data []byte
	for k, part := 0, 0; k < u.N+2; k++ {
		for _, x := range u.Row(k) {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
		}
		if len(data) >= partBytes || k == u.N+1 {
			t.exec("INSERT INTO solution VALUES (?, ?, ?)", job, part, data)
			data = data[:0]
			part++
		}
	}
}

// Solution returns a job's saved solution, and false if it has none.
func (db *DB) Solution(ctx context.Context, job string) (solver.Field, bool, error) {
	var u solver.Field
	err := each(ctx, db.reader, func(rows *sql.Rows) error {
		var data sql.RawBytes
		if err := rows.Scan(&u.N, &data); err != nil {
			return err
		}
		if u.Data == nil {
			u.Stride = u.N + 2
			u.Data = make([]float64, 0, u.Stride*u.Stride)
		}
		for ; len(data) >= 8; data = data[8:] {
			u.Data = append(u.Data, math.Float64frombits(binary.LittleEndian.Uint64(data)))
		}
		return nil
	}, "SELECT j.n, s.data FROM job j JOIN solution s ON s.job = j.id WHERE j.hash = ? ORDER BY s.part", job)
	if err == nil && len(u.Data) != u.Stride*u.Stride {
		err = errors.New("it is damaged")
	}
	if err != nil {
		return solver.Field{}, false, fmt.Errorf("read the solution of job %s: %w", job, err)
	}
	return u, u.Data != nil, nil
}
