//go:build fuse && linux

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// mounted returns the study as seen through a mount of its own, which has its own cache and locks, as another machine has.
// Its type is plain "fuse", which says nothing of a network.
func (s *study) mounted() *study {
	s.t.Helper()
	other := *s
	other.dir = s.t.TempDir()
	bindfs := exec.Command("bindfs", "-f", "--no-allow-other", "-o", "auto_unmount", s.dir, other.dir)
	bindfs.Stderr, bindfs.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	must(s.t, bindfs.Start())
	s.t.Cleanup(func() {
		must(s.t, bindfs.Process.Signal(syscall.SIGTERM))
		_ = bindfs.Wait() // its status tells only of the signal
	})
	eventually(s.t, func() (bool, string) {
		var folder, mount syscall.Stat_t
		found := syscall.Stat(s.dir, &folder) == nil && syscall.Stat(other.dir, &mount) == nil
		return found && folder.Dev != mount.Dev, "bindfs has not mounted"
	})
	return &other
}

func tinySweep(jobs int) string {
	return fmt.Sprintf("params: {n: 10, eta: {from: 1.1, to: 1.2, count: %d}}", jobs)
}

const countDone = "select count(*) from results where state = 'done'"

func (s *study) isOneSoundFile() {
	s.t.Helper()
	if files := s.files(); !slices.Equal(files, []string{"masweep.db", "s.yaml"}) {
		s.t.Errorf("the folder holds %q", files)
	}
	s.start("sqlite3", s.db, "pragma integrity_check").exits(0).says(`^ok\n`)
}

func TestNetworkFolderIsReadFromElsewhereDuringARun(t *testing.T) {
	t.Parallel()
	const jobs = 20_000
	server := newStudy(t)
	server.write("s.yaml", tinySweep(jobs))
	here, there := server.mounted(), server.mounted()
	serve := here.start("coordinator", "serve", "--cores", "1")
	serve.says("serving")
	here.run(0, "submit", "s.yaml")
	for done := 0.0; done < jobs; {
		there.run(0, "backup", t.TempDir()+"/copy.db")
		next := there.number(countDone)
		if next < done {
			t.Fatalf("%v results became %v", done, next)
		}
		done = next
	}
	there.start("sh", "-c", "! sqlite3 masweep.db 'select count(*) from results'").exits(0).says("unable to open")
	there.run(1, "serve").says(`another coordinator holds the database \(process \d+ on `)
	there.run(1, "cancel").says("claimed by a coordinator on ")
	for _, s := range []*study{here, there} {
		s.run(0, "status")
		s.run(0, "query", countDone).says(fmt.Sprint(jobs))
	}
	here.run(0, "rerun", "--where", "eta = 1.1")
	here.await(countDone, fmt.Sprint(jobs))
	serve.signal(syscall.SIGTERM).exits(0)
	server.isOneSoundFile()
}

func TestNetworkFolderIsTakenOver(t *testing.T) {
	t.Parallel()
	const jobs = 20_000
	server := newStudy(t)
	server.write("s.yaml", tinySweep(jobs))
	here, there := server.mounted(), server.mounted()
	killed := here.start("coordinator", "run", "s.yaml", "--cores", "1")
	there.await("select count(*) > 0 from results where state = 'done'", "1")
	killed.kill()
	stored := server.number(countDone)

	frozen := here.start("coordinator", "run", "s.yaml", "--cores", "1")
	there.await(fmt.Sprintf("select count(*) > %v from results where state = 'done'", stored), "1")
	frozen.suspend()
	const results = "select job, finished_at from results where state = 'done'"
	accepted := strings.Split(server.query(results), "\n")

	next := there.start("coordinator", "serve", "--cores", "1")
	next.says("which is silent; taking over if it stays so for 30s")
	next.says("serving")
	frozen.signal(syscall.SIGCONT).exits(1).says("taken over")
	there.run(0, "submit", "s.yaml", "--wait")
	next.signal(syscall.SIGTERM).exits(0)
	server.doneOnce(jobs)
	final := slices.Sorted(strings.SplitSeq(server.query(results), "\n"))
	for _, result := range accepted {
		if _, kept := slices.BinarySearch(final, result); !kept {
			t.Fatalf("the result %s was lost", result)
		}
	}
	server.isOneSoundFile()
}

// mounted returns the site as another machine sees it.
func (s *site) mounted() *site {
	other := *s
	other.study = s.study.mounted()
	return &other
}

func TestNetworkFolderKeepsASolveThroughRestarts(t *testing.T) {
	t.Parallel()
	server := newSite(t, false)
	here, there := server.mounted(), server.mounted()
	run, worker := here.startEndlessSolve()
	run.kill()
	run = here.resume(worker)
	run.kill() // the file is a copy by now
	run = here.resume(worker)
	run.signal(syscall.SIGINT).says("interrupted")
	<-run.ended
	there.resume(worker)
	there.keptItsSolve(worker)
}

func TestNetworkFolderKeepsASolveThroughATakeover(t *testing.T) {
	t.Parallel()
	server := newSite(t, true)
	server.broker.up()
	here, there := server.mounted(), server.mounted()
	frozen, worker := here.startEndlessSolve()
	frozen.suspend()
	there.resume(worker).says("taking over .* from")

	// The frozen one will wake to heartbeats that list an order which it never sent.
	there.write("second.yaml", "params: {n: 251, eta: 100001, max_iterations: 10000000}")
	there.run(0, "submit", "second.yaml")
	there.await("select "+secondsRunning+" > 3 from attempts where job in (select job from results where n = 251)", "1")
	frozen.signal(syscall.SIGCONT).exits(1).says("taken over")
	there.keptItsSolve(worker)
}

// BenchmarkNetworkFolder compares the rates of tiny jobs. The ratio should be a third or more.
func BenchmarkNetworkFolder(b *testing.B) {
	const jobs = 20_000
	rate := func(s *study) float64 {
		s.write("s.yaml", tinySweep(jobs))
		began := time.Now()
		s.run(0, "run", "s.yaml")
		defer s.doneOnce(jobs)
		return jobs / time.Since(began).Seconds()
	}
	_, err := programs["coordinator"]()
	must(b, err)
	for b.Loop() {
		local, network := rate(newStudy(b)), rate(newStudy(b).mounted())
		b.ReportMetric(local, "local-jobs/s")
		b.ReportMetric(network, "network-jobs/s")
		b.ReportMetric(network/local, "ratio")
	}
}
