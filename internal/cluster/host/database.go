package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/store"
)

// Database is the path of a database. Its methods change it in this process or, if a coordinator
// holds it, through that.
type Database string

func (d Database) client() coordinator.Client { return coordinator.Client(d) }

func (d Database) remote() remote { return remote{d.client()} }

// CheckRelease returns an error if the database's coordinator refuses commands of this release.
func (d Database) CheckRelease(ctx context.Context) error {
	if live := FetchLive(ctx, d.client()); live != nil && live.OtherRelease != "" {
		return live.OtherRelease
	}
	return nil
}

// Cancel stops jobs, and counts them.
func (d Database) Cancel(ctx context.Context, jobs coordinator.Jobs) (int, error) {
	here := func(w *store.Writer) (int, error) {
		selection, err := jobs.Select(ctx, w.DB)
		if err != nil {
			return 0, err
		}
		return w.Cancel(ctx, selection)
	}
	there := func() (int, error) { return d.client().Cancel(ctx, jobs) }
	return write(ctx, d, here, there)
}

// Remove takes away a part of a sweep, and frees its space.
func (d Database) Remove(ctx context.Context, plan store.Removal) (coordinator.Removed, error) {
	here := func(w *store.Writer) (coordinator.Removed, error) { return coordinator.Remove(ctx, w, plan) }
	there := func() (coordinator.Removed, error) { return d.client().Remove(ctx, plan) }
	return write(ctx, d, here, there)
}

// Merge adds another database to this one.
func (d Database) Merge(ctx context.Context, file string) (store.Merged, error) {
	path, err := filepath.Abs(file) // the coordinator may run in another folder
	if err != nil {
		return store.Merged{}, err
	}
	here := func(w *store.Writer) (store.Merged, error) { return w.Merge(ctx, path) }
	there := func() (store.Merged, error) { return d.client().Merge(ctx, path) }
	return write(ctx, d, here, there)
}

func write[T any](ctx context.Context, d Database, here func(*store.Writer) (T, error), there func() (T, error)) (result T, err error) {
	err = hereOrRemote(ctx, func() error {
		w, err := store.OpenWriterContext(ctx, string(d), func(notice string) { fmt.Fprintln(os.Stderr, notice) })
		if err != nil {
			return err
		}
		result, err = here(w)
		return cmp.Or(err, w.Close())
	}, func() (err error) {
		stopExplaining := d.remote().explainWait(ctx)
		defer stopExplaining()
		result, err = there()
		return err
	})
	return result, err
}

// retryEvery is the pause between attempts to reach a coordinator.
const retryEvery = 50 * time.Millisecond

// handOverTimeout is how long to keep trying while a coordinator holds the database but does not answer,
// as it does when starting and stopping.
const handOverTimeout = 10 * time.Second

// hereOrRemote does something here or, if another coordinator holds the database, there.
func hereOrRemote(ctx context.Context, here, there func() error) error {
	deadline := time.Now().Add(handOverTimeout)
	for {
		err := here()
		if !errors.Is(err, store.ErrLocked) {
			return err
		}
		if err := there(); !errors.Is(err, control.ErrGone) {
			return err
		}
		if time.Now().After(deadline) {
			return errors.New("another coordinator holds the database, and cannot be reached from here; give the command on its machine")
		}
		if err := pause(ctx, retryEvery); err != nil {
			return err
		}
	}
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
