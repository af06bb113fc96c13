package session

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"
)

// flushWait bounds the wait for a worker's last messages to be passed on.
const flushWait = time.Second

// uplink is the worker's end of a session. It gives the NATS client its connections, which lead
// through the newest ssh connection that has been attached.
type uplink struct {
	onStop   func()
	onClosed func()        // the newest ssh connection has closed
	offered  chan struct{} // receives when there may be a fresh connection

	mu      sync.Mutex
	ssh     io.Closer
	fresh   net.Conn      // the client's end of the NATS connection, until it has been taken
	far     net.Conn      // the other end; nil before the first
	flushed chan struct{} // closed when all that the client wrote to it has been sent
	heard   time.Time
}

func newUplink(onStop, onClosed func()) *uplink {
	return &uplink{onStop: onStop, onClosed: onClosed, offered: make(chan struct{}, 1), heard: time.Now()}
}

// attach turns to an ssh connection, and leaves the one before.
func (u *uplink) attach(ssh io.ReadWriteCloser, worker string) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.ssh != nil {
		u.ssh.Close()
	}
	if u.far != nil {
		u.far.Close()
	}
	u.ssh, u.fresh, u.heard = ssh, nil, time.Now()
	fmt.Fprintln(ssh, Mark, Ready, worker)
	go u.receive(ssh)
}

func (u *uplink) receive(ssh io.ReadWriteCloser) {
	in, out := bufio.NewReader(ssh), &frameWriter{to: ssh}
	client := io.Discard
	for {
		k, payload, err := readFrame(in)
		if !u.hear(ssh) {
			return
		}
		switch {
		case err != nil:
			u.onClosed()
			return
		case k == stop:
			u.onStop()
		case k == connected:
			client = u.offer(out)
		default:
			_, _ = client.Write(payload) // the client may have hung up
		}
	}
}

// hear notes a sign of life, and reports whether it came by the newest ssh connection.
func (u *uplink) hear(ssh io.Closer) bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.heard = time.Now()
	return u.ssh == ssh
}

// silence returns for how long nothing has come from the coordinator.
func (u *uplink) silence() time.Duration {
	u.mu.Lock()
	defer u.mu.Unlock()
	return time.Since(u.heard)
}

// offer makes a NATS connection for the client to take, and returns what writes to the client.
func (u *uplink) offer(out *frameWriter) io.Writer {
	near, far := net.Pipe()
	flushed := make(chan struct{})
	go func() {
		defer close(flushed)
		_, _ = io.Copy(out, far) // a closed connection shows in the input too
		far.Close()
		_ = out.send(hungUp, nil)
	}()
	u.mu.Lock()
	defer u.mu.Unlock()
	u.fresh, u.far, u.flushed = near, far, flushed
	select {
	case u.offered <- struct{}{}:
	default:
	}
	return far
}

// InProcessConn does not wait, since the client calls it under a lock, and keeps trying.
func (u *uplink) InProcessConn() (net.Conn, error) {
	u.mu.Lock()
	defer u.mu.Unlock()
	conn := u.fresh
	if conn == nil {
		return nil, errors.New("the coordinator is silent")
	}
	u.fresh = nil
	return conn, nil
}

// flush waits briefly until the last messages of a client that has closed are on their way.
func (u *uplink) flush() {
	u.mu.Lock()
	flushed := u.flushed
	u.mu.Unlock()
	select {
	case <-flushed:
	case <-time.After(flushWait):
	}
}
