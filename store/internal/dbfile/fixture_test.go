package dbfile

import (
	"database/sql"
	"testing"

	"github.com/masweep/masweep/store/internal/sqltx"
)

// testSchema has the table that this package needs, and one to fill.
var testSchema = Schema{ApplicationID: 7, Format: 1, Migrate: func(db *sql.DB, _ string) error {
	_, err := db.Exec(`CREATE TABLE IF NOT EXISTS identity AS SELECT hex(randomblob(8)) AS id, '' AS mount, '' AS path, 0 AS inode;
		CREATE TABLE IF NOT EXISTS job (n INTEGER); PRAGMA application_id = 7; PRAGMA user_version = 1`)
	return err
}}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openWriter(t *testing.T, path string) (*Writer, error) {
	return OpenWriter(t.Context(), path, testSchema, func(notice string) { t.Log(notice) })
}

// writerWithJobs opens a Writer until the end of the test, and adds jobs.
func writerWithJobs(t *testing.T, path string, jobs int) *Writer {
	t.Helper()
	w, err := openWriter(t, path)
	must(t, err)
	t.Cleanup(func() { must(t, w.Close()) })
	must(t, w.Transact(t.Context(), func(tx *sqltx.Tx) error {
		for n := range jobs {
			tx.Exec("INSERT INTO job VALUES (?)", n)
		}
		return nil
	}))
	return w
}

func valueOf(t *testing.T, r *Reader, query string) (value string) {
	t.Helper()
	must(t, r.QueryRowContext(t.Context(), query).Scan(&value))
	return value
}
