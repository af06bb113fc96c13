package coordinator

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// serveControl answers commands until ctx ends, and makes the socket again if it is removed.
func (c *Coordinator) serveControl(ctx context.Context, listener net.Listener, dir string, hub *bus.Hub) error {
	lent := &lentWorkers{coordinator: c, alive: ctx}
	mux := http.NewServeMux()
	handle := func(command string, h http.Handler) { mux.Handle("POST "+commandPath+command, h) }
	handle("submit", jsonHandler(func(ctx context.Context, s sentSubmission) (store.Plan, error) { return c.Submit(ctx, s.Submission) }))
	handle("rerun", jsonHandler(c.Rerun))
	handle("cancel", jsonHandler(c.Cancel))
	handle("remove", jsonHandler(c.Remove))
	handle("merge", jsonHandler(c.Merge))
	handle("lend", jsonHandler(lent.run))
	handle("live", jsonHandler(func(ctx context.Context, _ struct{}) (*Live, error) { return c.Live(ctx) }))
	server := &http.Server{Handler: refuseOtherReleases(mux), ReadHeaderTimeout: time.Minute}
	var serving sync.WaitGroup
	defer serving.Wait()
	serve := func(l net.Listener) { serving.Go(func() { _ = server.Serve(l) }) } // it ends when l is closed
	serve(listener)

	checks := time.NewTicker(time.Second / 2)
	defer checks.Stop()
	for complained := false; ctx.Err() == nil; {
		select {
		case <-ctx.Done():
		case <-checks.C:
			if _, err := os.Lstat(filepath.Join(dir, socketName)); !errors.Is(err, fs.ErrNotExist) {
				continue
			}
			_ = listener.Close() // it may be closed already
			restored, err := restoreControl(dir)
			if err == nil {
				c.scheduler.log.Printf("the control socket in %s was removed; made it again", dir)
				listener = restored
				serve(listener)
				hub.Repair()
			} else if !complained {
				c.scheduler.log.Printf("the control socket was removed, so commands cannot reach this coordinator; trying to make it again: %v", err)
			}
			complained = err != nil
		}
	}
	lent.wait()
	grace, cancel := context.WithTimeout(context.Background(), 100*time.Millisecond) // for answers under way
	defer cancel()
	_ = server.Shutdown(grace)
	return server.Close()
}

// lentWorkers are local workers that other commands have asked for, each for as long as its request lasts.
type lentWorkers struct {
	coordinator *Coordinator
	alive       context.Context
	running     sync.RWMutex // each holds it for reading
}

func (l *lentWorkers) run(ctx context.Context, budget bus.Resources) (struct{}, error) {
	l.running.RLock()
	defer l.running.RUnlock()
	if l.alive.Err() != nil {
		return struct{}{}, ErrGone
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(l.alive, cancel)()
	s := l.coordinator.scheduler
	if s.Tune != nil {
		s.Tune(budget)
	}
	s.log.Printf("a command has lent a local worker with %s", store.Need{Cores: budget.Cores, Memory: budget.Memory})
	defer s.log.Print("the lent worker has left")
	return struct{}{}, l.coordinator.runLocalWorker(ctx, budget)
}

// wait returns when all have handed in their results, after alive has ended.
func (l *lentWorkers) wait() {
	l.running.Lock()
	defer l.running.Unlock()
}

func jsonHandler[In, Out any](command func(context.Context, In) (Out, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var in In
		decoder := json.NewDecoder(r.Body)
		err := decoder.Decode(&in)
		if s, ok := any(&in).(*sentSubmission); ok && err == nil {
			err = s.readAttachments(io.MultiReader(decoder.Buffered(), r.Body))
		}
		if err == nil {
			_, err = io.Copy(io.Discard, r.Body) // to the end, or the server would not notice the client leave
		}
		var out Out
		if err == nil {
			out, err = command(r.Context(), in)
		}
		switch {
		case err == nil:
			_ = json.NewEncoder(w).Encode(out) // the client reports a broken answer
		case errors.Is(err, ErrGone):
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		case IsInput(err):
			http.Error(w, err.Error(), http.StatusBadRequest)
		default:
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	}
}

// IsInput reports whether the user's input caused an error.
func IsInput(err error) bool {
	var mistake *sweep.Error
	return errors.Is(err, store.ErrInput) || errors.As(err, &mistake)
}

// inputError is bad input, as judged here or by a coordinator in another process.
type inputError string

func (e inputError) Error() string      { return string(e) }
func (inputError) Is(target error) bool { return target == store.ErrInput }
