//go:build soak

package e2e

import (
	"context"
	"database/sql"
	"flag"
	"fmt"
	"math/rand/v2"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/masweep/masweep/internal/cluster/nettest"
	"github.com/masweep/masweep/store"
)

var (
	soakJobs   = flag.Int("jobs", 1_000_000, "the number of jobs in the soak")
	soakFaults = flag.Int("faults", 1000, "the number of faults in the soak")
	soakSeed   = flag.Uint64("seed", 1, "the seed of the faults' kinds, order and lengths")
)

const (
	soakWorkers = 8
	soakLease   = 2 * time.Second

	// The costliest jobs run first, so the large ones are submitted in several sweeps along the way.
	largeSweeps, largeJobs = 20, 5
)

// soak is a coordinator, an external NATS server and workers, each of them behind its own link.
type soak struct {
	*study
	random              *rand.Rand
	coordinator, server *target
	workers, links      []*target
	terminated          []*process
	kinds               []*faultKind

	files     []string // the tiny jobs, and then the large ones
	submitted int      // of files
	submit    *process // nil unless a submission is under way

	due         []*fault // waiting for a target
	drawn, hits int
}

func TestSoak(t *testing.T) {
	if *soakJobs < 10*largeSweeps*largeJobs || *soakFaults < 1 {
		t.Fatalf("the soak needs at least %d jobs and one fault", 10*largeSweeps*largeJobs)
	}
	// Ending through t.Fatal, before go test's own timeout, lets the clean-up kill every process.
	ctx, stop := signal.NotifyContext(t.Context(), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	deadline, limited := t.Deadline()
	if !limited {
		t.Fatal("the soak needs a -timeout")
	}
	ctx, cancel := context.WithDeadline(ctx, deadline.Add(-patience))
	defer cancel()

	s := newSoak(t)
	began := time.Now()
	s.disturb(ctx)
	t.Logf("%d jobs through %d faults with seed %d took %.0f s", *soakJobs, s.hits, *soakSeed, time.Since(began).Seconds())
	for _, kind := range s.kinds {
		t.Logf("%s: %d", kind.name, kind.hits)
	}
	for _, worker := range s.terminated {
		worker.exits(0)
	}
	for _, v := range s.programs() {
		v.kill()
	}
	t.Logf("attempts:\n%s", s.query("select outcome, count(*) from attempts group by 1"))
	s.doneOnce(*soakJobs)
	s.expect("pragma integrity_check", "ok")
	s.equalsQuietRun(ctx)
}

func newSoak(t *testing.T) *soak {
	site := newSite(t, true)
	s := &soak{study: site.study, random: rand.New(rand.NewPCG(*soakSeed, 0))}
	s.addSweep(fmt.Sprintf("params: {n: 3, max_iterations: 3, eta: {from: 1.1, to: 1.2, count: %d}}", *soakJobs-largeSweeps*largeJobs))
	for i := range largeSweeps {
		s.addSweep(fmt.Sprintf("params: {n: 400, max_iterations: %d, eta: {from: 100001, to: 100002, count: %d}}\n"+
			"save_solution: true\npriority: 1", 200+i, largeJobs))
	}
	s.server = &target{ready: "Server is ready", launch: func() *process { return site.broker.up().process }}
	s.coordinator = &target{ready: "serving", launch: func() *process { return site.coordinator("serve", "--lease", soakLease.String()) }}
	for range soakWorkers {
		link := &nettest.Proxy{}
		address := link.Start(t, strings.TrimPrefix(site.url, "nats://"))
		s.links = append(s.links, &target{link: link})
		s.workers = append(s.workers, &target{ready: " serves ", launch: func() *process {
			return s.start("worker", "--nats", address, "--cores", "2")
		}})
	}
	s.kinds = s.faultKinds()
	for _, v := range s.programs() {
		v.restart()
	}
	s.coordinator.says(s.coordinator.ready)
	return s
}

// addSweep allows so many retries that no job can fail by bad luck.
func (s *soak) addSweep(text string) {
	file := fmt.Sprintf("s%d.yaml", len(s.files))
	s.write(file, fmt.Sprintf("%s\nretries: %d\n", text, *soakFaults))
	s.files = append(s.files, file)
}

func (s *soak) programs() []*target {
	return append([]*target{s.server, s.coordinator}, s.workers...)
}

// disturb strikes until every job is done. Faults fall due with the progress of the first four
// fifths of the jobs, which leaves the rest for those that must wait for a target.
func (s *soak) disturb(ctx context.Context) {
	const pollEvery, logEvery, faultyShare = 25 * time.Millisecond, 10 * time.Second, 0.8
	done, progressed, logged := 0, time.Now(), time.Now()
	for ; ; time.Sleep(pollEvery) {
		s.recoverTargets(time.Now())
		var now, failed int
		_, err := fmt.Sscanf(s.query("select coalesce(sum(done), 0), coalesce(sum(failed), 0) from sweeps"), "%d,%d", &now, &failed)
		must(s.t, err)
		switch {
		case ctx.Err() != nil:
			s.t.Fatalf("stopped after %d jobs and %d faults: %v", now, s.hits, context.Cause(ctx))
		case now < done || failed > 0:
			s.t.Fatalf("%d jobs were done; now %d are, and %d have failed", done, now, failed)
		case now > done || s.submitted == 0:
			done, progressed = now, time.Now()
		case time.Since(progressed) > patience:
			s.t.Fatalf("no progress after %d jobs and %d faults:\n%s", done, s.hits, s.run(0, "status").text())
		}
		if done == *soakJobs {
			break
		}
		if time.Since(logged) > logEvery {
			s.t.Logf("%s: %d jobs, %d faults, %d waiting for a target", time.Now().Format(time.TimeOnly), done, s.hits, len(s.due))
			logged = time.Now()
		}
		share := min(1, float64(done)/(faultyShare*float64(*soakJobs)))
		s.submitUpTo(1 + int(share*largeSweeps))
		for ; s.drawn < int(share*float64(*soakFaults)); s.drawn++ {
			s.due = append(s.due, s.draw())
		}
		s.due = slices.DeleteFunc(s.due, s.strike)
	}
	s.recoverTargets(time.Now().Add(patience))
	if s.hits != *soakFaults {
		s.t.Errorf("the jobs ran out after %d of %d faults: give more jobs or fewer faults", s.hits, *soakFaults)
	}
}

// submitUpTo submits the files in turn. Like a user, it tries again if a fault made that fail.
func (s *soak) submitUpTo(files int) {
	if s.submit != nil {
		if s.submit.running() {
			return
		}
		if s.submit.cmd.ProcessState.Success() {
			s.submitted++
		} else {
			s.t.Logf("submitting again after: %s", s.submit.text())
		}
		s.submit = nil
	}
	if s.submitted < files {
		s.submit = s.start("coordinator", "submit", s.files[s.submitted])
	}
}

func (s *soak) draw() *fault {
	i := 0
	for lot := s.random.IntN(100); lot >= s.kinds[i].percent; i++ {
		lot -= s.kinds[i].percent
	}
	return &fault{s.kinds[i], time.Duration(s.random.Int64N(int64(s.kinds[i].longest)))}
}

// strike starts a fault if it has a target. The targets take turns.
func (s *soak) strike(f *fault) bool {
	for i := range f.targets {
		if v := f.targets[(f.hits+i)%len(f.targets)]; v.available() {
			v.fault, v.until = f, time.Now().Add(f.lasts)
			v.recover = f.strike(v)
			return true
		}
	}
	return false
}

// recoverTargets ends the faults whose time is up. One that hit nothing falls due again.
func (s *soak) recoverTargets(now time.Time) {
	for _, v := range append(s.programs(), s.links...) {
		switch {
		case v.fault == nil && v.process != nil && !v.running():
			s.t.Fatalf("%q ended by itself:\n%s", v.cmd.Args, v.text())
		case v.fault == nil || now.Before(v.until):
			continue
		case v.recover():
			v.fault.hits++
			s.hits++
		default:
			s.due = append(s.due, v.fault)
		}
		v.fault = nil
	}
}

// equalsQuietRun compares every figure, history and saved solution with those of an undisturbed run.
func (s *soak) equalsQuietRun(ctx context.Context) {
	began := time.Now()
	for _, file := range s.files {
		run := s.start("coordinator", "run", file, "--db", "quiet.db")
		select {
		case <-run.ended:
			run.exits(0)
		case <-ctx.Done():
			s.t.Fatalf("stopped during the quiet run: %v", context.Cause(ctx))
		}
	}
	s.t.Logf("the quiet run took %.0f s", time.Since(began).Seconds())
	for _, query := range []string{
		`select job, status, reason, iterations, inner_iterations, update_norm, residual_max, error_max, error_l2, error_h1, error_h2,
			u_min, u_mean, f_min from attempts where is_current order by job`,
		"select * from history order by job, iteration",
		"select hash, part, data from solution join job on job.id = solution.job order by hash, part",
	} {
		got, want := s.rows(ctx, s.db, query), s.rows(ctx, "quiet.db", query)
		count := 0
		for ; ; count++ {
			a, b := got(), want()
			if !slices.Equal(a, b) {
				s.t.Fatalf("%s\nrow %d is\n%.80v\nbut in the quiet run\n%.80v", query, count, a, b)
			}
			if a == nil {
				break
			}
		}
		if count == 0 {
			s.t.Fatalf("%s gives no rows", query)
		}
		s.t.Logf("%d equal rows: %s", count, query)
	}
}

// rows returns a function that gives a query's next row, with numbers in full, and nil after the last.
func (s *soak) rows(ctx context.Context, file, query string) func() []sql.NullString {
	db, err := store.Open(s.path(file))
	must(s.t, err)
	s.t.Cleanup(func() { db.Close() })
	rows, err := db.Query(ctx, query)
	must(s.t, err)
	s.t.Cleanup(func() { rows.Close() })
	columns, err := rows.Columns()
	must(s.t, err)
	row, fields := make([]sql.NullString, len(columns)), make([]any, len(columns))
	for i := range row {
		fields[i] = &row[i]
	}
	return func() []sql.NullString {
		if !rows.Next() {
			must(s.t, rows.Err())
			return nil
		}
		must(s.t, rows.Scan(fields...))
		return row
	}
}
