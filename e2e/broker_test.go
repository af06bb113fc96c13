package e2e

import (
	"net"
	"strconv"
)

// freePort returns a port of the loopback interface that is free for now.
func (s *study) freePort() string {
	s.t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(s.t, err)
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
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
