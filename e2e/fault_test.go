package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

// site is a study with a way for its coordinator and workers to meet.
type site struct {
	*study
	broker *broker // nil if NATS is embedded
	url    string
	flags  []string // the coordinator's
}

func newSite(t *testing.T, external bool, brokerArgs ...string) *site {
	t.Helper()
	s := &site{study: newStudy(t).with("MASWEEP_TOKEN=secret")}
	if external {
		s.broker = s.newBroker(append(brokerArgs, "--auth", "secret")...)
		s.url, s.flags = s.broker.url, []string{"--nats", s.broker.url}
	} else {
		address := "127.0.0.1:" + s.freePort()
		s.url, s.flags = "nats://"+address, []string{"--listen", address}
	}
	return s
}

// coordinator starts one with a short lease and no local worker, unless args say otherwise.
func (s *site) coordinator(args ...string) *process {
	s.t.Helper()
	return s.start("coordinator", slices.Concat(args[:1], s.flags, []string{"--cores", "0", shortLease}, args[1:])...)
}

func (s *site) worker() *process {
	s.t.Helper()
	return s.start("worker", "--nats", s.url, "--cores", "2")
}

// limited starts one of programs under a limit of the shell's ulimit.
func (s *study) limited(limit, program string, args ...string) *process {
	s.t.Helper()
	path, err := programs[program]()
	must(s.t, err)
	return s.start("sh", append([]string{"-c", "ulimit " + limit + ` && exec "$@"`, "sh", path}, args...)...)
}

// mixedJobs is the size of mixedSweep.
const mixedJobs = 360

// mixedSweep has jobs of a few milliseconds, which are sent ahead and reported in batches, and
// longer ones.
const mixedSweep = `params: {eta: {from: 100001, to: 100060, step: 1}}
cases: [{n: 250, max_iterations: 60}, {n: 100, max_iterations: [30, 31, 32, 33, 34]}]
`

// largeReportJobs is the size of largeReportSweep.
const largeReportJobs = 60

// largeReportSweep has reports that the coordinator must download, and ones that fit in a message.
const largeReportSweep = `params: {eta: {from: 100001, to: 100020, step: 1}}
cases: [{n: 350, max_iterations: 100}, {n: 30, max_iterations: [30, 31]}]
save_solution: true
retries: 0
`

// harass strikes so many times, each at a seeded moment soon after new results have shown that
// the system has recovered.
func (s *site) harass(times int, strike func()) {
	s.t.Helper()
	const latestMilliseconds = 30
	random := rand.New(rand.NewPCG(4, uint64(times)))
	s.await("select count(*) from sweeps", "1")
	for range times {
		done := int(s.number("select done from sweeps"))
		s.await(fmt.Sprintf("select done > %d or done = jobs from sweeps", done), "1")
		time.Sleep(time.Duration(random.IntN(latestMilliseconds)) * time.Millisecond)
		strike()
	}
}

// losesNothing checks a finished sweep of s.yaml that no fault should have cost a retry.
func (s *study) losesNothing(jobs int) {
	s.t.Helper()
	s.doneOnce(jobs)
	s.expect("select count(*) from attempts where outcome = 'lost'", "0")
	s.matchesQuietRun("s.yaml")
}

const (
	// shortLease is for tests that wait for a lease to end. A busy machine may keep a worker waiting for nearly as long.
	shortLease = "--lease=4s"

	// longLease is for tests that allow no lost attempt.
	longLease = "--lease=10s"
)

func TestKilledWorkers(t *testing.T) {
	t.Parallel()
	s := newSite(t, false)
	s.write("patient.yaml", mixedSweep+"retries: 10")
	serve, worker := s.coordinator("serve"), s.worker()
	serve.says("joined")
	submit := s.start("coordinator", "submit", "patient.yaml", "--wait")
	s.harass(4, func() {
		worker.kill()
		worker = s.worker()
	})
	submit.exits(0)
	serve.says("is lost|did not come back")
	s.doneOnce(mixedJobs)
	s.matchesQuietRun("patient.yaml")
}

func TestKilledCoordinatorCostsNoRetry(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		external bool
		args     []string
	}{
		"run with embedded NATS":   {false, []string{"run", "s.yaml", "--cores", "1"}},
		"serve with embedded NATS": {false, []string{"serve"}},
		"run with external NATS":   {true, []string{"run", "s.yaml"}},
		"serve with external NATS": {true, []string{"serve", "--cores", "1"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, c.external)
			if c.external {
				s.broker.up()
			}
			s.write("s.yaml", mixedSweep+"retries: 0")
			s.worker()
			args := append(slices.Clone(c.args), longLease)
			coordinator := s.coordinator(args...)
			if args[0] == "serve" {
				coordinator.says("serving")
				s.run(0, "submit", "s.yaml")
			}
			s.harass(4, func() {
				coordinator.kill()
				coordinator = s.coordinator(args...)
			})
			s.await("select queued + running from sweeps", "0")
			s.losesNothing(mixedJobs)
		})
	}
}

// wipe deletes a server's data, over again if the server writes meanwhile.
func (b *broker) wipe() {
	eventually(b.study.t, func() (bool, string) {
		err := os.RemoveAll(filepath.Join(b.data, "jetstream"))
		return err == nil, fmt.Sprint(err)
	})
}

func TestBrokerFaultsCostNoRetry(t *testing.T) {
	t.Parallel()
	for name, strike := range map[string]func(*broker){
		"killed": func(b *broker) {
			b.kill()
			b.up()
		},
		"data deleted while up": (*broker).wipe,
		"data deleted while down": func(b *broker) {
			b.kill()
			b.wipe()
			b.up()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, true)
			s.broker.up()
			s.write("s.yaml", largeReportSweep)
			s.worker()
			run := s.coordinator("run", "s.yaml", longLease)
			s.harass(2, func() { strike(s.broker) })
			run.exits(0)
			s.losesNothing(largeReportJobs)
		})
	}
}

func TestOutageLongerThanTheLeaseCostsNoRetry(t *testing.T) {
	t.Parallel()
	s := newSite(t, true)
	s.broker.up()
	s.write("s.yaml", slowSweep(1, endless)+"retries: 0")
	worker := s.worker()
	run := s.coordinator("run", "s.yaml")
	s.await("select running from sweeps", "1")
	s.broker.suspend()
	worker.kill()                     // nobody can tell that this was not the outage
	run.says("no connection to NATS") // two pings, and so the lease, have passed
	s.broker.signal(syscall.SIGCONT)
	s.await("select state, outcome from results join attempts using (job)", "queued,interrupted")
}

func TestProgramsStartInAnyOrder(t *testing.T) {
	t.Parallel()
	for _, order := range []string{"wcn", "cwn", "wnc", "cnw", "nwc", "ncw"} {
		t.Run(order, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, true)
			s.write("s.yaml", "params: {n: [10, 20, 30]}\nretries: 0")
			var run *process
			for _, program := range order {
				switch program {
				case 'n':
					s.broker.up()
				case 'w':
					s.worker().says("connect.* to NATS")
				case 'c':
					run = s.coordinator("run", "s.yaml", longLease)
					run.says("connect.* to NATS")
				}
			}
			run.exits(0)
			s.losesNothing(3)
		})
	}
}

func TestFrozenWorkerReportsLateAndGoesOn(t *testing.T) {
	t.Parallel()
	s := newSite(t, true)
	s.broker.up()
	const jobs = 20
	s.write("s.yaml", slowSweep(jobs, 600))
	serve := s.coordinator("serve")
	sleeper := s.worker()
	name := sleeper.says(`worker (\S+) serves`)
	serve.says("joined")
	submit := s.start("coordinator", "submit", "s.yaml")
	s.await("select done > 0 from sweeps", "1") // which shows that orders reach it
	sleeper.suspend()
	submit.exits(0)
	serve.says(name + " (is lost|did not come back)")
	other := s.worker()
	s.await("select done from sweeps", fmt.Sprint(jobs))
	other.signal(syscall.SIGTERM).exits(0)
	const attempts = "select job, attempt, worker, outcome, finished_at from attempts " +
		"where job in (select job from results where n = 250) order by 1, 2"
	before := s.query(attempts)

	// A coordinator that is awake would revoke the jobs before they could be reported.
	nc, err := nats.Connect(s.url, nats.Token("secret"))
	must(t, err)
	defer nc.Close()
	serve.suspend()
	reports, err := nc.SubscribeSync("masweep.*.results")
	must(t, err)
	must(t, nc.Flush())
	sleeper.signal(syscall.SIGCONT)
	_, err = reports.NextMsg(patience)
	must(t, err)
	serve.signal(syscall.SIGCONT)

	s.write("s.yaml", slowSweep(jobs, 600)+"cases: [{}, {n: 20}]")
	s.run(0, "submit", "s.yaml", "--wait")
	s.expect("select distinct worker from results where n = 20", name)
	s.expect(attempts, before)
	s.doneOnce(2 * jobs)
	s.matchesQuietRun("s.yaml")
}

func TestHeartbeatsKeepAJobAndTerminationHandsItBack(t *testing.T) {
	t.Parallel()
	s := newSite(t, false)
	s.write("s.yaml", slowSweep(1, endless)+"retries: 0")
	s.coordinator("run", "s.yaml")
	first := s.worker()
	s.await("select "+secondsRunning+" > 10, outcome from attempts", "1,running") // more than two leases
	first.signal(syscall.SIGTERM).exits(0)
	s.await("select state, outcome from results join attempts using (job)", "queued,interrupted")
	s.worker()
	s.await("select outcome from attempts order by attempt", "interrupted\nrunning")
}

func TestTerminatedWorkersCostNoRetry(t *testing.T) {
	t.Parallel()
	s := newSite(t, false)
	s.write("s.yaml", mixedSweep+"retries: 0")
	run := s.coordinator("run", "s.yaml", longLease)
	worker := s.worker()
	s.harass(4, func() {
		worker.says("ready to solve")
		worker.signal(syscall.SIGTERM).exits(0)
		worker = s.worker()
	})
	run.exits(0)
	s.losesNothing(mixedJobs)
}

func TestJobSentToADeadWorkerIsNotBlamed(t *testing.T) {
	t.Parallel()
	s := newSite(t, false)
	s.write("s.yaml", "params: {n: 10}\nretries: 0")
	serve := s.coordinator("serve")
	worker := s.worker()
	serve.says("joined")
	worker.kill()
	s.run(0, "submit", "s.yaml")
	serve.says("is lost|did not come back")
	s.worker()
	s.await("select queued + running from sweeps", "0")
	s.losesNothing(1)
}

func TestSolutionTravelsAsALargeReport(t *testing.T) {
	t.Parallel()
	s := newSite(t, true)
	s.broker.up()
	s.write("s.yaml", "params: {n: 700, max_iterations: 3}\nsave_solution: true")
	s.worker()
	s.coordinator("run", "s.yaml", longLease).exits(0)
	s.losesNothing(1)
	quiet := s.with()
	quiet.db = "quiet.db"
	quiet.run(0, "run", "s.yaml", "--db", quiet.db)
	const solution = "select hex(data) from solution order by part"
	want := quiet.query(solution)
	if size := len(strings.ReplaceAll(want, "\n", "")) / 2; size != 702*702*8 {
		t.Fatalf("the solution has %d bytes", size)
	}
	s.expect(solution, want)
}
