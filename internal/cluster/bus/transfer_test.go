package bus

import (
	"bytes"
	"testing"
	"time"

	"github.com/masweep/masweep/internal/cluster/nettest"
	"github.com/masweep/masweep/sweep"
)

// ends runs a test with the proxy in front of the worker, and in front of the coordinator.
func ends(t *testing.T, newProxy func() *nettest.Proxy, test func(*testing.T, *nettest.Proxy, *Hub, *Link)) {
	for _, end := range []string{"worker", "coordinator"} {
		t.Run(end, func(t *testing.T) {
			t.Parallel()
			n, proxy := newNetwork(t, plainServer), newProxy()
			address := map[string]string{"worker": n.address, "coordinator": n.address}
			address[end] = proxy.Start(t, n.address)
			h := n.readyHub(address["coordinator"])
			test(t, proxy, h, n.join(address["worker"], "w"))
		})
	}
}

// The delay of a heartbeat is measured in the bytes that crossed the link before it, which does not
// depend on the machine's speed.
func TestHeartbeatsOvertakeAnUploadOnASlowLink(t *testing.T) {
	t.Parallel()
	const rate = 500_000
	ends(t, func() *nettest.Proxy { return &nettest.Proxy{Rate: rate} }, func(t *testing.T, proxy *nettest.Proxy, h *Hub, l *Link) {
		want := solution(450)
		r := l.Encode(1, []Completion{want})
		var late, beats, progress int64
		deliver(t, l, h, r, want, func() {
			before := proxy.Bytes.Load()
			l.SendHeartbeat(Heartbeat{Budget: oneCore})
			if upload := receive(t, h.Heartbeats).Upload; upload.Size == int64(len(r.data)) {
				progress = upload.Sent
			}
			late, beats = max(late, proxy.Bytes.Load()-before), beats+1
		})
		t.Logf("%d heartbeats, behind at most %d bytes", beats, late)
		if late > rate || progress < int64(len(r.data))/2 {
			t.Errorf("a heartbeat waited behind %d bytes; the last showed %d of %d bytes sent", late, progress, len(r.data))
		}
	})
}

func TestUploadResumesAfterCuts(t *testing.T) {
	t.Parallel()
	ends(t, func() *nettest.Proxy { return &nettest.Proxy{CutAfter: 800_000} }, func(t *testing.T, proxy *nettest.Proxy, h *Hub, l *Link) {
		want := solution(450)
		r := l.Encode(1, []Completion{want})
		forgotten := false
		deliver(t, l, h, r, want, func() {
			if proxy.Cuts.Load() > 0 && !forgotten { // as if the cut had outlasted the lease
				h.Forget("w")
				forgotten = true
			}
		})
		if cuts, moved := proxy.Cuts.Load(), proxy.Bytes.Load(); cuts < 2 || moved > int64(len(r.data))*13/10 {
			t.Errorf("%d bytes took %d, with %d cuts", len(r.data), moved, cuts)
		}
	})
}

func TestLostReceiptIsRepeatedWithoutAnotherDownload(t *testing.T) {
	t.Parallel()
	n := newNetwork(t, plainServer)
	h, l, want := n.readyHub(n.address), n.join(n.address, "w"), solution(100)
	r := l.Encode(7, []Completion{want})
	deliver(t, l, h, r, want, func() {})
	receive(t, l.Controls)
	uploaded := l.LastUpload()
	must(t, l.Send(t.Context(), r))
	if c := receive(t, l.Controls); c.Receipt != 7 || l.LastUpload() != uploaded {
		t.Errorf("got %+v, and the report was last asked for %v later", c, l.LastUpload().Sub(uploaded))
	}
}

func TestWorkersThatDieWhileUploadingHoldUpNoOther(t *testing.T) {
	t.Parallel()
	n := newNetwork(t, plainServer)
	h, dead, want := n.readyHub(n.address), n.join(n.address, "dead"), solution(100)
	dead.Close()
	for number := range int64(70) { // more than are downloaded at once
		must(t, dead.Send(t.Context(), dead.Encode(number+1, []Completion{want})))
	}
	eventually(t, "every place is taken", func() bool {
		h.downloads.mu.Lock()
		defer h.downloads.mu.Unlock()
		s := h.downloads.senders["dead"]
		return s != nil && len(s.active) == 70
	})
	h.Forget("dead")
	l := n.join(n.address, "w")
	deliver(t, l, h, l.Encode(1, []Completion{want}), want, func() {})
}

func TestOutcomeThatCannotBeAcceptedFailsItsJob(t *testing.T) {
	t.Parallel()
	o := solution(3)
	o.Result.U.N++
	encoded := encodeReport(header{Identity: Identity{Name: "w"}, ProtocolVersion: ProtocolVersion()}, []Completion{o})
	r, _, err := decodeReport(bytes.NewReader(encoded.data))
	must(t, err)
	if got := r.Completions[0]; got.Ticket != o.Ticket || got.Ending != Failed || got.Reason != sweep.ReasonUndeliverable {
		t.Errorf("got %+v", got)
	}
}

func TestWindowFollowsTheLink(t *testing.T) {
	t.Parallel()
	for _, latency := range []time.Duration{100 * time.Microsecond, 20 * time.Millisecond, 300 * time.Millisecond} {
		var w window
		for _, rate := range []float64{500e3, 1e9, 50e3, 5e6} {
			var queue time.Duration
			for range 12 {
				queue = time.Duration(float64(w.bytes()) / rate * float64(time.Second))
				w.adapt(w.bytes(), latency+queue)
			}
			if queue > 3*roundTime/2 || queue < roundTime/2 && w.bytes() < maxWindow {
				t.Errorf("at %g B/s and a latency of %v, the window of %d bytes takes %v", rate, latency, w.bytes(), queue)
			}
		}
	}
}
