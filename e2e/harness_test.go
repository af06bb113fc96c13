package e2e

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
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
	if err := flag.Set("test.parallel", "8"); err != nil {
		panic(err)
	}
	code := m.Run()
	os.RemoveAll(bin)
	os.Exit(code)
}

// goBuild leaves out symbols and debugging data, which take much of the time to link. Stack traces need neither.
func goBuild(name, source, linkFlags string, env ...string) func() (string, error) {
	return sync.OnceValues(func() (string, error) {
		path := filepath.Join(bin, name)
		cmd := exec.Command("go", "build", "-o", path, "-ldflags=-s -w "+linkFlags, source)
		cmd.Env = append(os.Environ(), env...)
		if out, err := cmd.CombinedOutput(); err != nil {
			return "", fmt.Errorf("build %s: %w\n%s", name, err, out)
		}
		return path, nil
	})
}

// programs are built on first use.
var programs = map[string]func() (string, error){
	"coordinator": goBuild("coordinator", "../cmd/coordinator", ""),
	"worker":      goBuild("worker", "../cmd/worker", "", "CGO_ENABLED=0"),
	"nats-server": goBuild("nats-server", "github.com/nats-io/nats-server/v2", ""),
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

// The pause between two checks of eventually.
const shortestPause, longestPause = 10 * time.Millisecond, 250 * time.Millisecond

// eventually polls until check holds, and otherwise fails with the last state that it described.
// A check that opens the database or starts a program takes cores from what it waits for, so
// the pauses grow with its cost and with the wait.
func eventually(t testing.TB, check func() (ok bool, state string)) {
	t.Helper()
	const pausePerCost, waitPerPause = 4, 20
	began := time.Now()
	for {
		checked := time.Now()
		ok, state := check()
		if ok {
			return
		}
		cost, waited := time.Since(checked), time.Since(began)
		if waited > patience {
			t.Fatalf("gave up waiting: %s", state)
		}
		time.Sleep(min(max(shortestPause, pausePerCost*cost, waited/waitPerPause), longestPause))
	}
}
