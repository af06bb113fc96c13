package e2e

import (
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/cluster/nettest"
)

// slowRate is in bytes a second.
const slowRate = 250_000

// slowWorker starts a worker behind a proxy.
func (s *site) slowWorker(proxy *nettest.Proxy, args ...string) {
	s.t.Helper()
	address := proxy.Start(s.t, strings.TrimPrefix(s.url, "nats://"))
	s.start("worker", append([]string{"--nats", address, "--cores", "2"}, args...)...)
}

func TestSolutionsArriveOverASlowLinkThatIsCut(t *testing.T) {
	t.Parallel()
	s := newSite(t, false)
	s.write("s.yaml", "params: {n: [255, 500], max_iterations: 2}\nsave_solution: true\nretries: 0")
	run := s.coordinator("run", "s.yaml", longLease)
	s.await("select queued from sweeps", "2")
	proxy := &nettest.Proxy{Rate: slowRate, CutAfter: 1_500_000}
	s.slowWorker(proxy, "--idle-timeout", "8s") // which is less than the upload takes
	run.exits(0)
	s.losesNothing(2)
	s.expect("select count(*) from attempts", "2")
	moved, stored := proxy.Bytes.Load(), s.number("select sum(length(data)) from solution")
	if proxy.Cuts.Load() == 0 || float64(moved) > 1.5*stored {
		t.Errorf("%g bytes of solutions took %d, with %d cuts", stored, moved, proxy.Cuts.Load())
	}
}

func TestHealthyWorkerTakesOverFromOneBehindASlowLink(t *testing.T) {
	t.Parallel()
	s := newSite(t, false)
	s.write("s.yaml", "params: {n: 127, eta: {from: 2, to: 101, step: 1}, max_iterations: 200}\nsave_solution: true\nretries: 0")
	run := s.coordinator("run", "s.yaml", longLease)
	s.slowWorker(&nettest.Proxy{Rate: slowRate})
	run.says("joined")
	healthy := s.worker().says(`worker (\S+) serves`)
	run.exits(0)
	s.losesNothing(100)
	s.expect("select count(*) > 50 from results where worker = '"+healthy+"'", "1")
}
