package e2e

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/masweep/masweep/internal/cluster/nettest"
)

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
	proxy := &nettest.Proxy{Rate: 500_000, CutAfter: 1_500_000}
	s.slowWorker(proxy, "--idle-timeout", "4s") // which is less than the upload takes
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
	s.slowWorker(&nettest.Proxy{Rate: 500_000})
	run.says("joined")
	healthy := s.worker().says(`worker (\S+) serves`)
	run.exits(0)
	s.losesNothing(100)
	s.expect("select count(*) > 50 from results where worker = '"+healthy+"'", "1")
}

func TestSuspendedJobKeepsItsTimeoutAndItsTimes(t *testing.T) {
	t.Parallel()
	const pause = 5 * time.Second
	s := newStudy(t)
	s.write("s.yaml", slowSweep(1, 5000))
	s.write("endless.yaml", slowSweep(1, endless)+"timeout: 4s")
	limited := s.with()
	limited.db = "limited.db"
	run := s.start("coordinator", "run", "s.yaml", "--cores", "1")
	s.await("select running from sweeps", "1")
	run.signal(syscall.SIGSTOP)
	timed := s.start("coordinator", "run", "endless.yaml", "--cores", "1", "--db", limited.db)
	limited.await("select running from sweeps", "1")
	timed.signal(syscall.SIGSTOP)
	time.Sleep(pause)
	timed.signal(syscall.SIGCONT)
	run.signal(syscall.SIGCONT).exits(0)

	const elapsed = "(julianday(finished_at) - julianday(started_at)) * 86400"
	s.expect("select message like '%was suspended for%', "+elapsed+" - seconds > 4.8, seconds > 0 from results", "1,1,1")
	limited.await("select "+elapsed+" > 8.8, message like 'timeout: not finished after 4s%' from attempts where outcome = 'failed'", "1,1")
}
