package bus

import (
	"bytes"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

// busyServer is an embedded server that takes the next few probes of its streams too late.
type busyServer struct {
	nats.InProcessConnProvider
	lateProbes atomic.Int64
}

func (s *busyServer) InProcessConn() (net.Conn, error) {
	conn, err := s.InProcessConnProvider.InProcessConn()
	return busyConn{conn, s}, err
}

type busyConn struct {
	net.Conn
	server *busyServer
}

func (c busyConn) Write(data []byte) (int, error) {
	if bytes.Contains(data, []byte("PUB "+namespace("db").orders("probe"))) && c.server.lateProbes.Add(-1) >= 0 {
		time.Sleep(requestTimeout + requestTimeout/10)
	}
	return c.Conn.Write(data)
}

func TestBusyServerKeepsItsOrders(t *testing.T) {
	t.Parallel()
	s, err := StartServer(ServerOptions{Dir: t.TempDir()})
	must(t, err)
	t.Cleanup(s.Close)
	n, busy := &network{t: t}, &busyServer{InProcessConnProvider: s.server}
	h := n.openHub(Access{embedded: busy})
	eventually(t, "the hub is ready", h.Ready)
	must(t, h.Assign("w", []Order{order(1, "")}))
	<-h.conn.js.PublishAsyncComplete()

	busy.lateProbes.Store(2)
	h.Repair() // as when an order's acknowledgement is late
	eventually(t, "a probe is in time again", func() bool { return busy.lateProbes.Load() < 0 && h.Ready() })
	if n.log.has("making its streams anew") {
		t.Fatal("the streams were deleted, and the order with them")
	}

	c := n.connect(s.Access())
	receive(t, c.reconnected)
	l, err := c.Join(Beacon{Namespace: "db"}, Identity{Name: "w"})
	must(t, err)
	defer l.Close()
	if got := receive(t, l.Orders); got[0].ID != 1 {
		t.Errorf("got %v", got)
	}
}
