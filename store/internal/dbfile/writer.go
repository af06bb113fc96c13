package dbfile

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/masweep/masweep/store/internal/sandbox"
	"github.com/masweep/masweep/store/internal/sqltx"
)

// Writer holds a database's lock and is the only way to change it. Each method is one
// Transaction, on disk when it returns. While another program holds SQLite's write lock, a method
// waits until its context ends. Only its Reader may be used concurrently.
type Writer struct {
	files
	schema Schema
	reader *Reader
	id     string
	notify func(string)

	lock     *lockFile
	address  string // as advertised in it
	unlocked bool   // it was removed, and could not be made again

	claim         *networkClaim // in place of the lock on a network file system
	soughtRequest time.Time     // when it last looked for a reader's request to keep the log
	keepLogUntil  time.Time
	replaced      os.FileInfo // the database's file before a takeover copied it

	file   *handle // nil while disconnected
	format int     // in its header, on connecting
	pool   *sql.DB // nil while disconnected
	conn   *sqltx.Conn
}

// OpenWriter creates or migrates the database and locks it. It refuses a foreign or newer
// file without touching it. On a network file system it may wait 30 s for a silent Writer on another
// machine. The context bounds only the opening.
// The Writer calls notify with a sentence for the user whenever it waits for another
// program or repairs its files; notify must not use the Writer.
func OpenWriter(ctx context.Context, path string, schema Schema, notify func(string)) (*Writer, error) {
	path, err := resolve(path)
	if err != nil {
		return nil, err
	}
	w := &Writer{files: files{path: path}, schema: schema, reader: &Reader{path: path}, notify: notify}
	if err := w.open(ctx); err != nil {
		w.disconnect()
		if w.reader.pool != nil {
			w.reader.pool.Close()
		}
		w.unlock()
		return nil, Explain(path, explainFull(path, err))
	}
	return w, nil
}

// Reader reads the database that the Writer has open, and follows it when it moves.
func (w *Writer) Reader() *Reader { return w.reader }

// Conn returns the connection that writes. It is replaced when [Writer.KeepFiles] repairs the files.
func (w *Writer) Conn() *sqltx.Conn { return w.conn }

func (w *Writer) open(ctx context.Context) (err error) {
	if err := refuseForeign(w.path, w.schema); err != nil {
		return err
	}
	if err := checkWritable(w.path); err != nil {
		return err
	}
	if onNetwork(w.path) {
		err = w.claimOnNetwork(ctx)
	} else {
		w.lock, err = lock(w.path)
	}
	if err != nil {
		return err
	}
	if err := w.connect(ctx); err != nil {
		return err
	}
	return w.identify(ctx)
}

// refuseForeign fails if the file is not a masweep database. It checks through a read-only
// connection, because opening the file for writing would change it.
func refuseForeign(path string, schema Schema) error {
	if !hasData(path) {
		return nil
	}
	file, err := openHandle(path)
	if err != nil {
		return err
	}
	defer file.release()
	if schema.knows(file.header()) {
		return nil
	}
	db, err := Open(path, schema)
	if errors.Is(err, os.ErrNotExist) { // it has no tables yet
		return nil
	} else if err != nil {
		return err
	}
	return db.Close()
}

// claimFile opens the database's handle, creating the file if need be, and clears away a log that is not its own.
func (w *Writer) claimFile() error {
	if !exists(w.path) {
		if err := os.WriteFile(w.path, nil, 0o644); err != nil {
			return err
		}
	}
	file, err := openHandle(w.path)
	if err != nil {
		return err
	}
	if !file.setWriting(true) {
		file.release()
		return ErrLocked
	}
	w.file = file
	if !file.header().usesLog {
		return w.setLogAside(w.path)
	}
	return nil
}

// checkpointPages is how long the log grows before it is moved into the database.
const checkpointPages = 8000

// keptLogBytes is the size to which the log's file is cut back when the log restarts.
const keptLogBytes = 64 << 20

// connect opens the connections to w.path, whose lock file is held.
func (w *Writer) connect(ctx context.Context) error {
	if err := w.claimFile(); err != nil {
		return err
	}
	options := writeOptions
	readOptions := "mode=ro&_query_only=1"
	prepare, prepareReader := sandbox.RegisterFunctions, sandbox.Confine
	if w.claim != nil {
		if err := blockIndex(w.path); err != nil {
			return err
		}
		options += privateIndex
		readOptions = "mode=rw&_query_only=1" + privateIndex // one with mode=ro would drop the process's lock
		prepare, prepareReader = keepingLog(prepare), keepingLog(prepareReader)
	}
	err := w.retryWhileLocked(ctx, func() (err error) {
		if err := w.reclaimLog(w.path, w.file.info.Mode()); err != nil {
			return err
		}
		w.pool, err = connect(w.path, options, prepare)
		return err
	})
	if err != nil {
		return err
	}
	if err := w.verifyClaim(); err != nil { // or the files just opened may be a successor's
		return err
	}
	if err := w.retryWhileLocked(ctx, func() error { return w.schema.Migrate(w.pool, w.path) }); err != nil {
		return err
	}
	conn, err := w.pool.Conn(ctx)
	if err != nil {
		return err
	}
	w.conn = sqltx.NewConn(conn)
	// The checkpoint puts the schema into the file itself, which is then a database even without its log.
	setup := fmt.Sprintf(`PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = %d; PRAGMA journal_size_limit = %d;
		PRAGMA cache_size = %s; PRAGMA wal_checkpoint(PASSIVE); %s`, checkpointPages, keptLogBytes, smallCacheSize, w.schema.Setup)
	if _, err := w.conn.ExecContext(ctx, setup); err != nil {
		return err
	}
	w.format = w.file.header().format
	w.files = files{w.path, w.file.info, stat(w.path + "-wal"), stat(w.path + "-shm")}
	// One connection is made at once, so that queries still work if the files are moved.
	check := w.check
	if w.claim != nil {
		check = w.claim.verify
	}
	w.reader.pool = newPool(w.path, readOptions, prepareReader, check)
	if _, err := w.schema.FormatOf(w.reader.pool, w.path); !errors.Is(err, errFilesMoved) {
		return err
	}
	return nil
}

// disconnect ignores errors, since all that was committed is on disk.
func (w *Writer) disconnect() {
	if w.conn != nil {
		w.conn.Close()
	}
	if w.pool != nil {
		w.pool.Close()
	}
	if w.file != nil {
		w.file.setWriting(false)
		w.file.release()
	}
	w.pool, w.file = nil, nil
}

const (
	closePatience   = 2 * time.Second        // for another program's lock, while the files are repaired a last time
	readerPatience  = 500 * time.Millisecond // for short reads to end
	connectionPause = 5 * time.Millisecond   // between looks at whether other connections have closed
)

// Close leaves the database as one ordinary file, unless another program has it open, and frees the lock.
func (w *Writer) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), closePatience)
	defer cancel()
	err := errors.Join(w.KeepFiles(ctx), w.reader.Close())
	if err == nil && w.claim != nil {
		// The slow part comes first, so that the log is deleted right after a check of the claim.
		_, _, _ = checkpoint(context.Background(), w.conn.Conn) // leaveWALMode tries again
		err = w.claim.verify()
	}
	if err == nil && w.pool != nil {
		w.leaveWALMode()
	}
	w.disconnect()
	w.unlock()
	return err
}

// leaveWALMode ends WAL mode, in which even a reader must create files beside the database. That
// needs exclusive access to the file, so it gives short reads a moment to end.
func (w *Writer) leaveWALMode() {
	ctx := context.Background()
	w.pool.SetMaxIdleConns(0)                                               // a spare connection would count as another program
	_ = w.conn.Raw(func(conn any) error { return persistLog(conn, false) }) // at worst an empty log stays
	for start := time.Now(); time.Since(start) < readerPatience; time.Sleep(connectionPause) {
		_, err := w.conn.ExecContext(ctx, "PRAGMA journal_mode = DELETE")
		if err == nil {
			return
		} else if !isBusy(err) {
			break
		}
	}
	if _, left, err := checkpoint(ctx, w.conn.Conn); err == nil && left > 0 {
		w.notify("another program is reading " + w.path + ", so the latest results are still in " + w.path + "-wal: keep the two files together")
	}
}
