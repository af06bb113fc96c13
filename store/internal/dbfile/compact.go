package dbfile

import (
	"context"
	"database/sql"
	"fmt"
	"os"
)

// Compact returns the file's unused space to the disk, and counts the bytes by which the database shrank.
func (w *Writer) Compact(ctx context.Context) (freed int64, err error) {
	if err := w.KeepFiles(ctx); err != nil {
		return 0, err
	}
	// The Writer's own connection keeps temporary data in memory, and VACUUM's is as large as the database.
	conn, err := w.pool.Conn(ctx)
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	const size = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
	var before, after int64
	if err := conn.QueryRowContext(ctx, size).Scan(&before); err != nil {
		return 0, err
	}
	err = w.retryWhileLocked(ctx, func() error {
		_, err := conn.ExecContext(ctx, "VACUUM")
		return err
	})
	if err != nil {
		return 0, fmt.Errorf("free the unused space of %s, which needs room for a copy of what is kept, both beside it and in TMPDIR (%s): %w",
			w.path, os.TempDir(), err)
	}
	if err := conn.QueryRowContext(ctx, size).Scan(&after); err != nil {
		return 0, err
	}
	return max(before-after, 0), w.truncateLog(ctx, conn)
}

// truncateLog moves the log into the file, which only then shrinks. It gives readers a few seconds to finish.
func (w *Writer) truncateLog(ctx context.Context, conn *sql.Conn) error {
	const tries = 30 // each waits for the connection's busy timeout
	for range tries {
		if busy, _, err := checkpoint(ctx, conn); err != nil || !busy {
			return err
		}
	}
	w.notify("another program is reading " + w.path + ", so the file shrinks only after that has finished")
	return nil
}
