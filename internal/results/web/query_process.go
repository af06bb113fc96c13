package web

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/query"
	"github.com/masweep/masweep/store"
)

const (
	queryTimeout = 5 * time.Second
	queryMemory  = 128 << 20 // SQLite's heap, and each of its temporary files
	queryNice    = 10        // so that jobs come first
)

// limit bounds a result. Its bytes are those of the values as text, and one more for each.
type limit struct{ rows, bytes int }

var (
	pageLimit = limit{1000, 1 << 20}
	csvLimit  = limit{100_000, 16 << 20}

	tooSlow = fmt.Sprintf("The query was stopped after %v. 'coordinator query' has no such limit.", queryTimeout)
	tooBig  = fmt.Sprintf("The query needs more than %s of memory or temporary space. 'coordinator query' has no such limit.",
		humanize.IBytes(queryMemory))
)

type queryRequest struct {
	SQL string
	CSV bool
}

type queryResult struct {
	Body      []byte // CSV, or an HTML table
	Rows      int
	Truncated string // completes "truncated ..."
	Warnings  []string
	Error     string
}

// ServeQuery runs one query of the SQL box. It lowers the priority and limits the memory of the whole
// process, which must therefore do nothing else.
func ServeQuery(ctx context.Context, database string, in io.Reader, out io.Writer) error {
	var q queryRequest
	if err := gob.NewDecoder(in).Decode(&q); err != nil {
		return err
	}
	if err := limitResources(); err != nil {
		return err
	}
	db, err := store.Open(database)
	if err != nil {
		return err
	}
	defer db.Close()
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	a, err := q.run(ctx, db)
	switch {
	case err == nil:
	case ctx.Err() != nil:
		a.Error = tooSlow
	case strings.Contains(err.Error(), "out of memory") || strings.Contains(err.Error(), "file too large"):
		a.Error = tooBig
	default:
		a.Error = err.Error()
	}
	return gob.NewEncoder(out).Encode(a)
}

func limitResources() error {
	runtime.LockOSThread() // on Linux, a priority is a thread's

	// Either fails only where the process is more confined already.
	_ = unix.Setpriority(unix.PRIO_PROCESS, 0, queryNice)
	_ = unix.Setrlimit(unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: queryMemory, Max: queryMemory})

	db, err := sql.Open("sqlite3", ":memory:") // the store's connections may set no pragma
	if err != nil {
		return err
	}
	_, err = db.Exec(fmt.Sprint("PRAGMA hard_heap_limit = ", queryMemory))
	return errors.Join(err, db.Close())
}

func (q queryRequest) run(ctx context.Context, db *store.DB) (a queryResult, err error) {
	result, err := query.Run(ctx, db, q.SQL, query.Options{})
	if err != nil {
		return a, err
	}
	defer result.Close()
	most := pageLimit
	if q.CSV {
		most = csvLimit
	}
	t, truncated, err := most.read(result.Rows)
	if err != nil {
		return a, err
	}
	a = queryResult{Rows: len(t.Rows), Truncated: truncated, Warnings: result.Warnings}
	if !q.CSV {
		a.Body = []byte(t.HTML())
		return a, nil
	}
	var body bytes.Buffer
	err = t.Write(&body, table.CSV)
	a.Body = body.Bytes()
	return a, err
}

// maxCells bounds the memory of a result whose values are short or empty.
const maxCells = 3_000_000

// read collects whole rows, and says why if it left any out.
func (l limit) read(rows *sql.Rows) (t table.Table, truncated string, err error) {
	if t.Columns, err = rows.Columns(); err != nil {
		return t, "", err
	}
	targets := make([]any, len(t.Columns))
	for size := 0; rows.Next(); {
		if len(t.Rows) == l.rows {
			return t, fmt.Sprintf("at the limit of %d rows", l.rows), nil
		}
		if (len(t.Rows)+1)*len(targets) > maxCells {
			return t, fmt.Sprintf("at the limit of %d values", maxCells), nil
		}
		row := make([]table.Cell, len(targets))
		for i := range row {
			targets[i] = &row[i]
		}
		if err := rows.Scan(targets...); err != nil {
			return t, "", err
		}
		for _, cell := range row {
			size += len(cell.Exact()) + 1
		}
		if size > l.bytes {
			return t, "at the limit of " + humanize.IBytes(uint64(l.bytes)), nil
		}
		t.Add(row...)
	}
	return t, "", rows.Err()
}
