package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/masweep/masweep/internal/base/raster"
	"github.com/masweep/masweep/store/internal/result"
	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// File returns the content of a data file, given one of the hashes that a job's configuration names.
// If the database has none, the error matches fs.ErrNotExist.
func (db *DB) File(ctx context.Context, hash string) ([]byte, error) {
	content, _, err := db.FileRange(ctx, hash, 0, math.MaxInt64)
	return content, err
}

// FileRange is like [DB.File] for up to length bytes from an offset. It also returns the size of the whole file.
func (db *DB) FileRange(ctx context.Context, hash string, offset, length int64) (content []byte, size int64, err error) {
	const endOfLastPart = "SELECT start + length(data) FROM file_part WHERE hash = ? ORDER BY start DESC LIMIT 1"
	err = db.reader.QueryRowContext(ctx, endOfLastPart, hash).Scan(&size)
	if errors.Is(err, sql.ErrNoRows) {
		err = fs.ErrNotExist
	}
	length = min(length, size-offset)
	if err == nil && offset >= 0 && length > 0 {
		content, err = db.readParts(ctx, hash, offset, length)
	}
	if err != nil {
		return nil, 0, fmt.Errorf("read data file %.12s from the database: %w", hash, err)
	}
	return content, size, nil
}

// readParts returns a range that lies within a data file.
func (db *DB) readParts(ctx context.Context, hash string, offset, length int64) ([]byte, error) {
	if length > result.PartBytes {
		if err := raster.CheckMemory(length); err != nil {
			return nil, err
		}
	}
	content := make([]byte, 0, length)
	err := sqltx.ForEachRow(ctx, db.reader, func(rows *sql.Rows) error {
		var data sql.RawBytes
		err := rows.Scan(&data)
		content = append(content, data...)
		return err
	}, `SELECT substr(data, max(?2 - start, 0) + 1, min(?3 - max(?2, start), length(data))) FROM file_part
		WHERE hash = ?1 AND start < ?3 AND start >= (SELECT max(start) FROM file_part WHERE hash = ?1 AND start <= ?2)
		ORDER BY start`, hash, offset, offset+length)
	if err == nil && int64(len(content)) != length {
		err = fmt.Errorf("part of the %w", fs.ErrNotExist)
	}
	return content, err
}

// addFiles stores those of the files that some job reads and the database lacks.
func (t *txn) addFiles(files []sweep.File) {
	for _, f := range files {
		const lacking = "SELECT 1 FROM job_file WHERE hash = ?1 AND NOT EXISTS (SELECT 1 FROM file_part WHERE hash = ?1)"
		if !t.Query(lacking, f.Hash).Scan(new(int)) {
			continue
		}
		start := 0
		for part := range slices.Chunk(f.Content, result.PartBytes) {
			t.ExecInterruptible("INSERT INTO file_part VALUES (?, ?, ?)", f.Hash, start, part)
			start += len(part)
		}
	}
}

// mergeFiles copies the data files that this database lacks, and counts their parts.
func (t *txn) mergeFiles() int {
	// As in mergeDetail, they are listed first.
	t.Exec("CREATE TEMP TABLE lacking_file AS SELECT hash FROM other.file_part EXCEPT SELECT hash FROM main.file_part")
	defer t.Exec("DROP TABLE lacking_file")
	return t.copyRows("file_part", nil, "lacking_file l CROSS JOIN other.file_part o ON o.hash = l.hash")
}

// removeUnusedFiles deletes the data files that no job reads.
func (t *txn) removeUnusedFiles() {
	t.ExecInterruptible("DELETE FROM file_part WHERE NOT EXISTS (SELECT 1 FROM job_file WHERE job_file.hash = file_part.hash)")
}
