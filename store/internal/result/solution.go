package result

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/sqltx"
)

// PartBytes is the size past which a part of a solution takes no further row. Data files are cut into parts of this size.
const PartBytes = 1 << 20

const valueBytes = 8 // of a float64

// AddSolution replaces the saved solution of a job.
func AddSolution(t *sqltx.Tx, job int64, u solver.Field) {
	t.Exec("DELETE FROM solution WHERE job = ?", job)
	var data []byte
	part := 0
	for k := range u.Rows() {
		for _, x := range u.Row(k) {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
		}
		if len(data) >= PartBytes || k == u.Rows()-1 {
			t.Exec("INSERT INTO solution VALUES (?, ?, ?)", job, part, data)
			data = data[:0]
			part++
		}
	}
}

// ReadSolution returns a job's saved solution, and false if it has none.
func ReadSolution(ctx context.Context, q sqltx.Querier, job string) (solver.Field, bool, error) {
	var u solver.Field
	err := sqltx.ForEachRow(ctx, q, func(rows *sql.Rows) error {
		var data sql.RawBytes
		if err := rows.Scan(&u.N, &u.Dim, &data); err != nil {
			return err
		}
		if u.Data == nil {
			u.Stride = u.N + 2 // with the boundary
			u.Data = make([]float64, 0, u.Stride*u.Rows())
		}
		for ; len(data) >= valueBytes; data = data[valueBytes:] {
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
