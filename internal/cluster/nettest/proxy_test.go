package nettest

import (
	"io"
	"net"
	"testing"
	"time"
)

func echoServer(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				_, _ = io.Copy(conn, conn) // it ends when the link is cut
			}()
		}
	}()
	return listener.Addr().String()
}

func dial(t *testing.T, address string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn
}

func echoes(conn net.Conn) bool {
	data := make([]byte, 100)
	if _, err := conn.Write(data); err != nil {
		return false
	}
	_, err := io.ReadFull(conn, data)
	return err == nil
}

func TestCutLastsUntilRestore(t *testing.T) {
	var p Proxy
	address := p.Start(t, echoServer(t))
	conn := dial(t, address)
	if !echoes(conn) {
		t.Fatal("nothing was relayed")
	}
	if first, second := p.Cut(), p.Cut(); first != 1 || second != 0 {
		t.Errorf("two cuts closed %d and %d connections, want 1 and 0", first, second)
	}
	if echoes(conn) || echoes(dial(t, address)) {
		t.Error("a cut link relays")
	}
	p.Restore()
	if !echoes(dial(t, address)) {
		t.Error("a restored link does not relay")
	}
}

func TestThrottleSlowsAnOpenConnection(t *testing.T) {
	var p Proxy
	conn := dial(t, p.Start(t, echoServer(t)))
	if !echoes(conn) {
		t.Fatal("nothing was relayed")
	}
	p.Throttle(2000)
	if began := time.Now(); !echoes(conn) || time.Since(began) < 50*time.Millisecond {
		t.Errorf("100 bytes at 2000 a second failed or took only %v", time.Since(began))
	}
}
