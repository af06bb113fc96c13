package worker

import (
	"context"
	"io"
	"io/fs"
	"log"
	"math"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/masweep/masweep/internal/base/cause"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// fakeBus runs a real worker on the simulated clock of a synctest bubble, and records what it sends.
type fakeBus struct {
	t        *testing.T
	beacons  chan bus.Beacon
	orders   chan []bus.Order
	controls chan bus.Control
	stop     context.CancelFunc
	ended    chan error

	mu        sync.Mutex
	joined    []string
	heartbeat bus.Heartbeat
	encoded   map[*bus.EncodedReport]bus.Report
	reports   []bus.Report
	uploading bool
}

func (*fakeBus) Done() <-chan struct{} { return nil }
func (*fakeBus) Err() error            { return nil }
func (*fakeBus) Flush()                {}
func (*fakeBus) SmallReport() int      { return 16 << 10 }
func (*fakeBus) Release(int64)         {}
func (*fakeBus) Drain()                {}
func (*fakeBus) Reopen()               {}
func (*fakeBus) Close()                {}

func (*fakeBus) FetchFile(string) (net.Buffers, error) { return nil, fs.ErrNotExist }

func (f *fakeBus) locked(do func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	do()
}

func (f *fakeBus) join(b bus.Beacon, _ bus.Identity) (*link, error) {
	f.locked(func() { f.joined = append(f.joined, b.Namespace) })
	return &link{f, f.orders, f.controls}, nil
}

func (f *fakeBus) SendHeartbeat(h bus.Heartbeat) { f.locked(func() { f.heartbeat = h }) }

func (f *fakeBus) Encode(number int64, completions []bus.Completion) *bus.EncodedReport {
	r := new(bus.EncodedReport)
	f.locked(func() { f.encoded[r] = bus.Report{Number: number, Completions: completions} })
	return r
}

func (f *fakeBus) Send(_ context.Context, r *bus.EncodedReport) error {
	f.locked(func() { f.reports = append(f.reports, f.encoded[r]) })
	return nil
}

func (f *fakeBus) LastUpload() (last time.Time) {
	f.locked(func() {
		if f.uploading {
			last = time.Now()
		}
	})
	return last
}

// sleepingSolve takes as long as the order's configuration says. One such as "5s then 1s" first waits for a data file.
func sleepingSolve(ctx context.Context, o bus.Order, p *progress) (sweep.Result, error) {
	if fetching, solving, found := strings.Cut(o.Config, " then "); found {
		d, _ := time.ParseDuration(fetching)
		p.limit.hold()
		time.Sleep(d)
		p.limit.restart()
		o.Config = solving
	}
	d, err := time.ParseDuration(o.Config)
	p.set(bus.SolveProgress{N: 7, Iteration: 3, UpdateNorm: bus.Float(math.Inf(1))})
	select {
	case <-time.After(d):
		return sweep.Result{Result: solver.Result{Status: solver.Converged}}, err
	case <-ctx.Done():
		return sweep.Result{}, ctx.Err()
	}
}

// withWorker gives a test a worker of two cores that serves the coordinator "a".
func withWorker(t *testing.T, o Options, test func(*testing.T, *fakeBus)) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		f := &fakeBus{
			t: t, beacons: make(chan bus.Beacon, 100), orders: make(chan []bus.Order), controls: make(chan bus.Control),
			stop: stop, ended: make(chan error, 1), encoded: map[*bus.EncodedReport]bus.Report{},
		}
		o.Budget, o.Log = bus.Resources{Cores: 2, Memory: 1}, log.New(io.Discard, "", 0)
		w := &worker{conn: f, Options: o, files: newDataFiles(nil, o.Log)}
		var running sync.WaitGroup
		running.Go(func() { f.ended <- w.run(ctx, f.beacons, sleepingSolve) })
		defer running.Wait()
		defer stop()
		f.announce(beacon("a"))
		test(t, f)
	})
}

func beacon(namespace string) bus.Beacon {
	return bus.Beacon{Namespace: namespace, ProtocolVersion: bus.ProtocolVersion(), Beat: time.Second / 4, Waiting: true}
}

func (f *fakeBus) announce(b bus.Beacon) {
	f.beacons <- b
	synctest.Wait()
}

// pass lets time go by, with a beacon from "a" each second.
func (f *fakeBus) pass(d time.Duration) {
	for ; d > 0; d -= time.Second {
		time.Sleep(min(d, time.Second))
		f.announce(beacon("a"))
	}
}

// assign sends orders with the tickets 1, 2 and so on, which take one core for these times.
func (f *fakeBus) assign(durations ...string) {
	var orders []bus.Order
	for i, d := range durations {
		orders = append(orders, bus.Order{Ticket: bus.Ticket{ID: int64(i + 1)}, Resources: bus.Resources{Cores: 1}, Config: d})
	}
	f.orders <- orders
	synctest.Wait()
}

// expect checks the endings that were sent since the last call, and returns their reports.
func (f *fakeBus) expect(want ...bus.Ending) (reports []bus.Report) {
	f.t.Helper()
	synctest.Wait()
	f.locked(func() { reports, f.reports = f.reports, nil })
	var got []bus.Ending
	for _, r := range reports {
		for _, c := range r.Completions {
			got = append(got, c.Ending)
		}
	}
	if !slices.Equal(got, want) {
		f.t.Fatalf("the worker sent %q, want %q", got, want)
	}
	return reports
}

func (f *fakeBus) confirm(reports []bus.Report) {
	for _, r := range reports {
		f.controls <- bus.Control{Receipt: r.Number}
	}
}

func (f *fakeBus) lastHeartbeat() (h bus.Heartbeat) {
	f.locked(func() { h = f.heartbeat })
	return h
}

func TestOrderWaitsForACoreButNotBehindLongJobs(t *testing.T) {
	withWorker(t, Options{}, func(_ *testing.T, f *fakeBus) {
		f.assign("1h", "500ms", "500ms", "1h", "1ms")
		f.pass(700 * time.Millisecond)
		f.confirm(f.expect(bus.Solved))
		f.pass(time.Second)
		f.confirm(f.expect(bus.Solved))
		f.pass(time.Second)
		f.expect(bus.HandedBack)
	})
}

func TestRevokedOrderIsNotReportedAndTimeoutIs(t *testing.T) {
	withWorker(t, Options{}, func(t *testing.T, f *fakeBus) {
		f.assign("1h", "1h")
		f.controls <- bus.Control{Revoke: []int64{1}, Timeouts: []bus.Timeout{{Ticket: 2, Limit: 10 * time.Second}}}
		f.pass(9 * time.Second)
		f.expect()
		f.pass(2 * time.Second)
		if c := f.expect(bus.Failed)[0].Completions[0]; c.ID != 2 || c.Reason != sweep.ReasonTimeout {
			t.Errorf("got %+v", c)
		}
	})
}

func TestHeartbeatsCarryTheProgressOfLongSolvesOnly(t *testing.T) {
	withWorker(t, Options{}, func(t *testing.T, f *fakeBus) {
		f.assign("1h")
		f.pass(bus.LongSolve / 2)
		if got := f.lastHeartbeat().Holdings[0].Solve; got != (bus.SolveProgress{}) {
			t.Errorf("a short solve has the progress %+v", got)
		}
		f.pass(bus.LongSolve)
		if got := f.lastHeartbeat().Holdings[0].Solve; got.N != 7 || got.Iteration != 3 {
			t.Errorf("a long solve has the progress %+v", got)
		}
	})
}

func TestReportIsRepeatedUntilItsReceiptComes(t *testing.T) {
	withWorker(t, Options{}, func(t *testing.T, f *fakeBus) {
		f.assign("1ms")
		f.pass(receiptWait - time.Second)
		f.expect(bus.Solved)
		if h := f.lastHeartbeat(); !h.Backlogged || !h.Holdings[0].Ended {
			t.Errorf("the heartbeat is %+v", h)
		}
		time.Sleep(time.Minute) // nothing is repeated to a coordinator that is away
		f.expect()
		f.pass(time.Second)
		f.expect(bus.Solved)
		restarted := beacon("a")
		restarted.Epoch = "next"
		f.announce(restarted)
		f.confirm(f.expect(bus.Solved))
		f.pass(2 * receiptWait)
		f.expect()
		if h := f.lastHeartbeat(); h.Backlogged || len(h.Holdings) > 0 {
			t.Errorf("after the receipt the heartbeat is %+v", h)
		}
	})
}

func TestWorkerSwitchesOnlyWhenIdleAndNeeded(t *testing.T) {
	withWorker(t, Options{}, func(t *testing.T, f *fakeBus) {
		f.assign("5s")
		f.pass(4 * time.Second)
		f.announce(beacon("while solving"))
		f.pass(4 * time.Second)
		f.announce(beacon("while delivering"))
		f.confirm(f.expect(bus.Solved))
		f.pass(switchAfterIdle / 2)
		f.announce(beacon("too soon"))
		f.pass(switchAfterIdle)
		noJobs, otherPool := beacon("no jobs"), beacon("other pool")
		noJobs.Waiting, otherPool.Pool = false, "other"
		f.announce(noJobs)
		f.announce(otherPool)
		f.announce(beacon("b"))
		f.announce(beacon("just joined"))
		f.locked(func() {
			if !slices.Equal(f.joined, []string{"a", "b"}) {
				t.Errorf("the worker joined %q", f.joined)
			}
		})
	})
}

func TestIdleTimeoutCountsFromTheLastReceipt(t *testing.T) {
	withWorker(t, Options{IdleTimeout: 3 * time.Second}, func(t *testing.T, f *fakeBus) {
		f.assign("10s")
		f.pass(14 * time.Second)
		f.confirm(f.expect(bus.Solved))
		confirmed := time.Now()
		if err := <-f.ended; err != nil || time.Since(confirmed).Round(time.Second) != 3*time.Second {
			t.Errorf("the worker ended after %v with %v", time.Since(confirmed), err)
		}
	})
}

func TestStoppingWorkerWaitsLongerForAnUpload(t *testing.T) {
	for uploading, want := range map[bool]time.Duration{false: shutdownGrace, true: uploadGrace} {
		withWorker(t, Options{}, func(t *testing.T, f *fakeBus) {
			f.locked(func() { f.uploading = uploading })
			f.assign("1h")
			f.stop()
			stopped := time.Now()
			if err := <-f.ended; err != nil || time.Since(stopped).Round(time.Second) != want || !f.lastHeartbeat().Leaving {
				t.Errorf("the worker ended after %v with %v, want %v", time.Since(stopped), err, want)
			}
			f.expect(bus.HandedBack)
		})
	}
}

func TestWorkerEndsIfItsCoordinatorBecomesIncompatible(t *testing.T) {
	withWorker(t, Options{}, func(t *testing.T, f *fakeBus) {
		b := beacon("a")
		b.ProtocolVersion = "protocol 0"
		f.announce(b)
		if err := <-f.ended; err == nil || !strings.Contains(err.Error(), "incompatible version") {
			t.Errorf("the worker ended with %v", err)
		}
	})
}

func TestWorkerHandsBackItsJobsBeforeItsTimeLimit(t *testing.T) {
	withWorker(t, Options{TimeLimit: 100 * time.Second}, func(t *testing.T, f *fakeBus) {
		f.assign("1h")
		f.pass(60 * time.Second)
		if left := f.lastHeartbeat().TimeLeft; left.Round(time.Second) != 30*time.Second {
			t.Errorf("after 60 s of 100, of which 10 are kept back, it has %v left", left)
		}
		f.pass(29 * time.Second)
		f.expect()
		f.pass(3 * time.Second)
		if c := f.expect(bus.HandedBack)[0].Completions[0]; c.Reason != cause.CutShort || !f.lastHeartbeat().Leaving || <-f.ended != nil {
			t.Errorf("it has not left in good order: %+v", c)
		}
	})
}
