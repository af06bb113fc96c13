// Package host sees a command's work through. It starts a coordinator in this process or, if another
// holds the database, hands the work to that. Meanwhile it shows the progress, and why jobs wait.
package host

import (
	"context"
	"net"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/store"
)

// Host is a command that runs sweeps.
type Host struct {
	coordinator.Options // of the coordinator that it may start; Run updates Database if the file moves

	// GivenFlags names the flags that set any of this, to say which have no effect on another coordinator.
	GivenFlags []string

	// Suggest spells a command on a sweep of this database.
	Suggest func(command, sweep string, flags ...string) string

	// ServeDashboard is called if there is a DashboardAddress.
	DashboardAddress string
	ServeDashboard   func(*coordinator.Coordinator, net.Listener) (stop func(), err error)
}

// Queue queues jobs through a coordinator, and names their sweep.
type Queue func(coordinator.Commander) (sweep string, err error)

func (h *Host) database() Database { return Database(h.Database) }

// otherCoordinator returns what the coordinator in another process knows, or nil if there is none.
func (h *Host) otherCoordinator(ctx context.Context) *coordinator.Live {
	return FetchLive(ctx, h.database().client())
}

// hosted is a coordinator in this process, with its dashboard if it has one.
type hosted struct {
	*coordinator.Coordinator
	stopDashboard func()
}

func (c hosted) Close() error {
	if c.stopDashboard != nil {
		c.stopDashboard()
	}
	return c.Coordinator.Close()
}

// start starts a coordinator and its dashboard. The port is taken first, so that a bad one starts no work.
func (h *Host) start(ctx context.Context) (c hosted, err error) {
	if h.DashboardAddress == "" {
		c.Coordinator, err = coordinator.Start(ctx, h.Options)
		return c, err
	}
	listener, err := net.Listen("tcp", h.DashboardAddress)
	if err != nil {
		if h.otherCoordinator(ctx) != nil { // the port may well be that coordinator's
			return c, store.ErrLocked
		}
		return c, cli.Usagef("--http %s: %w; choose another address, or port 0 for any free one", h.DashboardAddress, err)
	}
	c.Coordinator, err = coordinator.Start(ctx, h.Options)
	if err != nil {
		listener.Close()
		return c, err
	}
	c.stopDashboard, err = h.ServeDashboard(c.Coordinator, listener)
	if err != nil {
		c.Close()
		listener.Close()
	}
	return c, err
}
