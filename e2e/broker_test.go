package e2e

import (
	"math/rand/v2"
	"net"
	"strconv"
	"sync/atomic"
)

// Ports are given out in turn from below the range that the system uses for connections and for
// port 0, so that none is taken before its server starts, or while it restarts.
const firstPort, portCount = 10_000, 22_000

var (
	portOffset = rand.Int64N(portCount) // keeps runs of the tests apart
	portsUsed  atomic.Int64
)

// freePort returns a port of the loopback interface that no other test has.
func (s *study) freePort() string {
	s.t.Helper()
	for range 100 {
		port := strconv.FormatInt(firstPort+(portOffset+portsUsed.Add(1))%portCount, 10)
		if listener, err := net.Listen("tcp", "127.0.0.1:"+port); err == nil {
			must(s.t, listener.Close())
			return port
		}
	}
	s.t.Fatal("found no free port")
	return ""
}

// broker is an external NATS server, which keeps its address and data across restarts.
type broker struct {
	*process
	study     *study
	url, data string
	args      []string
}

// newBroker describes a server with JetStream and further arguments, without starting it.
func (s *study) newBroker(args ...string) *broker {
	port, data := s.freePort(), s.t.TempDir()
	return &broker{
		study: s, url: "nats://127.0.0.1:" + port, data: data,
		args: append([]string{"-a", "127.0.0.1", "-p", port, "-js", "-sd", data}, args...),
	}
}

// up starts the server, and waits until it takes connections.
func (b *broker) up() *broker {
	b.study.t.Helper()
	b.process = b.study.start("nats-server", b.args...)
	b.says("Server is ready")
	return b
}
