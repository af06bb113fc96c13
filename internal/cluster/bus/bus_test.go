package bus

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/masweep/masweep/solver"
)

// patience is how long a test waits for anything. It is no measure of speed.
const patience = 90 * time.Second

// Most of these tests wait for a slow link or a timeout, so more can run at once than there are cores.
func TestMain(m *testing.M) {
	const atOnce = 12
	if err := flag.Set("test.parallel", fmt.Sprint(max(atOnce, runtime.GOMAXPROCS(0)))); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func receive[T any](t *testing.T, from <-chan T) (m T) {
	t.Helper()
	select {
	case m = <-from:
	case <-time.After(patience):
		t.Fatalf("no %T came", m)
	}
	return m
}

// logBuffer can be read while it is written.
type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) has(text string) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return strings.Contains(b.text.String(), text)
}

// network is a real NATS server, and the log of all that connect to it.
type network struct {
	t       *testing.T
	server  *server.Server
	address string
	log     logBuffer
}

// newNetwork starts a server with this configuration, in which STORE stands for its folder.
func newNetwork(t *testing.T, config string) *network {
	t.Helper()
	dir := t.TempDir()
	file := filepath.Join(dir, "nats.conf")
	config = strings.ReplaceAll(config, "STORE", fmt.Sprintf("store_dir: %q", dir))
	must(t, os.WriteFile(file, []byte("listen: \"127.0.0.1:-1\"\n"+config), 0o600))
	options, err := server.ProcessConfigFile(file)
	must(t, err)
	options.NoSigs = true
	s, err := server.NewServer(options)
	must(t, err)
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(patience) {
		t.Fatal("the server did not start")
	}
	return &network{t: t, server: s, address: s.Addr().String()}
}

const plainServer = "jetstream { STORE }"

// accountWith configures a server whose one account has these limits on JetStream.
func accountWith(limits string) string {
	return fmt.Sprintf("%s\naccounts { A { users: [{user: a, password: a}], jetstream { %s } } }\nno_auth_user: a", plainServer, limits)
}

func (n *network) connect(access Access) *Conn {
	n.t.Helper()
	c, err := Connect(access, "test", log.New(&n.log, "", 0))
	must(n.t, err)
	n.t.Cleanup(c.Close)
	return c
}

func (n *network) openHub(access Access) *Hub {
	n.t.Helper()
	h, err := n.connect(access).OpenHub("db", readTestFile)
	must(n.t, err)
	n.t.Cleanup(func() { h.Close(false) })
	return h
}

func (n *network) readyHub(address string) *Hub {
	n.t.Helper()
	h := n.openHub(Access{URL: address})
	eventually(n.t, "the hub is ready", h.Ready)
	return h
}

func (n *network) join(address, name string) *Link {
	n.t.Helper()
	c := n.connect(Access{URL: address})
	receive(n.t, c.reconnected)
	l, err := c.Join(Beacon{Namespace: "db"}, Identity{Name: name})
	must(n.t, err)
	n.t.Cleanup(l.Close)
	must(n.t, c.nc.Flush())
	return l
}

var oneCore = Resources{Cores: 1, Memory: 1 << 20}

func order(id int, config string) Order {
	return Order{Ticket: Ticket{ID: int64(id), Job: "job"}, Resources: oneCore, Threads: 1, Config: config}
}

// solution is a completion of about 9n² bytes.
func solution(n int) Completion {
	o := Completion{Ticket: Ticket{ID: 1, Job: "job"}, Ending: Solved}
	o.Result.Status, o.Result.U = solver.Converged, solver.Field{N: n, Stride: n + 2, Data: make([]float64, (n+2)*(n+2))}
	random := rand.New(rand.NewPCG(9, uint64(n)))
	for i := range o.Result.U.Data {
		o.Result.U.Data[i] = random.Float64()
	}
	return o
}

// deliver repeats a report as a worker does, only sooner, and checks that it arrives whole.
func deliver(t *testing.T, l *Link, h *Hub, r *EncodedReport, want Completion, meanwhile func()) {
	t.Helper()
	var d Delivery
	var sent time.Time
	eventually(t, "the report arrives", func() bool {
		if time.Since(sent) > time.Second && l.Send(t.Context(), r) == nil {
			sent = time.Now()
		}
		meanwhile()
		select {
		case d = <-h.Reports:
			h.Confirm(d)
		default:
		}
		return d.Number == r.header.Number
	})
	if !reflect.DeepEqual(d.Completions, []Completion{want}) {
		t.Fatal("the report changed on its way")
	}
}
