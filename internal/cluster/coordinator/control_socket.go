package coordinator

import (
	"context"
	"sync"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/store"
)

// serveControl answers the commands of a [Client] until ctx ends.
func (c *Coordinator) serveControl(ctx context.Context, server *control.Server, hub *bus.Hub) error {
	lent := &lentWorkers{coordinator: c, alive: ctx}
	control.Handle(server, "submit", func(ctx context.Context, s sentSubmission) (store.Plan, error) { return c.Submit(ctx, s.Submission) })
	control.Handle(server, "rerun", c.Rerun)
	control.Handle(server, "cancel", c.Cancel)
	control.Handle(server, "remove", c.Remove)
	control.Handle(server, "merge", c.Merge)
	control.Handle(server, "lend", lent.run)
	control.Handle(server, "live", func(ctx context.Context, _ struct{}) (*Live, error) { return c.Live(ctx) })
	server.Start()
	server.KeepSocket(ctx, hub.Repair) // the embedded NATS keeps its streams in the same folder
	lent.wait()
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
		return struct{}{}, control.ErrGone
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
