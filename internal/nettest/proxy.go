// Package nettest gives tests a slow or unreliable link on the loopback interface.
package nettest

import (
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
		if p.Rate > 0 {
			time.Sleep(time.Duration(n) * time.Second / time.Duration(p.Rate))
		}
		p.Bytes.Add(int64(n))
		if _, failure := to.Write(buffer[:n]); err != nil || failure != nil {
			return
		}
		quota -= n
	}
	p.Cuts.Add(1)
}
