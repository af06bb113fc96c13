package e2e

import (
	"fmt"
	"runtime"
	"syscall"
	"testing"
	"time"
)

func TestJobWaitsForAWorkerThatFitsIt(t *testing.T) {
	t.Parallel()
	s := newStudy(t).with("MASWEEP_TOKEN=test")
	s.write("s.yaml", "params: {n: [10, 1000], max_iterations: 2}\ncases: [{}, {n: 20, threads: 3}]")
	run := s.start("coordinator", "run", "s.yaml", "--listen", "127.0.0.1:0", "--cores", "1", "--memory", "10MB")
	url := serverURL(run)
	s.await("select done, queued from sweeps", "1,2")
	s.statusSays(`1 job needs a worker with 2\d MiB of memory(?s).*1 job needs .* 3 cores`)
	s.start("worker", "--nats", url, "--cores", "3")
	run.exits(0)
	s.doneOnce(3)
}

// peakMemory returns the most bytes that a process which has ended held at once.
func (p *process) peakMemory() float64 {
	peak := float64(p.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "linux" {
		peak *= 1024
	}
	return peak
}

// footprint is what a sweep of tiny jobs costs, in seconds and bytes.
type footprint struct{ plan, run, slowestStatus, memory float64 }

func measureSweep(b *testing.B, jobs int) (f footprint) {
	s := newStudy(b)
	s.write("s.yaml", fmt.Sprintf("params: {n: 3, eta: {from: 1.1, to: 1.2, count: %d}}", jobs))
	timed := func(args ...string) float64 {
		began := time.Now()
		<-s.start("coordinator", args...).ended
		return time.Since(began).Seconds()
	}
	s.run(0, "--version") // builds it
	f.plan = timed("plan", "s.yaml")
	began, run := time.Now(), s.start("coordinator", "run", "s.yaml")
	for run.running() {
		f.slowestStatus = max(f.slowestStatus, timed("status"))
		select {
		case <-run.ended:
		case <-time.After(500 * time.Millisecond):
		}
	}
	f.run = time.Since(began).Seconds()
	f.memory = run.exits(0).peakMemory()
	s.expect("select done from sweeps", fmt.Sprint(jobs))
	return f
}

// BenchmarkMillionJobs also gives the growth from a tenth as many, which is 10 where it is linear.
func BenchmarkMillionJobs(b *testing.B) {
	for b.Loop() {
		small, large := measureSweep(b, 100_000), measureSweep(b, 1_000_000)
		b.ReportMetric(large.plan, "plan-s")
		b.ReportMetric(large.run, "run-s")
		b.ReportMetric(large.slowestStatus, "slowest-status-s")
		b.ReportMetric(large.memory/1e6, "peak-MB")
		b.ReportMetric(large.run/small.run, "time-growth")
		b.ReportMetric(large.memory/small.memory, "memory-growth")
	}
}

// BenchmarkManyWorkers gives each worker its own size, as the nodes of a cluster have.
func BenchmarkManyWorkers(b *testing.B) {
	const workers, jobs = 200, 100_000
	for b.Loop() {
		s := newStudy(b).with("MASWEEP_TOKEN=test")
		s.write("s.yaml", fmt.Sprintf("params: {n: 10, eta: {from: 1.1, to: 1.2, count: %d}}", jobs))
		serve := s.start("coordinator", "serve", "--listen", "127.0.0.1:0")
		for i := range workers {
			s.start("worker", "--nats", serverURL(serve), "--cores", "1", "--memory", fmt.Sprint(1000+i, "MB"))
		}
		eventually(b, func() (bool, string) {
			joined := len(s.runUntilItSays("^worker,", "workers", "--format", "csv").records()) - 1
			return joined == workers, fmt.Sprint(joined, " workers have joined")
		})
		began := time.Now()
		submit := s.start("coordinator", "submit", "s.yaml", "--wait")
		<-submit.ended // however long that takes
		submit.exits(0)
		b.ReportMetric(jobs/time.Since(began).Seconds(), "jobs/s")
		s.doneOnce(jobs)
		s.expect("select count(distinct worker) from results", fmt.Sprint(workers))
		b.ReportMetric(s.number("select min(jobs) from (select count(*) jobs from results group by worker)"), "least-jobs/worker")
		b.ReportMetric(serve.signal(syscall.SIGTERM).exits(0).peakMemory()/1e6, "peak-MB")
	}
}
