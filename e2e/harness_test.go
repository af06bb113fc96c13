package e2e

import (
	"bytes"
	"context"
	"encoding/csv"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// patience is how long a test waits for anything. It is no measure of speed.
const patience = 90 * time.Second

// bin holds the built programs.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "masweep-bin"); err != nil {
		panic(err)
	}
	// The tests mostly wait, so more may run at once than there are cores. The command line prevails.
	if err := flag.Set("test.parallel", "4"); err != nil {
		panic(err)
	}
	code := m.Run()
	os.RemoveAll(bin)
	os.Exit(code)
}

func goBuild(name string, env []string, args ...string) func() (string, error) {
	return sync.OnceValues(func() (string, error) {
		path := filepath.Join(bin, name)
		cmd := exec.Command("go", append([]string{"build", "-o", path}, args...)...)
		cmd.Env = append(os.Environ(), env...)
		if out, err := cmd.CombinedOutput(); err != nil {
			return "", fmt.Errorf("build %s: %w\n%s", name, err, out)
		}
		return path, nil
	})
}

// programs are built on first use.
var programs = map[string]func() (string, error){
	"coordinator": goBuild("coordinator", nil, "../cmd/coordinator"),
	"worker":      goBuild("worker", []string{"CGO_ENABLED=0"}, "../cmd/worker"),
	"nats-server": goBuild("nats-server", nil, "github.com/nats-io/nats-server/v2"),
}

// touchSources makes go test's cache depend on the sources of the programs, which it cannot see
// being built.
var touchSources = sync.OnceValue(func() error {
	for _, dir := range []string{"../cmd", "../internal", "../solver", "../store", "../sweep"} {
		if err := filepath.Walk(dir, func(_ string, _ fs.FileInfo, err error) error { return err }); err != nil {
			return err
		}
	}
	return nil
})

// study is an empty folder in which a user works.
type study struct {
	t     testing.TB
	dir   string
	db    string // the database that query and its kin read
	env   []string
	stdin string
}

func newStudy(t testing.TB) *study {
	t.Helper()
	must(t, touchSources())
	// Killed coordinators leave their socket's folder behind, so each study has its own place for them.
	scratch, err := os.MkdirTemp("/tmp", "e2e") //nolint:usetesting // a socket's path must be short
	must(t, err)
	t.Cleanup(func() { os.RemoveAll(scratch) })
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "MASWEEP_") })
	return &study{t: t, dir: t.TempDir(), db: "masweep.db", env: append(env, "TMPDIR="+scratch)}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s *study) path(name string) string { return filepath.Join(s.dir, name) }

func (s *study) write(name, text string) {
	s.t.Helper()
	must(s.t, os.WriteFile(s.path(name), []byte(text), 0o600))
}

func (s *study) files() (names []string) {
	s.t.Helper()
	entries, err := os.ReadDir(s.dir)
	must(s.t, err)
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}

// with returns the same study with more environment variables.
func (s *study) with(env ...string) *study {
	other := *s
	other.env = slices.Concat(s.env, env)
	return &other
}

// output collects what a process prints, and can be read meanwhile.
type output struct {
	mu   sync.Mutex
	data bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.data.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.data.String()
}

type process struct {
	t              testing.TB
	cmd            *exec.Cmd
	stdout, stderr output
	ended          chan struct{}
}

// start runs one of programs, or any other command, until it ends or the test does.
func (s *study) start(program string, args ...string) *process {
	s.t.Helper()
	if build, ours := programs[program]; ours {
		var err error
		program, err = build()
		must(s.t, err)
	}
	p := &process{t: s.t, cmd: exec.Command(program, args...), ended: make(chan struct{})}
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr, p.cmd.WaitDelay = s.dir, s.env, &p.stdout, &p.stderr, time.Second
	p.cmd.Stdin = strings.NewReader(s.stdin)
	must(s.t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // the status is read from ProcessState
		close(p.ended)
	}()
	s.t.Cleanup(func() {
		p.kill()
		if s.t.Failed() {
			s.t.Logf("%s %q: %v\n%.3000s%.6000s", filepath.Base(program), args, p.cmd.ProcessState, p.stdout.String(), p.stderr.String())
		}
	})
	return p
}

// run runs a coordinator command, which must exit with the given status.
func (s *study) run(status int, args ...string) *process {
	s.t.Helper()
	return s.start("coordinator", args...).exits(status)
}

func (p *process) signal(signal syscall.Signal) *process {
	_ = p.cmd.Process.Signal(signal) // it may have ended
	return p
}

func (p *process) kill() { <-p.signal(syscall.SIGKILL).ended }

func (p *process) running() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

func (p *process) exits(status int) *process {
	p.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(patience):
		p.t.Fatalf("%q did not end", p.cmd.Args)
	}
	if got := p.cmd.ProcessState.ExitCode(); got != status {
		p.t.Fatalf("%q exited with %d, want %d", p.cmd.Args, got, status)
	}
	return p
}

func (p *process) text() string { return p.stdout.String() + p.stderr.String() }

// says waits until the process has printed a match of the pattern, and returns its last group.
func (p *process) says(pattern string) (group string) {
	p.t.Helper()
	eventually(p.t, func() (bool, string) {
		ended := !p.running()
		if match := regexp.MustCompile(pattern).FindStringSubmatch(p.text()); match != nil {
			group = match[len(match)-1]
			return true, ""
		}
		if ended {
			p.t.Fatalf("%q ended without saying %q", p.cmd.Args, pattern)
		}
		return false, fmt.Sprintf("%q has not said %q", p.cmd.Args, pattern)
	})
	return group
}

// records parses what the process printed as CSV.
func (p *process) records() [][]string {
	p.t.Helper()
	records, err := csv.NewReader(strings.NewReader(p.stdout.String())).ReadAll()
	must(p.t, err)
	return records
}

// eventually polls until check holds, and otherwise fails with the last state that it described.
func eventually(t testing.TB, check func() (ok bool, state string)) {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		ok, state := check()
		if ok {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting: %s", state)
		}
	}
}

// tryQuery returns rows as lines of fields with commas between, numbers in full.
func (s *study) tryQuery(sql string) (string, error) {
	db, err := store.Open(s.path(s.db))
	if err != nil {
		return "", err
	}
	defer db.Close()
	t, err := table.Read(db.Query(context.Background(), sql))
	lines := make([]string, len(t.Rows))
	for i, row := range t.Rows {
		fields := make([]string, len(row))
		for k, cell := range row {
			fields[k] = cell.Exact()
		}
		lines[i] = strings.Join(fields, ",")
	}
	return strings.Join(lines, "\n"), err
}

func (s *study) query(sql string) string {
	s.t.Helper()
	text, err := s.tryQuery(sql)
	must(s.t, err)
	return text
}

func (s *study) number(sql string) float64 {
	s.t.Helper()
	x, err := strconv.ParseFloat(s.query(sql), 64)
	must(s.t, err)
	return x
}

func (s *study) expect(sql, want string) {
	s.t.Helper()
	if got := s.query(sql); got != want {
		s.t.Fatalf("%s\ngot:\n%.2000s\nwant:\n%.2000s", sql, got, want)
	}
}

// await waits until a query gives the wanted rows.
func (s *study) await(sql, want string) {
	s.t.Helper()
	eventually(s.t, func() (bool, string) {
		got, err := s.tryQuery(sql)
		return err == nil && got == want, fmt.Sprintf("%s gives %q (%v), want %q", sql, got, err, want)
	})
}

// statusSays waits until the status command prints a match of the pattern.
func (s *study) statusSays(pattern string) {
	s.t.Helper()
	eventually(s.t, func() (bool, string) {
		text := s.run(0, "status").text()
		return regexp.MustCompile(pattern).MatchString(text), "status says " + text
	})
}

// doneOnce checks that there are so many jobs, and that each has had exactly one result.
func (s *study) doneOnce(jobs int) {
	s.t.Helper()
	s.expect("select count(distinct job), sum(state <> 'done') from results", fmt.Sprint(jobs, ",0"))
	s.expect("select count(*), count(distinct job) from attempts where outcome = 'done'", fmt.Sprint(jobs, ",", jobs))
	s.expect("select count(*) from attempts where outcome = 'running'", "0")
	s.expect("select count(*) from history", s.query("select sum(iterations) from attempts"))
}

// slowSweep describes jobs that each run for so many iterations, of about 0.1 ms.
func slowSweep(jobs, iterations int) string {
	return fmt.Sprintf("params: {n: 250, eta: {from: 100001, to: %d, step: 1}, max_iterations: %d}\n", 100000+jobs, iterations)
}

// endless is more iterations than any test waits for.
const endless = 10_000_000

// numbers selects all that must not depend on where or when a job ran.
const numbers = `select job, status, iterations, update_norm, residual_max, error_max, error_l2, u_min, f_min,
	(select sum(update_norm * iteration) from history h where h.job = r.job) from results r order by job`

// matchesQuietRun checks the results against those of an undisturbed run of the file.
func (s *study) matchesQuietRun(file string) {
	s.t.Helper()
	quiet := s.with()
	quiet.db = "quiet.db"
	quiet.run(0, "run", file, "--db", quiet.db)
	s.expect(numbers, quiet.query(numbers))
}
