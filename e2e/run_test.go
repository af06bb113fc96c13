package e2e

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func example(t testing.TB, name string) string {
	t.Helper()
	path, err := filepath.Abs(filepath.Join("../examples", name))
	must(t, err)
	_, err = os.Stat(path)
	must(t, err)
	return path
}

func TestQuickstart(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	file := example(t, "quickstart.yaml")
	s.run(0, "plan", file).says("32 jobs, 32 new, 0 already done")
	if files := s.files(); files != nil {
		t.Fatalf("plan wrote %v", files)
	}
	run := s.run(0, "run", file)
	run.says(`32 of 32 jobs done \(32 converged\)`)
	fitsTerminal(t, run.stdout.String())
	s.doneOnce(32)
	const reference = "from results where n = 50 and l = 12 and eta = 1.1 and guess = 'convex'"
	s.expect("select iterations "+reference, "110")
	if got := s.number("select error_max " + reference); math.Abs(got/7.332157e-04-1) > 1e-6 {
		t.Errorf("error_max = %v", got)
	}
	s.run(0, "run", file).says("0 new, 32 already done")
	s.run(0, "status").says(`quickstart +32 +0 +0 +32`)
	s.doneOnce(32)
	if files := s.files(); !slices.Equal(files, []string{"masweep.db"}) {
		t.Errorf("left behind: %v", files)
	}
}

func TestOverlappingSweepComputesOnlyWhatIsNew(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("a.yaml", "params: {n: [10, 20], tol: 1e-3}")
	s.write("b.yaml", "params: {cells: [21, 31], tol: 0.001, l: 7}")
	s.run(0, "run", "a.yaml")
	s.run(0, "run", "b.yaml").says("1 new, 1 already done")
	s.doneOnce(3)
	s.expect("select name, done from sweeps order by name", "a,2\nb,2")

	s.run(0, "run", "b.yaml", "--force")
	s.expect("select sweep, n, attempts from results order by 1, 2", "a,10,1\na,20,2\nb,20,2\nb,30,2")
	s.expect("select count(*), count(error_max) from attempts where not is_current", "2,2")
}

func TestDivergedSolveIsAResult(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: 50, guess: saddle}")
	s.run(0, "run", "s.yaml").says("1 diverged")
	s.expect("select state, status, attempts, message is not null from results", "done,diverged,1,1")
}

func TestResumeComputesNothingTwice(t *testing.T) {
	t.Parallel()
	for signal, status := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGKILL: -1} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			s := newStudy(t)
			s.write("s.yaml", slowSweep(24, 300))
			run := s.start("coordinator", "run", "s.yaml", "--cores", "2")
			s.await("select done >= 3 from sweeps", "1")
			run.signal(signal).exits(status)
			s.expect("select done < jobs from sweeps", "1")
			s.run(0, "status").says("No coordinator is running")
			s.run(0, "run", "s.yaml")
			s.doneOnce(24)
			s.expect("select count(*) from attempts where outcome = 'lost'", "0")
			s.matchesQuietRun("s.yaml")
		})
	}
}

func TestInterruptStopsALongSolve(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", slowSweep(1, endless))
	run := s.start("coordinator", "run", "s.yaml")
	s.await("select running from sweeps", "1")
	s.run(0, "query", "select state from results").says("running")
	run.signal(syscall.SIGINT).exits(130)
	s.expect("select state, outcome from results join attempts using (job)", "queued,interrupted")
}

func TestChangedFileWithdrawsUnfinishedJobs(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: 10}\ncases: [{}, {n: 250, eta: 1e5, max_iterations: 10000000}]")
	run := s.start("coordinator", "run", "s.yaml", "--cores", "2")
	s.await("select done, running from sweeps", "1,1")
	s.write("s.yaml", "params: {n: 20}")
	s.run(0, "run", "s.yaml").says("withdrew 1 unfinished job")
	run.exits(0)
	s.expect("select n, state from results order by n", "10,done\n20,done")
}

func TestMistakesAreReportedTogetherAndNothingIsWritten(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("bad.yaml", "params:\n  n: 10\n  etta: 1\n  guess: convx\n")
	s.write("empty.yaml", "params: {n: 10}\nexclude: [n > 1]")
	for _, command := range []string{"plan", "run"} {
		p := s.run(2, command, "bad.yaml")
		p.says(`bad.yaml:3:.*"?eta`)
		p.says(`bad.yaml:4:.*convex`)
		s.run(2, command, "empty.yaml")
		s.run(2, command, "missing.yaml").says("missing.yaml")
		s.run(2, command).says("For example: coordinator " + command)
	}
	s.run(2, "status").says("no database")
	s.run(2, "frobnicate")
	if files := s.files(); len(files) != 2 {
		t.Errorf("files: %v", files)
	}
}

func TestQuery(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.db = "odd ?#%41.db"
	s = s.with("MASWEEP_DB=" + s.db)
	s.write("s.yaml", "name: =1+1\nparams: {n: 3}")
	s.run(0, "run", "s.yaml")

	var rows []struct {
		Sweep string
		Root  float64
		L     *float64
	}
	out := s.run(0, "query", "select sweep, sqrt(pow(n, 2) - 7) root, ln(l) l from results; -- note", "--format", "json").stdout.String()
	must(t, json.Unmarshal([]byte(out), &rows))
	if len(rows) != 1 || rows[0].Sweep != "=1+1" || rows[0].Root != math.Sqrt2 || rows[0].L != nil {
		t.Errorf("JSON: %s", out)
	}
	if got := s.run(0, "query", "select name from sweeps", "--format", "csv").records(); got[1][0] != "'=1+1" {
		t.Errorf("CSV: %q", got)
	}
	s.run(2, "query", "vacuum into 'copy.db'")
	s.run(2, "query", "delete from job").says("read-only")
	s.run(2, "query", "select nonsense from results").says("no such column")
	if files := s.files(); !slices.Equal(files, []string{s.db, "s.yaml"}) {
		t.Errorf("files: %q", files)
	}
}

// serverURL waits for the command with which workers can join.
func serverURL(coordinator *process) string { return coordinator.says(`worker --nats (\S+)`) }

func TestWorkerJoinsWithTheToken(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: [10, 20, 30]}")
	run := s.start("coordinator", "run", "s.yaml", "--cores", "0", "--listen", "127.0.0.1:0")
	url := serverURL(run)
	s.await("select queued from sweeps", "3")
	s.statusSays("none is connected")

	s.start("worker", "--nats", url).exits(1).says("token")
	s.with("MASWEEP_TOKEN=wrong").start("worker", "--nats", url).exits(1).says("token .* wrong")
	s.expect("select count(*) from attempts", "0")
	s.run(1, "run", "s.yaml", "--db", "other.db", "--listen", strings.TrimPrefix(url, "nats://")).says("address already in use")

	file := run.says(`--token-file (\S+)`)
	if info, err := os.Stat(file); err != nil || info.Mode().Perm() != 0o600 {
		t.Fatalf("token file: %v, %v", info, err)
	}
	worker := s.start("worker", "--nats", url, "--token-file", file)
	run.exits(0)
	s.doneOnce(3)
	worker.signal(syscall.SIGTERM).exits(0)

	token, err := os.ReadFile(file)
	must(t, err)
	database, err := os.ReadFile(s.path(s.db))
	must(t, err)
	if strings.Contains(run.text()+worker.text()+string(database), strings.TrimSpace(string(token))) {
		t.Error("the token leaked")
	}
}
