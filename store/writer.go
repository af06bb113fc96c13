package store

import (
	"context"
	"log"

	"github.com/masweep/masweep/store/internal/dbfile"
	"github.com/masweep/masweep/store/internal/queue"
	"github.com/masweep/masweep/store/internal/sqltx"
)

// Writer holds a database's lock and is the only way to change it. Each method is one
// transaction, on disk when it returns. While another program holds SQLite's write lock, a method
// waits until its context ends. Only the methods of the embedded DB may be called concurrently.
type Writer struct {
	*DB
	file   *dbfile.Writer
	queue  queue.Queue
	notify func(string)
}

// OpenWriter is [OpenWriterContext] with notices going to the standard log.
func OpenWriter(path string) (*Writer, error) {
	return OpenWriterContext(context.Background(), path, func(notice string) { log.Print(notice) })
}

// OpenWriterContext creates or migrates the database and locks it. It refuses a foreign or newer
// file without touching it. On a network file system it may wait 30 s for a silent Writer on another
// machine. The context bounds only the opening.
// The Writer calls notify with a sentence for the user whenever it waits for another
// program or repairs its files; notify must not use the Writer.
func OpenWriterContext(ctx context.Context, path string, notify func(string)) (*Writer, error) {
	file, err := dbfile.OpenWriter(ctx, path, schema(), notify)
	if err != nil {
		return nil, err
	}
	w := &Writer{DB: &DB{file.Reader()}, file: file, queue: queue.Queue{File: file}, notify: notify}
	if err := w.replaceOldJobs(ctx); err != nil {
		_ = w.Close() // the first error says more
		return nil, Explain(w.Path(), err)
	}
	return w, nil
}

// Close leaves the database as one ordinary file, unless another program has it open, and frees the lock.
func (w *Writer) Close() error { return w.file.Close() }

// Compact returns the file's unused space to the disk, and counts the bytes by which the database shrank.
func (w *Writer) Compact(ctx context.Context) (freed int64, err error) { return w.file.Compact(ctx) }

// txn is a transaction, with the steps from which this package's commands are made.
type txn struct{ *sqltx.Tx }

func (w *Writer) transact(ctx context.Context, body func(*txn) error) error {
	return w.file.Transact(ctx, dbfile.WithLargeCache(func(t *sqltx.Tx) error { return body(&txn{t}) }))
}

// transactUnchecked is transact without the checks of foreign keys.
func (w *Writer) transactUnchecked(ctx context.Context, body func(*txn) error) error {
	return w.file.TransactUnchecked(ctx, dbfile.WithLargeCache(func(t *sqltx.Tx) error { return body(&txn{t}) }))
}
