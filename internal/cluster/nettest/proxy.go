// Package nettest gives tests a slow or unreliable link on the loopback interface.
package nettest

import (
	"cmp"
	"math"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// Proxy relays TCP connections to a server. Set its fields before Start.
type Proxy struct {
	Rate     int // bytes a second in each direction of a connection; zero is no limit
	CutAfter int // each connection is cut after a seeded number of bytes, from half of this to all of it; zero is never

	Bytes atomic.Int64 // relayed so far, in both directions
	Cuts  atomic.Int64

	throttle atomic.Int64

	mu      sync.Mutex
	clients map[net.Conn]bool // those that have reached the server
	down    bool
}

// Throttle puts another rate in place of Rate, also for open connections. Zero restores Rate.
func (p *Proxy) Throttle(rate int) { p.throttle.Store(int64(rate)) }

// Cut closes the open connections and returns their number. New ones are closed at once until Restore.
func (p *Proxy) Cut() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	open := len(p.clients)
	for client := range p.clients {
		client.Close()
	}
	p.clients, p.down = nil, true
	return open
}

// Restore ends a Cut.
func (p *Proxy) Restore() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.down = false
}

func (p *Proxy) admit(client net.Conn) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.down {
		return false
	}
	if p.clients == nil {
		p.clients = map[net.Conn]bool{}
	}
	p.clients[client] = true
	return true
}

func (p *Proxy) forget(client net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.clients, client)
}

// Start listens until the test ends, and returns its address.
func (p *Proxy) Start(t testing.TB, server string) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		random := rand.New(rand.NewPCG(9, 6))
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			quota := math.MaxInt
			if p.CutAfter > 0 {
				quota = p.CutAfter - random.IntN(p.CutAfter/2)
			}
			go p.relay(client, server, quota)
		}
	}()
	return listener.Addr().String()
}

func (p *Proxy) relay(client net.Conn, address string, quota int) {
	defer client.Close()
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer server.Close()
	if !p.admit(client) {
		return
	}
	defer p.forget(client)
	var wg sync.WaitGroup
	wg.Go(func() { p.pump(server, client, quota) })
	p.pump(client, server, quota)
	wg.Wait()
}

func (p *Proxy) pump(to, from net.Conn, quota int) {
	defer to.Close()
	defer from.Close()
	buffer := make([]byte, 8<<10)
	for quota > 0 {
		n, err := from.Read(buffer[:min(len(buffer), quota)])
		if rate := cmp.Or(p.throttle.Load(), int64(p.Rate)); rate > 0 {
			time.Sleep(time.Duration(n) * time.Second / time.Duration(rate))
		}
		p.Bytes.Add(int64(n))
		if _, failure := to.Write(buffer[:n]); err != nil || failure != nil {
			return
		}
		quota -= n
	}
	p.Cuts.Add(1)
}
