package bus

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestServersWithLimits(t *testing.T) {
	t.Parallel()
	for name, config := range map[string]string{
		"max_payload 64KB":   plainServer + "\nmax_payload: 64KB",
		"max_payload 4KB":    plainServer + "\nmax_payload: 4KB",
		"max_request_batch":  "jetstream { STORE, limits { max_request_batch: 5 } }",
		"max_ack_pending":    "jetstream { STORE, limits { max_ack_pending: 1 } }",
		"little storage":     "jetstream { STORE, max_file_store: 1MB, max_memory_store: 1MB }",
		"max_bytes_required": accountWith("max_bytes_required: true"),
		"small streams":      accountWith("max_bytes_required: true, max_file: 3MB, disk_max_stream_bytes: 1MB"),
		"memory only":        accountWith("max_file: 0, max_mem: 8MB"),
		"max_consumers":      accountWith("max_consumers: 2, max_streams: 2"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n := newNetwork(t, config)
			h, l := n.readyHub(n.address), n.join(n.address, "w")

			var sent, got []Order
			for id := range 300 {
				sent = append(sent, order(id, strings.Repeat("x", 200)))
			}
			must(t, h.Assign("w", sent))
			for len(got) < len(sent) {
				got = append(got, receive(t, l.Orders)...)
			}
			if !slices.Equal(got, sent) {
				t.Error("the orders changed on their way")
			}

			var holds []Holding
			var tickets, revoked []int64
			random := rand.New(rand.NewPCG(9, 1))
			for i := range 4096 {
				tickets = append(tickets, random.Int64())
				ticket := Ticket{ID: tickets[i], Job: fmt.Sprintf("%016x", random.Uint64()), Sweep: 1}
				holds = append(holds, Holding{Ticket: ticket, Resources: oneCore, Timeout: time.Hour})
			}
			l.SendHeartbeat(Heartbeat{Budget: oneCore, Holdings: holds})
			if beat := receive(t, h.Heartbeats); !slices.Equal(beat.Holdings, holds) {
				t.Errorf("the heartbeat has %d holdings", len(beat.Holdings))
			}
			h.SendControl("w", Control{Revoke: tickets})
			for len(revoked) < len(tickets) {
				revoked = append(revoked, receive(t, l.Controls).Revoke...)
			}
			if !slices.Equal(revoked, tickets) {
				t.Error("the tickets changed on their way")
			}

			for _, size := range []int{3, 400} {
				want := solution(size)
				deliver(t, l, h, l.Encode(int64(size), []Completion{want}), want, func() {})
			}
		})
	}
}

func TestOrderTooLargeForTheServerCarriesTheReason(t *testing.T) {
	t.Parallel()
	n := newNetwork(t, plainServer+"\nmax_payload: 64KB")
	h, l := n.readyHub(n.address), n.join(n.address, "w")
	must(t, h.Assign("w", []Order{order(1, strings.Repeat("x", 70_000))}))
	if o := receive(t, l.Orders)[0]; !strings.Contains(o.Refusal, "raise max_payload") {
		t.Errorf("got %.200v", o)
	}
}

func TestRefusedStreamsAreExplained(t *testing.T) {
	t.Parallel()
	for config, advice := range map[string]string{
		"":                            "JetStream enabled (-js)",
		accountWith("max_streams: 1"): "raise max_streams",
		accountWith("max_bytes_required: true, max_file: 1KB, max_mem: 1KB"): "more storage",
	} {
		n := newNetwork(t, config)
		h := n.openHub(Access{URL: n.address})
		eventually(t, "the hub names a refusal", func() bool { return strings.Contains(h.Trouble(), "not ready (") })
		eventually(t, "the hub says "+advice+", not "+h.Trouble(), func() bool { return strings.Contains(h.Trouble(), advice) })
	}
}

func TestRefusedWorkerSaysWhyAndGetsTheNextFreeQueue(t *testing.T) {
	t.Parallel()
	n := newNetwork(t, accountWith("max_consumers: 1"))
	h, first := n.readyHub(n.address), n.join(n.address, "first")
	must(t, h.Assign("first", []Order{order(1, "")}))
	receive(t, first.Orders)
	second := n.join(n.address, "second")
	eventually(t, "the refusal is in the heartbeat and the log", func() bool {
		second.SendHeartbeat(Heartbeat{Budget: oneCore})
		beat := receive(t, h.Heartbeats)
		return beat.JetStreamFailed && strings.Contains(beat.Trouble, "raise max_consumers") && n.log.has("cannot receive orders")
	})
	first.Close()
	h.Forget("first")
	must(t, h.Assign("second", []Order{order(2, "")}))
	receive(t, second.Orders)
}

func TestTwoThousandWorkersComeAndGo(t *testing.T) {
	t.Parallel()
	const workers, atOnce = 2000, 1100
	s, err := StartServer(ServerOptions{Dir: t.TempDir()})
	must(t, err)
	t.Cleanup(s.Close)
	n := &network{t: t}
	h := n.openHub(s.Access())
	eventually(t, "the hub is ready", h.Ready)
	var links []*Link
	leave := func() {
		l := links[0]
		links = links[1:]
		l.Close()
		l.conn.Close()
		h.Forget(l.worker.Name)
	}
	for i := range workers {
		c := n.connect(s.Access())
		receive(t, c.reconnected) // as a worker, which joins only after a beacon
		l, err := c.Join(Beacon{Namespace: "db"}, Identity{Name: fmt.Sprint("w", i)})
		must(t, err)
		must(t, h.Assign(l.worker.Name, []Order{order(i, "")}))
		if got := receive(t, l.Orders)[0].ID; got != int64(i) {
			t.Fatalf("worker %d got order %d", i, got)
		}
		links = append(links, l)
		if len(links) > atOnce {
			leave()
		}
	}
	for len(links) > 0 {
		leave()
	}
	eventually(t, "no queue is left", func() bool {
		stream, err := h.conn.js.Stream(t.Context(), h.namespace.orderStream())
		return err == nil && stream.CachedInfo().State.Consumers == 0
	})
}
